package dev.isowatch.tracer.jdbc;

import dev.isowatch.tracer.Recorder;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Traces connections to one database. The application sees what it would see without it. */
public final class JdbcTracer {
  private static final long SWEEP_MILLIS = 250;

  final Recorder recorder;

  private final Set<ConnectionTrace> connections = ConcurrentHashMap.newKeySet();
  private volatile Catalog catalog;
  private boolean sweeping;

  /** The caller closes the recorder, after the last connection. */
  public JdbcTracer(Recorder recorder) {
    this(recorder, new Catalog(Map.of()));
  }

  private JdbcTracer(Recorder recorder, Catalog catalog) {
    this.recorder = recorder;
    this.catalog = catalog;
  }

  /**
   * A tracer for a program that knows its tables, so that no other is read from the catalog unless
   * it is used.
   *
   * @param keys for each table, in lower case, the column that tells its rows apart if it has no
   *     primary key
   */
  public static JdbcTracer ofTables(Recorder recorder, Map<String, String> keys) {
    return new JdbcTracer(recorder, new Catalog(Map.copyOf(keys)));
  }

  /**
   * A tracer of the same database for another recorder. It starts with the tables that this one has
   * read.
   */
  public JdbcTracer recordingTo(Recorder other) {
    return new JdbcTracer(other, catalog);
  }

  /** Wraps a connection that has no transaction open. Closing the wrapper closes it. */
  public Connection wrap(Connection connection) throws SQLException {
    ConnectionTrace trace = new ConnectionTrace(this, connection);
    watch(trace);
    return new TracedConnection(trace).proxy;
  }

  /** Wraps each connection that a source gives. It costs least underneath a pool. */
  public DataSource wrap(DataSource source) {
    return new Forwarding<DataSource>(source, DataSource.class) {
      @Override
      @Nullable Object handle(Method method, Object[] arguments) throws SQLException {
        Object returned = forward(method, arguments);
        return returned instanceof Connection connection ? wrapOrClose(connection) : returned;
      }
    }.proxy;
  }

  Connection wrapOrClose(Connection connection) throws SQLException {
    try {
      return wrap(connection);
    } catch (SQLException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  Catalog catalog() {
    return catalog;
  }

  void forgetCatalog() {
    catalog = new Catalog(catalog.declaredKeys);
  }

  void forget(ConnectionTrace trace) {
    connections.remove(trace);
  }

  private synchronized void watch(ConnectionTrace trace) {
    connections.add(trace);
    if (!sweeping) {
      sweeping = true;
      Thread sweeper = new Thread(this::sweep, "isowatch-cursors");
      sweeper.setDaemon(true);
      sweeper.start();
    }
  }

  private synchronized boolean keepSweeping() {
    sweeping = !connections.isEmpty();
    return sweeping;
  }

  private void sweep() {
    do {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(SWEEP_MILLIS));
      connections.forEach(ConnectionTrace::closeOverdueCursor);
    } while (keepSweeping());
  }
}
