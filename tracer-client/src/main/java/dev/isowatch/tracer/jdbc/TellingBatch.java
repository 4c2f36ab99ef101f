package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.WritePlan;
import dev.isowatch.tracer.internal.plan.WriteRun;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.server.JdbcRow;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a prepared batch in a form that also tells its rows. Each driver sends a batch in its own
 * way, and the form must keep that way: it decides which keys are generated, and what is left of a
 * batch that fails.
 */
final class TellingBatch {
  /** pgjdbc waits for each entry's answer if that may be long. */
  private static final int MOST_ENTRIES_WITH_ROWS = 100;

  /** What the application gets, and what each entry did. */
  record Outcome(Object counts, List<Effect> effects) {}

  private enum Form {
    /** The driver gives each insert's key. */
    KEYS,
    /** pgjdbc gives each entry's RETURNING as its generated keys. */
    ROWS_AS_KEYS,
    /**
     * MariaDB's driver sends all inserts as one command, which it would not do if asked for their
     * keys.
     */
    BULK,
    /** On MariaDB, the only entry's RETURNING is the statement's result. */
    RESULT
  }

  private final TracedStatement statement;
  private final ConnectionTrace trace;
  private final SqlText text;
  private final List<WriteRun> writes;
  private final Form form;
  private final String sql;

  private TellingBatch(
      TracedStatement statement, SqlText text, List<WriteRun> writes, Form form, String sql) {
    this.statement = statement;
    this.trace = statement.trace;
    this.text = text;
    this.writes = writes;
    this.form = form;
    this.sql = sql;
  }

  /** Null if there is no such form. */
  static @Nullable TellingBatch of(
      TracedStatement statement, WritePlan plan, SqlText text, List<WriteRun> writes) {
    ConnectionTrace trace = statement.trace;
    RealDriver.Batches batches = trace.driver.batches();
    if (batches == RealDriver.Batches.UNKNOWN
        || plan.returnsRows()
        || !statement.side.canStandIn(text)) {
      return null;
    }
    boolean numbered =
        plan.insertsOneRow() && writes.stream().allMatch(write -> write.generatedKey() != null);
    WriteRun first = writes.get(0);
    Form form;
    String sql;
    if (trace.dialect == Dialect.POSTGRESQL) {
      form = numbered ? Form.KEYS : Form.ROWS_AS_KEYS;
      // In autocommit mode, the driver takes the entries for committed wherever it happens to wait
      // for answers.
      sql =
          trace.isInAutocommitMode()
              ? null
              : numbered
                  ? first.withKeyReturned(text)
                  : writes.size() <= MOST_ENTRIES_WITH_ROWS ? first.withReturning(text) : null;
    } else if (numbered) {
      form =
          batches == RealDriver.Batches.BULK_INSERTS
                  && writes.size() > 1
                  && text.parameterCount() > 0
                  && trace.dialect == Dialect.MARIADB
              ? Form.BULK
              : Form.KEYS;
      // From MariaDB 11.5 on, the answer to a bulk command has another form.
      sql =
          form == Form.KEYS
              ? text.sql()
              : trace.server.version() < 1105 ? first.withKeyReturned(text) : null;
    } else {
      form = Form.RESULT;
      sql = writes.size() == 1 && !plan.isInsert() ? first.withReturning(text) : null;
    }
    return sql == null ? null : new TellingBatch(statement, text, writes, form, sql);
  }

  Outcome run(Method method, List<Parameters> entries) throws SQLException {
    PreparedStatement side =
        statement.side.batch(sql, form == Form.KEYS || form == Form.ROWS_AS_KEYS, entries);
    statement.target.clearBatch();
    statement.batchedInstead(WriteRun.NO_COUNT);
    Object returned = null;
    try {
      returned = Forwarding.call(side, method, new Object[0]);
    } catch (BatchUpdateException e) {
      throw withOwnText(e);
    } catch (ClassCastException e) {
      // The server has done the work. The driver then expects a count where the rows are, and keeps
      // those.
      if (form != Form.BULK) {
        throw e;
      }
    }
    if (form == Form.KEYS || form == Form.ROWS_AS_KEYS) {
      statement.batchedInstead(side.getUpdateCount());
      return new Outcome(requireNonNull(returned), fromKeys(side, BatchRunner.asLongs(returned)));
    }
    List<Effect> effects = form == Form.BULK ? fromBulk(side) : fromResult(side);
    long each = form == Form.BULK ? 1 : writes.get(0).returnedCount();
    trace.diagnostics.owe(each * writes.size());
    statement.batchedInstead(each * writes.size());
    long[] counts = LongStream.generate(() -> each).limit(writes.size()).toArray();
    return new Outcome(
        method.getReturnType() == long[].class
            ? counts
            : Arrays.stream(counts).mapToInt(Math::toIntExact).toArray(),
        effects);
  }

  private List<Effect> fromKeys(Statement side, long[] counts) {
    List<Effect> effects = new ArrayList<>();
    try (ResultSet keys = side.getGeneratedKeys()) {
      for (int i = 0; i < writes.size() && counts.length == writes.size(); i++) {
        WriteRun write = writes.get(i);
        if (form == Form.KEYS && counts[i] == 1 && keys.next()) {
          effects.add(withKey(write, keys));
        } else if (form == Form.ROWS_AS_KEYS && counts[i] >= 0) {
          while (write.returnedCount() < counts[i] && keys.next()) {
            write.addReturned(new JdbcRow(keys, trace.dialect));
          }
          effects.add(write.byReturnedRows(counts[i], true));
        }
      }
      return effects.size() == writes.size() && !keys.next() ? effects : unknown();
    } catch (SQLException | RuntimeException e) {
      return unknown();
    }
  }

  private List<Effect> fromBulk(Statement side) {
    List<Effect> effects = new ArrayList<>();
    try (ResultSet keys = side.getMoreResults() ? side.getResultSet() : null) {
      while (keys != null && keys.next()) {
        effects.add(withKey(writes.get(effects.size()), keys));
      }
      return effects.size() == writes.size() ? effects : unknown();
    } catch (SQLException | RuntimeException e) {
      return unknown();
    }
  }

  private List<Effect> fromResult(Statement side) throws SQLException {
    WriteRun write = writes.get(0);
    try (ResultSet rows = side.getResultSet()) {
      // For an impossible DELETE, MariaDB sends a count of 0 in spite of RETURNING.
      while (rows != null && rows.next()) {
        write.addReturned(new JdbcRow(rows, trace.dialect));
      }
    }
    return List.of(ConnectionTrace.safely(() -> write.byReturnedRows(write.returnedCount(), true)));
  }

  private Effect withKey(WriteRun write, ResultSet keys) {
    return write.withGeneratedKey(new JdbcRow(keys, trace.dialect));
  }

  private List<Effect> unknown() {
    return writes.stream().map(write -> write.inDoubt(Unfollowed.ROWS_UNKNOWN)).toList();
  }

  /** pgjdbc's message quotes the entry that failed. */
  private BatchUpdateException withOwnText(BatchUpdateException failure) {
    int end = text.all().get(text.all().size() - 1).end();
    String added = sql.substring(end, end + sql.length() - text.sql().length());
    String message = String.valueOf(failure.getMessage());
    if (added.isEmpty() || !message.contains(added)) {
      return failure;
    }
    BatchUpdateException own =
        new BatchUpdateException(
            message.replace(added, ""),
            failure.getSQLState(),
            failure.getErrorCode(),
            failure.getLargeUpdateCounts(),
            failure.getCause());
    own.setNextException(failure.getNextException());
    return own;
  }
}
