package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.QueryPlan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.plan.WritePlan;
import dev.isowatch.tracer.internal.server.BoundValues;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.CallableStatement;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Wraps a plain, prepared or callable statement, and hands each execution to the right runner. */
final class TracedStatement extends Forwarding<Statement> {
  private static final int NO_RESULT = -1;

  final TracedConnection connection;
  final ConnectionTrace trace;
  final SideStatements side;

  /** The last execution's generated keys tell the tracer which rows it wrote. */
  @Nullable Cursor keysCursor;

  private final boolean callable;
  private final boolean preparedForKeys;
  private final List<BatchRunner.Entry> batch = new ArrayList<>();
  private @Nullable SqlText prepared;

  /** The last execution's result, as the application gets it. */
  private @Nullable TracedResult result;

  /** A side statement ran instead of the application's, so that one has no results to give. */
  private boolean replaced;

  private boolean askedForKeys;
  private boolean resultIsCurrent;
  private boolean escaped;
  private long count = NO_RESULT;

  TracedStatement(
      TracedConnection connection,
      Statement target,
      Class<? extends Statement> type,
      Object[] creation) {
    super(target, type);
    this.connection = connection;
    this.trace = connection.trace;
    this.side =
        new SideStatements(
            trace.connection,
            target,
            type != Statement.class,
            new BoundValues(trace.dialect, trace.driver.vendor()));
    this.prepared = type == Statement.class ? null : trace.scan(String.valueOf(creation[0]), true);
    this.callable = type == CallableStatement.class;
    this.preparedForKeys = prepared != null && asksForKeys(creation);
  }

  @Override
  void escaped() throws SQLException {
    // What the application sets on the driver's statement must not be lost to a side statement.
    side.tieToOriginal();
    connection.exclusively(
        () -> {
          if (!escaped && !connection.watchesProtocol()) {
            escaped = true;
            trace.closeCursor(QueryRun.Ending.UNWATCHED);
            trace.escape.ofStatement();
          }
          return null;
        });
  }

