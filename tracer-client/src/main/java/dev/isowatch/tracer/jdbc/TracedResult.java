package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Wraps a result: shows each row to its cursor, and hides the columns that the tracer added. */
final class TracedResult extends Forwarding<ResultSet> {
  /** An index that no result has, to get the driver's own error for a hidden column. */
  private static final int NO_COLUMN = Short.MAX_VALUE;

  final @Nullable Cursor cursor;

  private final TracedStatement statement;
  private final ConnectionTrace trace;
  private final int hidden;
  private int shown = -1;

  TracedResult(TracedStatement statement, ResultSet target, int hidden, @Nullable Cursor cursor) {
    super(target, ResultSet.class);
    this.statement = statement;
    this.trace = statement.trace;
    this.hidden = hidden;
    this.cursor = cursor;
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws SQLException {
    if (hidden > 0
        && arguments.length > 0
        && method.getName().startsWith("get")
        && arguments[0] instanceof Integer index
        && index > shown()) {
      arguments[0] = index > shown() + hidden ? index : NO_COLUMN;
    }
    return switch (method.getName()) {
      case "next" -> statement.connection.exclusively(this::next);
      case "close" -> {
        stopWatching(QueryRun.Ending.CLOSED);
        yield forward(method, arguments);
      }
      case "previous", "first", "last", "absolute", "relative", "beforeFirst", "afterLast" -> {
        stopWatching(QueryRun.Ending.UNWATCHED);
        yield forward(method, arguments);
      }
      case "insertRow", "updateRow", "deleteRow" ->
          statement.connection.exclusively(trace.sites.find(), () -> change(method));
      case "getStatement" -> forward(method, arguments) == null ? null : statement.proxy;
      case "getMetaData" ->
          hidden == 0 ? forward(method, arguments) : new HidingMetadata(target.getMetaData()).proxy;
      default -> forward(method, arguments);
    };
  }

  private boolean next() throws SQLException {
    boolean watched = trace.isOpen(cursor);
    boolean more;
    try {
      more = target.next();
    } catch (SQLException e) {
      if (watched) {
        trace.failCursor(e);
      }
      throw e;
    }
    if (trace.dialect == Dialect.SQLITE) {
      trace.noteResult(target, more);
    }
    if (watched && cursor != null && more) {
      try {
        cursor.reader.row(target);
      } catch (SQLException | RuntimeException e) {
        trace.abandonCursor();
      }
    } else if (watched) {
      trace.closeCursor(QueryRun.Ending.EXHAUSTED);
    }
    return more;
  }

  private void stopWatching(QueryRun.Ending ending) {
    if (cursor != null && trace.lock.tryLock()) {
      try {
        if (trace.isOpen(cursor)) {
          trace.closeCursor(ending);
        }
      } finally {
        trace.lock.unlock();
      }
    }
  }

  private @Nullable Object change(Method method) throws SQLException {

    SqlText text = trace.scan("UPDATE (ResultSet." + method.getName() + ")", true);
    trace.prepareFor(text);
    return OpaqueRunner.run(
        trace, Plan.Opaque.anyWrite(Unfollowed.RESULT), text, () -> forward(method, new Object[0]));
  }

  private int shown() throws SQLException {
    if (shown < 0 && !target.isClosed()) {
      shown = target.getMetaData().getColumnCount() - hidden;
    }
    return shown < 0 ? Integer.MAX_VALUE - hidden : shown;
  }

  private final class HidingMetadata extends Forwarding<ResultSetMetaData> {
    HidingMetadata(ResultSetMetaData target) {
      super(target, ResultSetMetaData.class);
    }

    @Override
    @Nullable Object handle(Method method, Object[] arguments) throws SQLException {
      if (method.getName().equals("getColumnCount")) {
        return target.getColumnCount() - hidden;
      }
      if (arguments.length > 0
          && arguments[0] instanceof Integer index
          && index > target.getColumnCount() - hidden) {
        arguments[0] = NO_COLUMN;
      }
      return forward(method, arguments);
    }
  }
}
