package dev.isowatch.tracer.jdbc;

import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.internal.server.CatalogCache;
import dev.isowatch.tracer.internal.server.Server;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Traces connections to one database. The application sees what it would see without it. */
@API(status = API.Status.STABLE)
public final class JdbcTracer {
  private static final long SWEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** How long the tracer's own connections outlast the application's last. */
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(1);

  private static final int MOST_TEXTS = 2048;
  private static final int LONGEST_KEPT_TEXT = 10_000;

  final Recorder recorder;
  private final Map<String, String> declaredKeys;
  private final boolean namesEveryDatabase;
  private final Set<ConnectionTrace> connections = ConcurrentHashMap.newKeySet();
  private final Map<String, SqlText> texts = new ConcurrentHashMap<>();
  private final Map<List<String>, CatalogCache> catalogs;
  private final Map<List<String>, Database> databases = new ConcurrentHashMap<>();

  // Guarded by this.
  private @Nullable String firstDatabase;
  private boolean sweeping;
  private long usedAtNanos;

  private record Database(SchemaWatch watch, OwnConnection own) {}

  /** The caller closes the recorder, after the last connection. */
  public JdbcTracer(Recorder recorder) {
    this(recorder, Map.of(), new ConcurrentHashMap<>(), false);
  }

  /** With {@code namesEveryDatabase}, even the first database's name is part of its tables'. */
  JdbcTracer(Recorder recorder, boolean namesEveryDatabase) {
    this(recorder, Map.of(), new ConcurrentHashMap<>(), namesEveryDatabase);
  }

  private JdbcTracer(
      Recorder recorder,
      Map<String, String> declaredKeys,
      Map<List<String>, CatalogCache> catalogs,
      boolean namesEveryDatabase) {
    this.recorder = recorder;
    this.declaredKeys = declaredKeys;
    this.catalogs = catalogs;
    this.namesEveryDatabase = namesEveryDatabase;
  }

  /**
   * A tracer for a program that knows its tables, and whose schema nobody else changes.
   *
   * @param keys for each table, in lower case, the column that tells its rows apart if it has no
   *     primary key
   */
  public static JdbcTracer ofTables(Recorder recorder, Map<String, String> keys) {
    return new JdbcTracer(recorder, Map.copyOf(keys), new ConcurrentHashMap<>(), false);
  }

  /**
   * A tracer of the same database for another recorder. It starts with the tables that this one has
   * read.
   */
  public JdbcTracer recordingTo(Recorder other) {
    Map<List<String>, CatalogCache> copies = new ConcurrentHashMap<>();
    catalogs.forEach((key, cache) -> copies.put(key, cache.copy()));
    return new JdbcTracer(other, declaredKeys, copies, namesEveryDatabase);
  }

  /** Wraps a connection that has no transaction open. Closing the wrapper closes it. */
  public Connection wrap(Connection connection) throws SQLException {
    return wrap(connection, "", "", null);
  }

  /** Wraps each connection that a source gives. It costs least underneath a pool. */
  public DataSource wrap(DataSource source) {
    return new Forwarding<DataSource>(source, DataSource.class) {
      @Override
      @Nullable Object handle(Method method, Object[] arguments) throws SQLException {
        Object returned = forward(method, arguments);
        return returned instanceof Connection connection
            ? wrapOrClose(connection, "", "", null)
            : returned;
      }
    }.proxy;
  }

