package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.plan.WritePlan;
import dev.isowatch.tracer.internal.plan.WriteRun;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.server.Failures;
import dev.isowatch.tracer.internal.server.JdbcRow;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs one INSERT, UPDATE or DELETE and learns which rows it wrote, in the least intrusive way that
 * works: from its text and count, from a result that the application reads anyway, or from the same
 * write in a form that also tells its rows.
 */
final class WriteRunner {
  private final TracedStatement statement;
  private final ConnectionTrace trace;
  private final Dialect dialect;
  private final WritePlan plan;
  private final SqlText text;
  private final boolean asksForKeys;
  private long start;

  /**
   * The application calls {@code executeUpdate}, which MySQL's driver checks in other ways than
   * {@code execute}.
   */
  private boolean asUpdate;

  private boolean leftOpen;

  WriteRunner(TracedStatement statement, WritePlan plan, SqlText text, boolean asksForKeys) {
    this.statement = statement;
    this.trace = statement.trace;
    this.dialect = trace.dialect;
    this.plan = plan;
    this.text = text;
    this.asksForKeys = asksForKeys;
  }

  @Nullable Object run(Method method, Call call) throws SQLException {
    WriteRun write;
    try {
      write = new WriteRun(plan, statement.side.parameters.slots(text), trace.circumstances());
    } catch (RuntimeException e) {
      return statement.gave(
          OpaqueRunner.run(trace, plan.givenUp(Unfollowed.ROWS_UNKNOWN), text, call), null);
    }
    asUpdate =
        trace.driver.vendor() == RealDriver.Vendor.MYSQL && method.getName().endsWith("Update");
    start = trace.begin();
    trace.mayReach(plan.reach(), text);
    try {
      return plan.returnsRows() ? runWithOwnResult(write, call) : run(write, method, call);
    } catch (SQLException | RuntimeException e) {
      Effect attempted = write.inDoubt(Unfollowed.FAILURE);
      boolean wrongMethod =
          plan.returnsRows()
              ? method.getName().endsWith("Update")
              : method.getReturnType() == ResultSet.class;
      if (wrongMethod) {
        // Some drivers run the write, and complain afterwards that it has a result, or has none.
        trace.succeeded(attempted, text, start, trace.session.now());
      }
      trace.failed(attempted, text, e, start);
      throw e;
    } finally {
      if (!leftOpen) {
        trace.release();
      }
    }
  }

  private @Nullable Object run(WriteRun write, Method method, Call call) throws SQLException {
    boolean mayReplace =
        method.getReturnType() != ResultSet.class
            && write.hasUnknowns()
            && statement.side.canRun(text);
    if (mayReplace) {
      Long count = asksForKeys ? null : withReturning(write);
      count = count == null && !write.isIdentified() ? forMySql(write) : count;
      if (count != null) {
        return statement.changedInstead(method, count);
      }
    }
    Object returned = call.run();
    long finish = trace.session.now();
    long count =
        returned instanceof Number number
            ? number.longValue()
            : returned instanceof ResultSet ? WriteRun.NO_COUNT : statement.target.getUpdateCount();
    boolean keysTellRows =
        dialect == Dialect.POSTGRESQL || (dialect == Dialect.H2 && plan.isInsert());
    if (!write.isIdentified() && asksForKeys && count > 0 && keysTellRows) {
      statement.keysCursor =
          trace.openCursor(new GeneratedKeys(List.of(write), count, trace), text, start, false);
      leftOpen = true;
    } else {
      trace.succeeded(
          ConnectionTrace.safely(() -> afterwards(write, count, mayReplace)), text, start, finish);
    }
    return statement.gave(returned, null);
  }

  /** Returns the write's count; or null if it has not run, and the application's own can. */
  private @Nullable Long withReturning(WriteRun write) throws SQLException {
    String sql = write.withReturning(text);
    if (sql == null) {
      return null;
    }
    long count;
    try {
      Statement ran = statement.side.write(sql, text, asUpdate, false);
      try (ResultSet rows = ran.getResultSet()) {
        // For an impossible DELETE, MariaDB sends a count in spite of RETURNING.
        while (rows != null && rows.next()) {
          write.addReturned(new JdbcRow(rows, dialect));
        }
        count = rows != null ? write.returnedCount() : ran.getUpdateCount();
      }
    } catch (SQLException e) {
      if (write.returnedCount() == 0 && trace.mayFallBack(e)) {
        return null;
      }
      throw e;
    }
    trace.diagnostics.owe(count);
    trace.succeeded(
        ConnectionTrace.safely(() -> write.byReturnedRows(count, true)),
        text,
        start,
        trace.session.now());
    return count;
  }

