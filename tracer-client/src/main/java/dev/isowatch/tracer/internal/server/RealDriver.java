package dev.isowatch.tracer.internal.server;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the real driver knows of one connection beyond JDBC. Servers report the state of the
 * transaction with every answer, so asking the driver costs no round trip.
 *
 * <p>The methods named here were checked against pgjdbc 42.7, MariaDB Connector/J 3.5 and MySQL
 * Connector/J 8.4. Where one is missing, the answer is "unknown".
 */
public final class RealDriver {
  private static final int IN_TRANSACTION = 1;
  private static final int AUTOCOMMIT = 2;

  /** Whose driver it is. */
  public enum Vendor {
    POSTGRESQL,
    MARIADB,
    MYSQL,
    OTHER
  }

  /** The state of the server's transaction. */
  public enum Transaction {
    NONE,
    OPEN,
    /** In PostgreSQL, it can only be rolled back. */
    FAILED,
    UNKNOWN
  }

  /** How the driver sends a prepared batch. */
  public enum Batches {
    ONE_BY_ONE,
    /** It sends inserts as one command, unless it is asked for their keys. */
    BULK_INSERTS,
    /** It may rewrite the entries, or is of a version that was not tried. */
    UNKNOWN
  }

  /** The versions of MariaDB's driver whose handling of a batch with RETURNING has been tried. */
  private static final Pattern TRIED_MARIADB_DRIVERS = Pattern.compile("3\\.5\\.(9|10|11)");

  private final Batches batches;
  private final boolean asksIfReadOnly;
  private final Vendor vendor;
  private final Object connection;
  private final boolean countsFoundRows;

  public RealDriver(Connection given, DatabaseMetaData metadata) throws SQLException {
    String name = metadata.getDriverName();
    this.vendor =
        name.startsWith("PostgreSQL")
            ? Vendor.POSTGRESQL
            : name.startsWith("MariaDB")
                ? Vendor.MARIADB
                : name.startsWith("MySQL") ? Vendor.MYSQL : Vendor.OTHER;
    this.connection = vendor == Vendor.OTHER ? given : innermost(given);
    this.countsFoundRows = !usesAffectedRows(String.valueOf(metadata.getURL()));
    // It takes a MariaDB before 11 for a MySQL 5.5, which has no such variable.
    this.asksIfReadOnly =
        vendor == Vendor.MYSQL
            && metadata.getDatabaseMajorVersion() > 5
            && call(connection, "getProperties") instanceof Properties settings
            && !Boolean.parseBoolean(settings.getProperty("useLocalSessionState"));
    this.batches = howItBatches(String.valueOf(metadata.getDriverVersion()));
  }

  public Batches batches() {
    return batches;
  }

  /** Whether the driver ran a query of its own before it refused to send a statement. */
  public boolean askedServerBefore(
      SQLException refusal) { // For executeUpdate it goes by its own record.
    return asksIfReadOnly
        && String.valueOf(refusal.getMessage()).contains("read-only")
        && Arrays.stream(refusal.getStackTrace())
            .noneMatch(frame -> frame.getMethodName().equals("executeUpdateInternal"));
  }

  public Vendor vendor() {
    return vendor;
  }

  /** The driver's own connection, from under any pool. */
  public Object connection() {
    return connection;
  }

  /** Whether an UPDATE's count includes the rows that it found and left as they were. */
  public boolean countsFoundRows() {
    return countsFoundRows;
  }

  /** As of the last answer. In MySQL an error carries no state, so ask only after a success. */
  public Transaction transaction() {
    if (vendor == Vendor.POSTGRESQL) {
      return switch (String.valueOf(call(connection, "getTransactionState"))) {
        case "IDLE" -> Transaction.NONE;
        case "OPEN" -> Transaction.OPEN;
        case "FAILED" -> Transaction.FAILED;
        default -> Transaction.UNKNOWN;
      };
    }
    Integer flags = statusFlags();
    return flags == null
        ? Transaction.UNKNOWN
        : (flags & IN_TRANSACTION) != 0 ? Transaction.OPEN : Transaction.NONE;
  }

