package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.OperationType;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.server.RealDriver;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Wraps a connection. */
final class TracedConnection extends Forwarding<Connection> {
  final ConnectionTrace trace;
  final TransactionControl control;
  private final Map<Savepoint, String> savepoints = new WeakHashMap<>();
  private long savepointCount;
  private @Nullable ProtocolHook hook;
  private volatile boolean closed;
  private boolean closeRecorded;

  TracedConnection(ConnectionTrace trace) {
    super(trace.connection, Connection.class);
    this.trace = trace;
    this.control = new TransactionControl(trace);
  }

  @Override
  void escaped() throws SQLException {
    exclusively(
        () -> {
          if (!watchesProtocol()) {
            trace.closeCursor(QueryRun.Ending.UNWATCHED);
            trace.escape.ofConnection();
          }
          return null;
        });
  }

  /** Whether all that the driver's own objects send is seen. Hold the trace's lock. */
  boolean watchesProtocol() {
    hook = hook == null && !closed ? ProtocolHook.install(this) : hook;
    return hook != null || closed;
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws SQLException {
    Call call = () -> forward(method, arguments);
    return switch (method.getName()) {
      case "createStatement", "prepareStatement", "prepareCall" ->
          new TracedStatement(
                  this,
                  (Statement) requireNonNull(call.run()),
                  method.getReturnType().asSubclass(Statement.class),
                  arguments)
              .proxy;
      case "commit" -> exclusively(() -> control.end(OperationType.COMMIT, false, call));
      case "rollback" ->
          arguments.length == 0
              ? exclusively(() -> control.end(OperationType.ROLLBACK, false, call))
              : savepoint(OperationType.ROLLBACK_TO_SAVEPOINT, unused -> name(arguments[0]), call);
      case "setSavepoint" ->
          savepoint(OperationType.SAVEPOINT, created -> newName(created, arguments), call);
      case "releaseSavepoint" ->
          savepoint(OperationType.RELEASE_SAVEPOINT, unused -> name(arguments[0]), call);
      case "setAutoCommit" ->
          exclusively(() -> control.setAutoCommit((Boolean) arguments[0], call));
      case "setTransactionIsolation" ->
          exclusively(() -> control.setLevel((Integer) arguments[0], call));
      case "setSchema", "setCatalog" -> exclusively(() -> control.setSchema(call));
      case "getSchema", "createArrayOf", "createStruct" ->
          trace.dialect.isMySql() ? call.run() : trace.aside(method.getName(), call);
      // These may talk to the server, and must not be taken for calls past the tracer.
      case "setReadOnly", "setClientInfo", "getTransactionIsolation", "getCatalog" ->
          hook == null ? call.run() : exclusively(call);
      case "getWarnings" -> warnings(call, trace.driver.vendor() == RealDriver.Vendor.MARIADB);
      case "clearWarnings" -> {
        trace.diagnostics.warningsCleared();
        yield call.run();
      }
      case "getMetaData" ->
          new TracedMetadata(this, (DatabaseMetaData) requireNonNull(call.run())).proxy;
      case "close" -> {
        trace.closing();
        yield close(call);
      }
      case "abort" -> close(call);
      default -> call.run();
    };
  }

  /**
   * With {@code ofLastStatement}, the driver would give the warnings of the last statement here.
   */
  @Nullable Object warnings(Call call, boolean ofLastStatement) throws SQLException {
    Object given = call.run();
    Object warnings =
        ofLastStatement && trace.diagnostics.keptWarnings() != null
            ? trace.diagnostics.keptWarnings()
            : given;
    if (warnings != null) {
      trace.diagnostics.warningsShown();
    }
    return warnings;
  }

  /**
   * Runs something that uses the trace. JDBC lets another thread close the connection meanwhile.
   */
  @Nullable Object exclusively(Call call) throws SQLException {
    return exclusively(null, call);
  }

  /** The same for a statement, whose operations get its {@code site}. */
  @Nullable Object exclusively(@Nullable String site, Call call) throws SQLException {
    trace.lock.lock();
    String outerSite = trace.log.site;
    trace.log.site = site;
    try {
      return call.run();
    } catch (SQLException e) {
      throw trace.state.disconnection.inPlaceOf(e);
    } finally {
      trace.log.site = outerSite;
      trace.lock.unlock();
      if (closed) {
        recordClose();
      }
    }
  }

  boolean isClosed() {
    return closed;
  }

  private @Nullable Object savepoint(OperationType type, Function<Object, String> name, Call call)
      throws SQLException {
    return exclusively(
        () -> {
          if (closed) {
            return call.run();
          }
          trace.prepareFor(trace.scan("SAVEPOINT s", true));
          return control.savepoint(type, name, call);
        });
  }

  private @Nullable Object close(Call call) throws SQLException {
    Object result = call.run();
    closed = true;
    recordClose();
    return result;
  }

  private void recordClose() {
    if (trace.lock.tryLock()) {
      try {
        if (!closeRecorded) {
          closeRecorded = true;
          if (hook != null) {
            hook.remove();
          }
          trace.closed();
        }
      } finally {
        trace.lock.unlock();
      }
    }
  }

  private String newName(Object savepoint, Object[] arguments) {
    String name =
        arguments.length > 0
            ? control.savepointName(String.valueOf(arguments[0]))
            : "unnamed " + ++savepointCount;
    savepoints.put((Savepoint) savepoint, name);
    return name;
  }

  private String name(Object savepoint) {
    return savepoints.getOrDefault((Savepoint) savepoint, "");
  }
}