  /**
   * Wraps a connection, or closes it.
   *
   * @param address tells apart servers, and databases that live in a file
   * @param user whose view of the catalog it is
   * @param opener opens another connection like it, or is null
   */
  Connection wrapOrClose(
      Connection connection, String address, String user, OwnConnection.@Nullable Opener opener)
      throws SQLException {
    try {
      return wrap(connection, address, user, opener);
    } catch (SQLException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  private Connection wrap(
      Connection connection, String address, String user, OwnConnection.@Nullable Opener opener)
      throws SQLException {
    ConnectionTrace trace =
        new ConnectionTrace(
            this, connection, (server, name) -> watchOf(server, name, address, user, opener));
    remember(trace);
    trace.preparation.connected();
    return new TracedConnection(trace).proxy;
  }

  private synchronized SchemaWatch watchOf(
      Server server,
      String name,
      String address,
      String user,
      OwnConnection.@Nullable Opener opener) {
    List<String> key = List.of(address, user, name);
    Database database = databases.get(key);
    if (database == null) {
      CatalogCache cache =
          catalogs.computeIfAbsent(key, unused -> new CatalogCache(server, declaredKeys));
      OwnConnection own = new OwnConnection(server.dialect());
      SchemaWatch watch =
          new SchemaWatch(
              recorder, cache, own, namePrefix(server, name, address), this::callsAreUnderWay);
      database = new Database(watch, own);
      databases.put(key, database);
    }
    if (opener != null && database.watch().cache.canBeWatched()) {
      database.own().openWith(opener);
    }
    return database.watch();
  }

  /**
   * What comes before the names of a database's tables. The first database has the short names that
   * shard rules and earlier releases use. A MySQL table's name has its database in it anyway.
   */
  private String namePrefix(Server server, String name, String address) {
    if (server.dialect().isMySql()) {
      return "";
    }
    // An address may hold a password, so only a hash of it is shown.
    boolean embedded = Set.of(Dialect.DERBY, Dialect.H2, Dialect.SQLITE).contains(server.dialect());
    String database = embedded ? "db" + Integer.toHexString(address.hashCode()) : name;
    firstDatabase = Objects.requireNonNullElse(firstDatabase, database);
    return database.isEmpty() || (database.equals(firstDatabase) && !namesEveryDatabase)
        ? ""
        : database + ":";
  }

  SqlText scan(String sql, Lexicon lexicon) {
    SqlText text = texts.get(sql);
    if (text == null || !text.lexicon().equals(lexicon)) {
      text = SqlText.of(sql, lexicon);
      if (texts.size() >= MOST_TEXTS) {
        texts.clear();
      }
      if (sql.length() <= LONGEST_KEPT_TEXT) {
        texts.put(sql, text);
      }
    }
    return text;
  }

  /** Whether no other connection to its database is open. */
  boolean isLast(ConnectionTrace trace) {
    return connections.stream().allMatch(other -> other == trace || other.watch != trace.watch);
  }

  void forget(ConnectionTrace trace) {
    connections.remove(trace);
    if (isLast(trace)) {
      trace.watch.finish();
    }
  }

  /** Confirms what is still held back, before the recorder closes. */
  void finish() {
    databases.values().forEach(database -> database.watch().finish());
  }

  /**
   * Closes the tracer's own connections, for the application to have. Says whether there were any.
   */
  boolean yieldConnections() {
    return databases.values().stream()
            .filter(database -> database.watch().yieldConnection())
            .count()
        > 0;
  }

  private boolean callsAreUnderWay() {
    return connections.stream()
        .anyMatch(trace -> trace.lock.isLocked() && !trace.lock.isHeldByCurrentThread());
  }

  private synchronized void remember(ConnectionTrace trace) {
    connections.add(trace);
    usedAtNanos = System.nanoTime();
    if (!sweeping) {
      sweeping = true;
      Thread sweeper = new Thread(this::sweep, "isowatch-sweeper");
      sweeper.setDaemon(true);
      sweeper.start();
    }
  }

  private synchronized boolean keepSweeping() {
    usedAtNanos = connections.isEmpty() ? usedAtNanos : System.nanoTime();
    sweeping = System.nanoTime() - usedAtNanos < LINGER_NANOS;
    return sweeping;
  }

  private void sweep() {
    do {
      LockSupport.parkNanos(SWEEP_NANOS);
      connections.forEach(ConnectionTrace::closeOverdueCursor);
      for (Database database : databases.values()) {
        SchemaWatch watch = database.watch();
        watch.tick();
        if (connections.stream().noneMatch(trace -> trace.watch == watch)) {
          watch.closeConnectionAfter(LINGER_NANOS / 2);
        }
      }
    } while (keepSweeping());
    databases.values().forEach(database -> database.watch().closeConnectionAfter(0));
  }
}
