package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.QueryPlan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.server.JdbcRow;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** Runs one SELECT, with key columns added if it needs them, and opens its cursor. */
final class QueryRunner implements Cursor.Reader {
  private final TracedStatement statement;
  private final ConnectionTrace trace;
  private final QueryPlan plan;
  private final SqlText text;
  private @Nullable QueryRun run;
  private int hidden;
  private @Nullable JdbcRow row;

  QueryRunner(TracedStatement statement, QueryPlan plan, SqlText text) {
    this.statement = statement;
    this.trace = statement.trace;
    this.plan = plan;
    this.text = text;
  }

  @Nullable Object run(Method method, Call call) throws SQLException {
    Statement real = statement.target;
    boolean returnsRows =
        method.getReturnType() == ResultSet.class || method.getReturnType() == boolean.class;
    if (!returnsRows || statement.side.cutsFields()) {
      return unfollowed(call);
    }
    boolean stillReading;
    String withKeys;
    try {
      stillReading = !trace.server.readsAtOnce(real);
      run =
          new QueryRun(
              plan,
              statement.side.parameters.slots(text),
              trace.circumstances(),
              real.getMaxRows());
      withKeys = run.withHiddenKeys(text);
      if (withKeys != null
          && !(statement.side.canRun(text)
              && real.getResultSetConcurrency() == ResultSet.CONCUR_READ_ONLY)) {
        withKeys = null;
      }
    } catch (SQLException | RuntimeException e) {
      return unfollowed(call);
    }
    long start = trace.begin();
    trace.mayReach(plan.reach(), text);
    ResultSet instead;
    Object returned;
    try {
      instead = withKeys == null ? null : queryInstead(withKeys);
      returned = instead == null ? call.run() : instead;
    } catch (SQLException | RuntimeException e) {
      trace.failed(plan.givenUp(Unfollowed.FAILURE).effect(), text, e, start);
      trace.release();
      throw e;
    }
    hidden = instead == null ? 0 : run.useHiddenKeys();
    Cursor cursor = trace.openCursor(this, text, start, stillReading);
    return instead == null
        ? statement.gave(returned, cursor)
        : statement.gaveInstead(method, instead, hidden, cursor);
  }

  /** Null if the server refuses this form, and the application's own can still run. */
  private @Nullable ResultSet queryInstead(String sql) throws SQLException {
    try {
      return statement.side.query(sql, text, 0, true);
    } catch (SQLException e) {
      if (trace.mayFallBack(e)) {
        return null;
      }
      throw e;
    }
  }

  private @Nullable Object unfollowed(Call call) throws SQLException {
    return statement.gave(
        OpaqueRunner.run(trace, plan.givenUp(Unfollowed.RESULT), text, call), null);
  }

  @Override
  public void row(ResultSet result) throws SQLException {
    QueryRun rows = requireNonNull(run);
    if (row == null) {
      row = new JdbcRow(result, trace.dialect);
      if (rows.readsColumns()) {
        rows.checkWidth(result.getMetaData().getColumnCount() - hidden);
      }
    }
    rows.add(row);
  }

  @Override
  public Effect effect(QueryRun.Ending ending) {
    return requireNonNull(run).effect(ending);
  }
}