  /** MySQL's own autocommit mode, which SQL can change behind its driver's back; or null. */
  public @Nullable Boolean autocommit() {
    Integer flags = statusFlags();
    return flags == null ? null : (flags & AUTOCOMMIT) != 0;
  }

  /** Whether no part of a failed call can commit. pgjdbc's autosave lets earlier parts do so. */
  public boolean undoesAllOfFailure() {
    return vendor == Vendor.POSTGRESQL
        && String.valueOf(call(connection, "getAutosave")).equals("NEVER");
  }

  private @Nullable Integer statusFlags() {
    Object flags =
        switch (vendor) {
          case MARIADB -> call(call(connection, "getContext"), "getServerStatus");
          case MYSQL ->
              call(call(call(connection, "getSession"), "getServerSession"), "getStatusFlags");
          case POSTGRESQL, OTHER -> null;
        };
    return flags instanceof Integer number ? number : null;
  }

  private Batches howItBatches(String version) {
    Object settings = call(call(connection, "getContext"), "getConf");
    Object rewrites =
        switch (vendor) {
          case POSTGRESQL ->
              call(call(connection, "getQueryExecutor"), "isReWriteBatchedInsertsEnabled");
          case MARIADB ->
              TRIED_MARIADB_DRIVERS.matcher(version).matches()
                      && Boolean.FALSE.equals(call(settings, "useBulkStmts"))
                  ? call(settings, "rewriteBatchedStatements")
                  : null;
          case MYSQL ->
              call(connection, "getProperties") instanceof Properties given
                  ? given.getProperty("rewriteBatchedStatements", "false")
                  : null;
          case OTHER -> null;
        };
    if (!String.valueOf(rewrites).equals("false")) {
      return Batches.UNKNOWN;
    }
    return Boolean.TRUE.equals(call(settings, "useBulkStmtsForInserts"))
        ? Batches.BULK_INSERTS
        : Batches.ONE_BY_ONE;
  }

  /** The setting may also come as a property, which the URL does not show. */
  private boolean usesAffectedRows(String url) {
    Object setting =
        switch (vendor) {
          case MARIADB -> call(call(call(connection, "getContext"), "getConf"), "useAffectedRows");
          case MYSQL ->
              call(connection, "getProperties") instanceof Properties given
                  ? given.getProperty("useAffectedRows")
                  : null;
          case POSTGRESQL, OTHER -> null;
        };
    return Set.of("true", "yes").contains(String.valueOf(setting).toLowerCase(Locale.ROOT))
        || url.toLowerCase(Locale.ROOT).contains("useaffectedrows=true");
  }

  private static Object innermost(Connection given) {
    try {
      return Objects.requireNonNullElse(given.unwrap(Connection.class), given);
    } catch (SQLException | RuntimeException notAWrapper) {
      return given;
    }
  }

  /** The getters of each class, which are looked up once. */
  private static final ClassValue<Map<String, Optional<Method>>> GETTERS =
      new ClassValue<>() {
        @Override
        protected Map<String, Optional<Method>> computeValue(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  /** What a public method without arguments returns; null if there is none, or if it fails. */
  public static @Nullable Object call(@Nullable Object object, String name) {
    if (object == null) {
      return null;
    }
    Method getter =
        GETTERS
            .get(object.getClass())
            .computeIfAbsent(name, unused -> find(object.getClass(), name))
            .orElse(null);
    try {
      return getter == null ? null : getter.invoke(object);
    } catch (ReflectiveOperationException | RuntimeException e) {
      return null;
    }
  }

  private static Optional<Method> find(Class<?> type, String name) {
    try {
      Method method = type.getMethod(name);
      method.trySetAccessible();
      return Optional.of(method);
    } catch (NoSuchMethodException | LinkageError e) {
      return Optional.empty();
    }
  }
}