  /**
   * Takes executions ahead of {@link #handle}, as one more frame makes their site dearer to find.
   */
  @Override
  public @Nullable Object invoke(Object self, Method method, Object @Nullable [] given)
      throws SQLException {
    return switch (method.getName()) {
      case "execute", "executeQuery", "executeUpdate", "executeLargeUpdate" ->
          connection.exclusively(
              trace.sites.find(), () -> execute(method, given == null ? NO_ARGUMENTS : given));
      case "executeBatch", "executeLargeBatch" ->
          connection.exclusively(trace.sites.find(), () -> executeBatch(method));
      default -> super.invoke(self, method, given);
    };
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws SQLException {
    String name = method.getName();
    if (name.startsWith("set") || name.equals("closeOnCompletion")) {
      return set(method, arguments);
    }
    return switch (name) {
      case "addBatch", "clearBatch", "clearParameters" -> collect(method, arguments);
      case "getResultSet" ->
          replaced || (resultIsCurrent && result != null)
              ? current(method)
              : wrap(forward(method, arguments), null);
      case "getUpdateCount" ->
          replaced && !target.isClosed() ? (Object) (int) count : forward(method, arguments);
      case "getLargeUpdateCount" ->
          replaced && !target.isClosed() ? (Object) count : forward(method, arguments);
      case "getMoreResults" -> moreResults(method, arguments);
      case "getGeneratedKeys" ->
          wrap(
              call(side.hasKeys() && !askedForKeys ? target : lastToRun(), method, arguments),
              keysCursor);
      case "getWarnings" -> connection.warnings(() -> call(lastToRun(), method, arguments), true);
      case "clearWarnings" -> {
        trace.diagnostics.warningsCleared();
        yield call(lastToRun(), method, arguments);
      }
      case "getMetaData", "getParameterMetaData" ->
          trace.aside(name, () -> forward(method, arguments));
      case "getConnection" -> forward(method, arguments) == null ? null : connection.proxy;
      case "cancel" -> {
        side.cancel();
        yield forward(method, arguments);
      }
      case "close" -> close(method);
      default -> forward(method, arguments);
    };
  }

  private Statement lastToRun() {
    return replaced ? Objects.requireNonNullElse(side.last(), target) : target;
  }

  /** The application's statement ran, and returned this. */
  @Nullable Object gave(@Nullable Object returned, @Nullable Cursor cursor) throws SQLException {
    Object rows =
        Boolean.TRUE.equals(returned) && cursor != null ? target.getResultSet() : returned;
    if (rows instanceof ResultSet real) {
      TracedResult traced = watch(real, 0, cursor);
      return returned instanceof ResultSet ? traced.proxy : returned;
    }
    return returned;
  }

  /** A query with hidden columns ran instead; returns what {@code method} would have. */
  Object gaveInstead(Method method, ResultSet rows, int hidden, Cursor cursor) {
    replaced = true;
    TracedResult traced = watch(rows, hidden, cursor);
    return method.getReturnType() == ResultSet.class ? traced.proxy : (Object) true;
  }

  private TracedResult watch(ResultSet rows, int hidden, @Nullable Cursor cursor) {
    if (cursor != null && !cursor.stillReading && trace.dialect != Dialect.H2) {
      cursor.buffered = rows;
    }
    result = new TracedResult(this, rows, hidden, cursor);
    resultIsCurrent = true;
    return result;
  }

  /** A write ran in another form instead; returns what {@code method} would have. */
  Object changedInstead(Method method, long rows) {
    replaced = true;
    count = rows;
    if (method.getReturnType() == boolean.class) {
      return false;
    }
    return method.getReturnType() == int.class ? (Object) (int) rows : (Object) rows;
  }

  /** A batch runs in another form instead, and leaves this as the update count. */
  void batchedInstead(long rows) {
    replaced = true;
    count = rows;
  }

  private @Nullable Object execute(Method method, Object[] arguments) throws SQLException {
    if (connection.isClosed()
        || trace.connection.isClosed()
        || (arguments.length > 0 && arguments[0] == null)) {
      return forward(method, arguments);
    }
    // Most drivers refuse these, each with its own error, but some run them.
    boolean misused = target.isClosed() || (prepared != null && arguments.length > 0);
    forgetResults();
    askedForKeys = prepared == null ? asksForKeys(arguments) : preparedForKeys;
    SqlText text =
        arguments.length == 0 ? preparedText() : trace.scan((String) arguments[0], false);
    Plan plan = plan(text);
    Call call = () -> forward(method, arguments);
    if (plan instanceof Plan.Control control) {
      return gave(connection.control.run(control, text, call), null);
    }
    if (plan instanceof QueryPlan query && !misused) {
      return new QueryRunner(this, query, text).run(method, call);
    }
    if (plan instanceof WritePlan write && !misused) {
      return new WriteRunner(this, write, text, askedForKeys).run(method, call);
    }
    return gave(OpaqueRunner.run(trace, plan.givenUp(Unfollowed.SYNTAX), text, call), null);
  }

  /** A driver that prepares on the client sends the text anew, in the modes of that time. */
  private SqlText preparedText() {
    SqlText text = requireNonNull(prepared);
    prepared = text.lexicon().equals(trace.state.lexicon()) ? text : trace.scan(text.sql(), true);
    return prepared;
  }

  Plan plan(SqlText text) {
    Plan plan = trace.prepareFor(text);
    return callable && !(plan instanceof Plan.Control) ? plan.givenUp(Unfollowed.SYNTAX) : plan;
  }

  private @Nullable Object executeBatch(Method method) throws SQLException {
    List<BatchRunner.Entry> entries = List.copyOf(batch);
    batch.clear();
    Call call = () -> forward(method, new Object[0]);
    // On a dead connection, asking MariaDB's driver closes the statement, and changes the error.
    boolean closed = !trace.state.disconnection.isReported() && target.isClosed();
    if (entries.isEmpty() || connection.isClosed() || closed) {
      return call.run();
    }
    forgetResults();
    askedForKeys = preparedForKeys;
    return new BatchRunner(this, entries, preparedForKeys).run(method, call);
  }

  private @Nullable Object collect(Method method, Object[] arguments) throws SQLException {
    Object returned = forward(method, arguments);
    switch (method.getName()) {
      case "addBatch" -> {
        SqlText text =
            arguments.length == 0
                ? preparedText()
                : trace.scan(String.valueOf(arguments[0]), false);
        batch.add(
            new BatchRunner.Entry(
                text,
                side.parameters.slots(text),
                arguments.length == 0 && !preparedForKeys ? side.parameters.kept(text) : null));
      }
      case "clearBatch" -> batch.clear();
      default -> side.parameters.clear();
    }
    return returned;
  }

  private @Nullable Object set(Method method, Object[] arguments) throws SQLException {
    boolean binds = method.getDeclaringClass() == PreparedStatement.class;
    // To bind a type of its own, pgjdbc may look that type up on the server.
    boolean exotic =
        binds
            && arguments[1] != null
            && !trace.dialect.isMySql()
            && (!arguments[1].getClass().getName().startsWith("java.")
                || method.getName().endsWith("lob"))
            && !(arguments[1] instanceof byte[]);
    Object returned =
        exotic
            ? trace.aside(method.getName(), () -> forward(method, arguments))
            : forward(method, arguments);
    if (binds) {
      side.parameters.bind(method, arguments);
    } else if (method.getDeclaringClass() == Statement.class) {
      side.set(method, arguments);
    }
    return returned;
  }

  private @Nullable Object current(Method method) throws SQLException {
    if (target.isClosed()) {
      return forward(method, new Object[0]);
    }
    return resultIsCurrent && result != null ? result.proxy : null;
  }

  private @Nullable Object moreResults(Method method, Object[] arguments) throws SQLException {
    resultIsCurrent = false;
    if (!replaced || target.isClosed()) {
      return forward(method, arguments);
    }
    count = NO_RESULT;
    if (result != null
        && !(arguments.length > 0 && arguments[0].equals(Statement.KEEP_CURRENT_RESULT))) {
      result.proxy.close();
    }
    return false;
  }

  private @Nullable Object wrap(@Nullable Object rows, @Nullable Cursor cursor) {
    return rows instanceof ResultSet real ? new TracedResult(this, real, 0, cursor).proxy : rows;
  }

  private @Nullable Object close(Method method) throws SQLException {
    if (trace.lock.tryLock()) {
      try {
        if (trace.isOpen(keysCursor) || (result != null && trace.isOpen(result.cursor))) {
          trace.closeCursor(QueryRun.Ending.CLOSED);
        }
        if (escaped) {
          escaped = false;
          trace.escape.statementClosed();
        }
      } finally {
        trace.lock.unlock();
      }
    }
    try {
      side.close();
    } finally {
      forward(method, new Object[0]);
    }
    return null;
  }

  /**
   * A new execution closes the last one's result, whichever statement gave it. MariaDB's driver
   * does not.
   */
  private void forgetResults() throws SQLException {
    if (result != null
        && trace.driver.vendor() != RealDriver.Vendor.MARIADB
        && !result.target.isClosed()) {
      result.proxy.close();
    }
    result = null;
    keysCursor = null;
    replaced = false;
    resultIsCurrent = false;
    count = NO_RESULT;
  }

  private static boolean asksForKeys(Object[] arguments) {
    return arguments.length == 2
        && !Integer.valueOf(Statement.NO_GENERATED_KEYS).equals(arguments[1]);
  }
}
