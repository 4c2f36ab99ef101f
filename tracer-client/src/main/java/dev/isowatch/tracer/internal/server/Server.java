package dev.isowatch.tracer.internal.server;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What kind of server a connection has reached.
 *
 * @param product the driver's name for it, in lower case
 * @param version 100 times the major version, plus the minor
 */
public record Server(Dialect dialect, String product, int version) {
  private static final Pattern VERSION = Pattern.compile("(?:5\\.5\\.5-)?(\\d{1,4})\\.(\\d{1,2})");

  public static Server of(DatabaseMetaData database) throws SQLException {
    String product = database.getDatabaseProductName().toLowerCase(Locale.ROOT);
    String release = Objects.requireNonNullElse(database.getDatabaseProductVersion(), "");
    Dialect dialect =
        switch (product) {
          case "postgresql" -> Dialect.POSTGRESQL;
          case "apache derby" -> Dialect.DERBY;
          case "sqlite" -> Dialect.SQLITE;
          case "h2" -> Dialect.H2;
          default -> Dialect.OTHER;
        };
    if (product.contains("mariadb") || product.contains("mysql")) {
      dialect = release.contains("MariaDB") ? Dialect.MARIADB : Dialect.MYSQL;
    }
    Matcher number = VERSION.matcher(release);
    return new Server(
        dialect,
        product,
        number.lookingAt()
            ? 100 * Integer.parseInt(number.group(1)) + Integer.parseInt(number.group(2))
            : 0);
  }

  /** Whether it has RETURNING, and VALUES as a statement, which leaves the diagnostics alone. */
  public boolean isRecentMariaDb() {
    return dialect == Dialect.MARIADB && version >= 1005;
  }

  /** A query for some expressions that disturbs as little of a MySQL session as it can. */
  String quietly(String expressions) {
    // The limit overrules sql_select_limit.
    return (isRecentMariaDb() ? "VALUES (" + expressions + ")" : "SELECT " + expressions)
        + " LIMIT 1";
  }

  /** A query for the last generated key, where the driver cannot be asked for it; or null. */
  public @Nullable String lastGeneratedKey() {
    return switch (dialect) {
      case SQLITE -> "SELECT last_insert_rowid()";
      case DERBY -> "VALUES IDENTITY_VAL_LOCAL()";
      default -> null;
    };
  }

  /** Whether all rows of a query have been read by the time its execution returns. */
  public boolean readsAtOnce(Statement statement) throws SQLException {
    return dialect == Dialect.H2
        || ((dialect == Dialect.POSTGRESQL || dialect.isMySql()) && statement.getFetchSize() == 0);
  }

  /** The level for one of JDBC's constants, or null. */
  public static @Nullable IsolationLevel level(int jdbcLevel) {
    return switch (jdbcLevel) {
      case Connection.TRANSACTION_READ_UNCOMMITTED -> IsolationLevel.READ_UNCOMMITTED;
      case Connection.TRANSACTION_READ_COMMITTED -> IsolationLevel.READ_COMMITTED;
      case Connection.TRANSACTION_REPEATABLE_READ -> IsolationLevel.REPEATABLE_READ;
      case Connection.TRANSACTION_SERIALIZABLE -> IsolationLevel.SERIALIZABLE;
      case 6, 4096 -> IsolationLevel.SNAPSHOT; // H2's and SQL Server's own constants
      default -> null;
    };
  }
}
