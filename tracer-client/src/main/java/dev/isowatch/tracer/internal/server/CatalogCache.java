package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The newest catalog that was read of one database, and what should be read next. Thread-safe. */
public final class CatalogCache {
  private static final int MOST_NAMES = 1000;
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final Server server;
  private final Map<String, String> declaredKeys;
  private final Set<String> schemas = ConcurrentHashMap.newKeySet();
  private final Map<String, Long> soughtAt = new ConcurrentHashMap<>();
  private volatile Catalog catalog;
  private volatile boolean outdated = true;
  private volatile boolean lacking;

  // Guarded by this.
  private CatalogReader reader;
  private @Nullable Object version;
  private boolean answered;

  /** {@code declaredKeys} has the tables that a program has named, each with a key column. */
  public CatalogCache(Server server, Map<String, String> declaredKeys) {
    this.server = server;
    this.declaredKeys = declaredKeys;
    this.catalog = Catalog.empty(server.dialect());
    this.reader =
        server.dialect() == Dialect.POSTGRESQL
            ? new PostgresCatalog(server)
            : server.dialect().isMySql() ? new MySqlCatalog(server) : new JdbcCatalog(server);
  }

  /**
   * A cache that starts with what this one has read, and looks at once whether that still holds.
   */
  public synchronized CatalogCache copy() {
    CatalogCache copy = new CatalogCache(server, declaredKeys);
    copy.schemas.addAll(schemas);
    copy.soughtAt.putAll(soughtAt);
    copy.catalog = catalog;
    copy.version = version;
    copy.outdated = outdated || canBeWatched();
    return copy;
  }

  public Catalog catalog() {
    return catalog;
  }

  /** Whether traced DDL has committed since the catalog was read. */
  public boolean isOutdated() {
    return outdated;
  }

  /** Whether it should be read again before the next statement. */
  public boolean isDue() {
    return outdated || lacking;
  }

  /** Whether DDL from elsewhere can be noticed. A program that names its tables has none. */
  public boolean canBeWatched() {
    return declaredKeys.isEmpty()
        && (server.dialect() == Dialect.POSTGRESQL || server.dialect().isMySql());
  }

  public void outdate() {
    outdated = true;
  }

  public void wantSchema(String schema) {
    if (!catalog.hasRead(schema) && schemas.size() < MOST_NAMES && schemas.add(schema)) {
      lacking = true;
    }
  }

  /** Has a table sought again, unless that was in vain a moment ago. */
  public void wantTable(String name) {
    Long sought = soughtAt.get(name);
    if (sought == null || System.nanoTime() - sought > RETRY_NANOS) {
      if (soughtAt.size() >= MOST_NAMES) {
        soughtAt.clear();
      }
      soughtAt.put(name, System.nanoTime());
      lacking = true;
    }
  }

  /**
   * Reads the catalog again if it may have changed.
   *
   * @return the tables of which the catalog before may have hidden a write
   */
  public synchronized List<String> refresh(Connection connection) throws SQLException {
    boolean wasOutdated = outdated;
    boolean due = isDue();
    // Cleared first, so that DDL which commits during the reading is not forgotten.
    outdated = false;
    lacking = false;
    try {
      return read(connection, due);
    } catch (SQLException | RuntimeException e) {
      outdated = outdated || wasOutdated;
      throw e;
    }
  }

  private List<String> read(Connection connection, boolean due) throws SQLException {
    CatalogReader.Wanted wanted =
        new CatalogReader.Wanted(Set.copyOf(schemas), Set.copyOf(soughtAt.keySet()), declaredKeys);
    try {
      Object now = reader.version(connection, wanted);
      if (now == null ? !due : now.equals(version)) {
        return List.of();
      }
      Catalog older = catalog;
      catalog = reader.read(connection, wanted, now);
      version = now;
      answered = true;
      return now == null ? List.of() : catalog.changedSince(older);
    } catch (SQLException e) {
      if (answered
          || reader instanceof JdbcCatalog
          || !new Failures(server.dialect()).refusesText(e)) {
        throw e;
      }
      // The server only poses as PostgreSQL or MySQL.
      reader = new JdbcCatalog(server);
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      return read(connection, true);
    }
  }
}
