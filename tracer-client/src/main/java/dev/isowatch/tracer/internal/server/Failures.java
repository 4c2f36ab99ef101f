package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.SQLException;
import java.sql.SQLSyntaxErrorException;
import java.util.Objects;
import java.util.Set;

/** What a server's errors say of the statement and of its transaction. */
public record Failures(Dialect dialect) {
  private static final int DEADLOCK = 1213;
  private static final int AMBIGUOUS_COLUMN = 1052;
  private static final int WRONG_VALUE = 1292;
  private static final int VALUE_CUT = 1265;
  private static final int RECORD_CHANGED = 1020;
  private static final int LOCK_WAIT_TIMEOUT = 1205;
  private static final int ERROR_DURING_COMMIT = 1180;

  /** MySQL's errors for a shutdown, and for a commit that went wrong; then TiDB's. */
  private static final Set<Integer> INTERRUPTIONS = Set.of(1053, ERROR_DURING_COMMIT, 8141, 9007);

  /** What becomes of a transaction in which a statement has failed. */
  public enum Transaction {
    GOES_ON,
    ROLLED_BACK,
    /** Only the server knows. */
    IN_DOUBT,
    /** The engine may have rolled back what the server still takes for open. */
    UNKNOWABLE
  }

  /** {@code timeoutRollsBack} is MySQL's {@code innodb_rollback_on_timeout}. */
  public Transaction transactionAfter(SQLException failure, boolean timeoutRollsBack) {
    String state = state(failure);
    if (!dialect.isMySql()) {
      return dialect != Dialect.POSTGRESQL && state.startsWith("40")
          ? Transaction.ROLLED_BACK
          : Transaction.GOES_ON;
    }
    // The two drivers give a timeout different states, and neither tells what InnoDB undid.
    return switch (failure.getErrorCode()) {
      case DEADLOCK -> Transaction.ROLLED_BACK;
      case LOCK_WAIT_TIMEOUT -> timeoutRollsBack ? Transaction.IN_DOUBT : Transaction.GOES_ON;
      case ERROR_DURING_COMMIT -> Transaction.UNKNOWABLE;
      case RECORD_CHANGED -> Transaction.IN_DOUBT;
      default ->
          failure.getErrorCode() <= 0
                  || state.startsWith("2")
                  || state.startsWith("42")
                  || state.startsWith("08")
              ? Transaction.GOES_ON
              : Transaction.IN_DOUBT;
    };
  }

  /** Whether the server's answer was lost, so that the call may have taken effect. */
  public boolean leavesOutcomeOpen(Exception thrown) {
    if (!(thrown instanceof SQLException failure)) {
      return true;
    }
    String state = state(failure);
    // MySQL's driver can turn the warning of a statement that succeeded into an exception.
    boolean interrupted =
        state.equals("70100")
            || state.equals("40003")
            || (dialect.isMySql()
                && (INTERRUPTIONS.contains(failure.getErrorCode()) || state.startsWith("01")));
    return dialect != Dialect.SQLITE
        && (state.isEmpty()
            || state.startsWith("08")
            || state.startsWith("57P")
            || state.startsWith("XX")
            || interrupted);
  }

  /** Whether the database would not take a statement, for its syntax, its names or rights. */
  public boolean refusesText(SQLException failure) {
    if (dialect.isMySql()) {
      // MariaDB's driver also calls some errors of data a syntax error, so the class does not
      // count.
      return state(failure).startsWith("42") || failure.getErrorCode() == AMBIGUOUS_COLUMN;
    }
    return failure instanceof SQLSyntaxErrorException
        || state(failure).startsWith("42")
        || state(failure).startsWith("0A")
        || (dialect == Dialect.SQLITE && failure.getErrorCode() == 1);
  }

  /**
   * Whether MySQL would not store a date or a member of an enumeration, and undid the statement.
   */
  public static boolean refusesValue(SQLException failure) {
    return failure.getErrorCode() == WRONG_VALUE || failure.getErrorCode() == VALUE_CUT;
  }

  /** Whether a commit that failed in this way certainly rolled back. */
  public boolean abortsCommit(SQLException failure) {
    return !leavesOutcomeOpen(failure)
        && (state(failure).startsWith("40") || state(failure).startsWith("23"));
  }

  /** Whether a server refused a connection because it, or the user, has too many. */
  public static boolean isOutOfConnections(SQLException failure) {
    return state(failure).equals("53300")
        || Set.of(1040, 1203, 1226).contains(failure.getErrorCode());
  }

  private static String state(SQLException failure) {
    return Objects.requireNonNullElse(failure.getSQLState(), "");
  }
}
