package dev.isowatch.probe;

import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** What became of a move. */
public enum Fate {
  DONE,
  /** It waited for a lock that nothing in the schedule was going to free. */
  BLOCKED,
  /** The server chose it as a deadlock's victim. */
  DEADLOCK,
  /** The server or the runner gave up on it. */
  TIMEOUT,
  /** A rule of the server's, such as first updater wins, aborted its transaction. */
  RULE,
  /** It failed for a reason that has nothing to do with concurrency. */
  ERROR,
  /** Its transaction had failed before it. */
  SKIPPED;

  private static final Map<Integer, Fate> MYSQL =
      Map.of(1205, TIMEOUT, 1213, DEADLOCK, 1020, RULE, 8002, RULE, 8022, RULE, 9007, RULE);
  private static final Map<Integer, Fate> SQL_SERVER =
      Map.of(1222, TIMEOUT, 1205, DEADLOCK, 3960, RULE);
  private static final Map<Integer, Fate> ORACLE = Map.of(30006, TIMEOUT, 60, DEADLOCK, 8177, RULE);

  public boolean isFailure() {
    return this != DONE && this != BLOCKED && this != SKIPPED;
  }

  /** For people, such as "aborted by a rule". */
  public String label() {
    return this == RULE ? "aborted by a rule" : name().toLowerCase(Locale.ROOT);
  }

  /** What the server says that an error was. */
  static Fate of(SQLException error, Dialect dialect) {
    Map<Integer, Fate> codes =
        switch (dialect) {
          case MYSQL, MYSQL_ALIKE -> MYSQL;
          case SQL_SERVER -> SQL_SERVER;
          case ORACLE -> ORACLE;
          default -> Map.of();
        };
    Fate byCode = codes.get(error.getErrorCode());
    if (byCode != null) {
      return byCode;
    }
    String state = String.valueOf(error.getSQLState());
    String message = String.valueOf(error.getMessage()).toLowerCase(Locale.ROOT);
    if (message.contains("[sqlite_busy_snapshot]")
        || state.equals("90131")) { // The second is H2's.
      return RULE;
    }
    if (Set.of("55P03", "57014", "40XL1", "HYT00").contains(state)
        || message.contains("[sqlite_busy")
        || message.contains("[sqlite_locked")) {
      return TIMEOUT;
    }
    if (state.equals("40P01") || (state.startsWith("40") && message.contains("deadlock"))) {
      return DEADLOCK;
    }
    return state.startsWith("40") && !state.equals("40003") ? RULE : ERROR;
  }
}
