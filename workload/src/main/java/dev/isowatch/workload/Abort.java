package dev.isowatch.workload;

import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The reasons for which a transaction may fail without stopping the run. */
public enum Abort {
  SERIALIZATION_FAILURE,
  DEADLOCK,
  LOCK_TIMEOUT,
  DUPLICATE_KEY,
  /** The transaction's own logic gave up, as at an overdrawn account. */
  APPLICATION_ROLLBACK;

  private static final Map<Integer, Abort> MYSQL_CODES =
      Map.of(
          1205,
          LOCK_TIMEOUT,
          1062,
          DUPLICATE_KEY,
          1020,
          SERIALIZATION_FAILURE, // MariaDB
          8002,
          SERIALIZATION_FAILURE, // TiDB
          8022,
          SERIALIZATION_FAILURE,
          9007,
          SERIALIZATION_FAILURE);

  private static final int H2_GENERAL_ERROR = 50_000;

  /**
   * H2 ends a deadlock by changing its victim's state from another thread. That can race with the
   * victim's own end, and one of the two then fails with this code of the storage engine.
   */
  private static final String H2_ILLEGAL_STATE = "/103]";

  /** For people, such as "lock timeout". */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  /** Empty for an error that no correct workload should meet. */
  static Optional<Abort> of(SQLException error, Dialect dialect) {
    String message = String.valueOf(error.getMessage()).toLowerCase(Locale.ROOT);
    if (dialect == Dialect.MYSQL && MYSQL_CODES.containsKey(error.getErrorCode())) {
      return Optional.of(MYSQL_CODES.get(error.getErrorCode()));
    }
    if (dialect == Dialect.SQLITE) {
      if (message.contains("[sqlite_busy_snapshot]")) {
        return Optional.of(SERIALIZATION_FAILURE);
      }
      if (message.contains("[sqlite_busy") || message.contains("[sqlite_locked")) {
        return Optional.of(LOCK_TIMEOUT);
      }
      if (message.contains("[sqlite_constraint_primarykey]")) {
        return Optional.of(DUPLICATE_KEY);
      }
    }
    if (error.getErrorCode() == H2_GENERAL_ERROR && message.contains(H2_ILLEGAL_STATE)) {
      return Optional.of(DEADLOCK);
    }
    return switch (String.valueOf(error.getSQLState())) {
      case "40001" -> Optional.of(message.contains("deadlock") ? DEADLOCK : SERIALIZATION_FAILURE);
      case "90131" -> Optional.of(SERIALIZATION_FAILURE); // H2
      case "40P01" -> Optional.of(DEADLOCK);
      case "55P03", "40XL1", "HYT00" -> Optional.of(LOCK_TIMEOUT); // PostgreSQL, Derby, H2
      case "23505" -> Optional.of(DUPLICATE_KEY);
      default -> Optional.empty();
    };
  }
}
