package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Watches what pgjdbc sends for an application that holds its own objects, as for COPY.
 *
 * <p>The application must get the driver's real connection from {@code unwrap}, since it may cast
 * it. All that such a connection sends passes through its {@code queryExecutor}, so the hook takes
 * that place. A call that arrives without the trace's lock did not come through the tracer.
 */
final class ProtocolHook implements InvocationHandler {
  private final TracedConnection connection;
  private final ConnectionTrace trace;
  private final Object executor;
  private final Field field;
  private final Object owner;

  private ProtocolHook(TracedConnection connection, Object owner, Field field)
      throws IllegalAccessException {
    this.connection = connection;
    this.trace = connection.trace;
    this.owner = owner;
    this.field = field;
    this.executor = field.get(owner);
  }

  /** Null if this is another driver, or a version that is built in another way. */
  static @Nullable ProtocolHook install(TracedConnection connection) {
    Object owner = connection.trace.driver.connection();
    if (!owner.getClass().getName().equals("org.postgresql.jdbc.PgConnection")) {
      return null;
    }
    try {
      Field field = owner.getClass().getDeclaredField("queryExecutor");
      Field copyManager = owner.getClass().getDeclaredField("copyManager");
      field.setAccessible(true);
      copyManager.setAccessible(true);
      ProtocolHook hook = new ProtocolHook(connection, owner, field);
      field.set(
          owner,
          Proxy.newProxyInstance(
              field.getType().getClassLoader(), new Class<?>[] {field.getType()}, hook));
      copyManager.set(owner, null); // one made earlier has the executor without the hook
      return hook;
    } catch (ReflectiveOperationException | RuntimeException e) {
      return null;
    }
  }

  /** Under a pool the real connection lives on, and will be traced by another. */
  void remove() {
    try {
      field.set(owner, executor);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("the field was set before", e);
    }
  }

  @Override
  public @Nullable Object invoke(Object self, Method method, Object @Nullable [] given)
      throws Throwable {
    Object[] arguments = given == null ? new Object[0] : given;
    String name = method.getName();
    if (!(name.equals("execute") || name.equals("startCopy") || name.equals("fastpathCall"))
        || trace.lock.isHeldByCurrentThread()
        || connection.isClosed()) {
      return forward(executor, method, arguments);
    }
    Call call = () -> Forwarding.call(executor, method, arguments);
    return connection.exclusively(
        trace.sites.find(),
        () ->
            switch (name) {
              case "startCopy" -> copy((String) arguments[0], call);
              case "execute" -> execute(RealDriver.call(arguments[0], "getNativeSql"), call);
              default -> trace.aside("(large object)", call);
            });
  }

  /**
   * The executor reports errors to a handler, so a statement that returns may still have failed.
   */
  private @Nullable Object execute(@Nullable Object sql, Call call) throws SQLException {
    SqlText text = trace.scan(sql instanceof String known ? known : "(a batch)", false);
    Plan plan =
        sql instanceof String
            ? trace.preparation.planAsIs(text)
            : Plan.Opaque.anything(Unfollowed.DRIVER_OBJECT);
    if (plan == Plan.Control.NOTHING) {
      return call.run();
    }
    if (plan == Plan.Control.SETTING && !trace.inTransaction() && trace.isAutocommit()) {
      trace.state.outdateWithLevel(false);
      return call.run();
    }
    Plan.Opaque opaque = plan.givenUp(Unfollowed.DRIVER_OBJECT);
    boolean onlyReads =
        plan == Plan.Control.INSPECTION
            || (opaque.kind() == Plan.Opaque.Kind.ATOMIC
                && opaque.reach().tables().isEmpty()
                && opaque.reach().risks().isEmpty());
    if (onlyReads) {
      return trace.aside("(a query of the driver's)", call);
    }
    trace.closeCursor(QueryRun.Ending.UNWATCHED);
    // Which table a name means is not known here, since the session cannot be asked.
    return OpaqueRunner.run(
        trace,
        opaque.kind() == Plan.Opaque.Kind.ATOMIC
            ? Plan.Opaque.anyWrite(Unfollowed.DRIVER_OBJECT)
            : opaque,
        text,
        call);
  }

  private @Nullable Object copy(String sql, Call call) throws SQLException {
    SqlText text = trace.scan(sql, false);
    Plan.Opaque plan = trace.prepareFor(text).givenUp(Unfollowed.DRIVER_OBJECT);
    if (!trace.isAutocommit() || plan.reach().tables().isEmpty()) {
      return OpaqueRunner.run(trace, plan, text, call);
    }
    // This COPY commits when the application has sent its last row.
    trace.watch.touch();
    Escape.Window window = trace.escape.window(plan.reach().tables(), text.shape());
    try {
      return closingWhenDone(requireNonNull(call.run()), window);
    } catch (SQLException | RuntimeException e) {
      window.close();
      throw e;
    }
  }

  private static Object closingWhenDone(Object operation, Escape.Window window) {
    Set<Class<?>> types = new LinkedHashSet<>();
    for (Class<?> type = operation.getClass(); type != null; type = type.getSuperclass()) {
      types.addAll(List.of(type.getInterfaces()));
    }
    return Proxy.newProxyInstance(
        operation.getClass().getClassLoader(),
        types.toArray(Class<?>[]::new),
        (self, method, arguments) -> {
          try {
            return forward(operation, method, arguments);
          } finally {
            if (!Boolean.TRUE.equals(RealDriver.call(operation, "isActive"))) {
              window.close();
            }
          }
        });
  }

  private static @Nullable Object forward(
      Object target, Method method, Object @Nullable [] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (java.lang.reflect.InvocationTargetException e) {
      throw Objects.requireNonNullElse(e.getCause(), e);
    }
  }
}
