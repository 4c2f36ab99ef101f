package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.plan.Capture;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what a MySQL session says of its last statement as it would be without the tracer.
 *
 * <p>On MariaDB the tracer's own queries are {@code VALUES} statements, which leave {@code
 * FOUND_ROWS()} and the list of warnings alone. They, and a write with RETURNING, do reset {@code
 * ROW_COUNT()} and the driver's count of warnings. This class remembers both, and puts the row
 * count back just before a statement that may ask for it.
 */
public final class Diagnostics {
  private static final long NOT_OWED = -1;
  private static final Set<String> NAMES =
      Set.of(
          "row_count",
          "found_rows",
          "diagnostics",
          "warnings",
          "errors",
          "warning_count",
          "error_count");
  private static final Set<String> ROW_COUNT = Set.of("row_count");
  private static final long MOST_FOUND_ROWS = 100_000;

  private final Server server;
  private final Connection connection;
  private long owedRowCount = NOT_OWED;
  private long owedBeforeStatement = NOT_OWED;
  private @Nullable SQLWarning warnings;
  private boolean variableIsEmpty;

  public Diagnostics(Server server, Connection connection) {
    this.server = server;
    this.connection = connection;
  }

  /** Whether a statement itself asks how the one before it went. */
  public boolean areReadBy(SqlText text) {
    return server.dialect().isMySql() && SessionSettings.names(text.all(), NAMES);
  }

  /** Notes the count of a write that ran in another form. */
  public void owe(long rowCount) {
    owedRowCount = server.dialect() == Dialect.MARIADB ? rowCount : NOT_OWED;
  }

  /** A question of the tracer's found this row count. It finds -1 if another came just before. */
  public void overwrote(long rowCount) {
    if (rowCount >= 0) {
      owe(rowCount);
    }
  }

  /** The warnings of the last write, if the driver no longer knows of them. */
  public @Nullable SQLWarning keptWarnings() {
    return warnings;
  }

  /** The application has been given warnings, for which the driver would have run a query. */
  public void warningsShown() {
    owedRowCount = NOT_OWED;
  }

  public void warningsCleared() {
    warnings = null;
  }

  /** Something else is about to reach the server. */
  public void forget() {
    owedRowCount = NOT_OWED;
    owedBeforeStatement = NOT_OWED;
    warnings = null;
  }

  /** The driver has refused to send the statement, so the one before it is still the last. */
  public void notSent() {
    owedRowCount = owedBeforeStatement;
  }

  /** Gets ready for one of the application's statements; {@code reach} is what that may set off. */
  public void before(SqlText text, Reach reach) {
    long count = owedRowCount;
    forget();
    owedBeforeStatement = count;
    if (count != NOT_OWED
        && (reach.may(Body.Risk.READS_DIAGNOSTICS)
            || SessionSettings.names(text.all(), ROW_COUNT))) {
      try {
        // The tracer's statements leave -1. Any other count is that of something the driver has
        // sent since.
        long since = Queries.one(connection, server.quietly("ROW_COUNT()")).number(0);
        long due = since >= 0 ? since : count;
        Queries.rows(connection, due == 0 ? "DO 0" : blockWithRowCount(due, text));
      } catch (SQLException | RuntimeException e) {
        // The application's statement is still to run, and will meet whatever is wrong.
      }
    }
  }

  /** A block's row count is the sum of its statements', and each SELECT INTO counts one. */
  private String blockWithRowCount(long count, SqlText next) throws SQLException {
    Queries.Answer now = Queries.one(connection, server.quietly("FOUND_ROWS(), @@warning_count"));
    long found = now.number(0);
    // To find so many rows again takes a table, and opening a table clears the warnings.
    boolean keepsFound =
        found > 0
            && found <= MOST_FOUND_ROWS
            && server.version() >= 1006
            && (now.number(1) == 0 || SessionSettings.names(next.all(), Set.of("found_rows")));
    String last =
        keepsFound
            ? "SELECT SQL_CALC_FOUND_ROWS 1 INTO x FROM " + tableOf(found) + " LIMIT 1"
            : "SELECT 1 INTO x";
    return "BEGIN NOT ATOMIC DECLARE x INT; FOR i IN 2.."
        + count
        + " DO SELECT 1 INTO x; END FOR; "
        + last
        + "; END";
  }

  private static String tableOf(long rows) {
    return "JSON_TABLE(CONCAT('[1', REPEAT(',1', "
        + (rows - 1)
        + "), ']'), '$[*]' COLUMNS (n INT PATH '$')) AS j";
  }

  /** Runs queries of the catalog, and then has MariaDB find as many rows as it had before. */
  public void keepingFoundRows(Runnable queries, Consumer<Exception> onFailure) {
    long found = -1;
    try {
      if (server.isRecentMariaDb() && server.version() >= 1006) {
        Queries.Answer last = Queries.one(connection, server.quietly("FOUND_ROWS(), ROW_COUNT()"));
        found = last.number(0);
        overwrote(last.number(1));
      }
    } catch (SQLException | RuntimeException e) {
      onFailure.accept(e);
    }
    queries.run();
    try {
      if (found >= 0 && found <= MOST_FOUND_ROWS) {
        Queries.rows(
            connection,
            found == 0
                ? "SELECT 1 LIMIT 0"
                : "SELECT SQL_CALC_FOUND_ROWS 1 FROM " + tableOf(found) + " LIMIT 1");
      }
    } catch (SQLException | RuntimeException e) {
      onFailure.accept(e);
    }
  }

  /** Gets ready for a write with a {@link Capture}. Returns false if it cannot. */
  public boolean beforeCapture() {
    try {
      if (!variableIsEmpty) {
        Queries.rows(connection, "DO " + Capture.VARIABLE + " := ''");
      }
      variableIsEmpty = false;
      return true;
    } catch (SQLException | RuntimeException e) {
      return false;
    }
  }

  /** What a write has just captured, or null. It keeps the write's count and warnings. */
  public @Nullable String afterCapture(Statement write, long count) {
    try {
      warnings = write.getWarnings();
      owe(count);
      Queries.Answer answer =
          Queries.one(
              connection,
              server.quietly("CONCAT(" + Capture.VARIABLE + "), " + Capture.VARIABLE + " := ''"));
      variableIsEmpty = true;
      return answer.isNull(0) ? null : answer.text(0);
    } catch (SQLException | RuntimeException e) {
      return null;
    }
  }

  /** An error tells MySQL's drivers nothing of the transaction, so this has the server say more. */
  public boolean refreshStatus() {
    try {
      if (server.isRecentMariaDb()) {
        overwrote(Queries.one(connection, server.quietly("ROW_COUNT()")).number(0));
      } else {
        // MySQL clears its errors and warnings for any statement but one that shows them.
        Queries.rows(connection, "SHOW ERRORS");
      }
      return true;
    } catch (SQLException | RuntimeException e) {
      return false;
    }
  }
}