  /** Runs the write with a capture, or asking for its key. Null if it has not run. */
  private @Nullable Long forMySql(WriteRun write) throws SQLException {
    String capturing = write.withCapture(text);
    boolean wantsKey =
        dialect.isMySql() && !asksForKeys && plan.isInsert() && write.generatedKey() != null;
    if (capturing == null
        ? !wantsKey
        : trace.diagnostics.areReadBy(text) || !trace.diagnostics.beforeCapture()) {
      return null;
    }
    Statement ran;
    try {
      ran =
          statement.side.write(
              capturing == null ? text.sql() : capturing,
              text,
              asUpdate,
              asksForKeys || write.generatedKey() != null);
    } catch (SQLException e) {
      // The value that is refused may be the old one, which only the capture stores again.
      if (capturing != null && (trace.mayFallBack(e) || Failures.refusesValue(e))) {
        return null;
      }
      throw e;
    }
    long finish = trace.session.now();
    long count = ran.getLargeUpdateCount();
    String captured = capturing == null ? null : trace.diagnostics.afterCapture(ran, count);
    Effect effect =
        ConnectionTrace.safely(
            () -> {
              Effect updated =
                  capturing == null
                      ? null
                      : write.captured(captured, count, trace.driver.countsFoundRows());
              return updated != null ? updated : withKeyFrom(ran, write, count);
            });
    trace.succeeded(effect, text, start, finish);
    return count;
  }

  private @Nullable Object runWithOwnResult(WriteRun write, Call call) throws SQLException {
    Object returned = call.run();
    if (returned instanceof Number) {
      trace.succeeded(write.byCount(WriteRun.NO_COUNT, true), text, start, trace.session.now());
      return returned;
    }
    Cursor.Reader reader =
        new Cursor.Reader() {
          @Override
          public void row(ResultSet result) throws SQLException {
            write.add(
                new JdbcRow(result, dialect),
                write.ownOutputs(result.getMetaData().getColumnCount()));
          }

          @Override
          public Effect effect(QueryRun.Ending ending) {
            return write.byReturnedRows(WriteRun.NO_COUNT, ending == QueryRun.Ending.EXHAUSTED);
          }
        };
    leftOpen = true;
    // SQLite commits only when the result has been read.
    return statement.gave(
        returned, trace.openCursor(reader, text, start, dialect == Dialect.SQLITE));
  }

  /** The application's own write has succeeded, so nothing that goes wrong here may reach it. */
  private Effect afterwards(WriteRun write, long count, boolean mayLookUp) {
    if (!write.isIdentified() && count > 0) {
      if (plan.isInsert() && write.generatedKey() != null) {
        return dialect.isMySql()
            ? asksForKeys && mayLookUp
                ? withKeyFrom(statement.target, write, count)
                : byCount(write, count)
            : withLastKey(write, count);
      }
      String lookUp = mayLookUp && !trace.isAutocommit() ? write.lookUp(text) : null;
      if (lookUp != null) {
        return lookUp(write, lookUp, count);
      }
    }
    return byCount(write, count);
  }

  private Effect byCount(WriteRun write, long count) {
    return write.byCount(count, trace.driver.countsFoundRows());
  }

  /** MySQL sends the key with its answer, and its drivers make a new result of it for each call. */
  private Effect withKeyFrom(Statement ran, WriteRun write, long count) {
    try (ResultSet keys = ran.getGeneratedKeys()) {
      return count == 1 && keys.next() ? withKey(write, keys) : byCount(write, count);
    } catch (SQLException e) {
      return byCount(write, count);
    }
  }

  private Effect withLastKey(WriteRun write, long count) {
    String sql = trace.server.lastGeneratedKey();
    if (sql == null || count != 1) {
      return byCount(write, count);
    }
    try (Statement query = trace.connection.createStatement();
        ResultSet key = query.executeQuery(sql)) {
      return key.next() ? withKey(write, key) : byCount(write, count);
    } catch (SQLException e) {
      return byCount(write, count);
    }
  }

  private Effect withKey(WriteRun write, ResultSet key) {
    return write.withGeneratedKey(new JdbcRow(key, dialect));
  }

  private Effect lookUp(WriteRun write, String sql, long count) {
    try (ResultSet rows =
        statement.side.query(sql, text, write.parametersBeforeLookUp(text), false)) {
      while (rows.next()) {
        write.addFound(new JdbcRow(rows, dialect));
      }
      return write.byReturnedRows(count, true);
    } catch (SQLException e) {
      return byCount(write, count);
    }
  }
}
