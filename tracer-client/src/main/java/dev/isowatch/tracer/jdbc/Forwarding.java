package dev.isowatch.tracer.jdbc;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.sql.Wrapper;
import org.jspecify.annotations.Nullable;

/**
 * A JDBC object that passes every call on to the real one, but for those that a subclass takes.
 * Reflection keeps the wrappers short, and right for any JDBC version.
 */
abstract class Forwarding<T> implements InvocationHandler {
  static final Object[] NO_ARGUMENTS = {};

  final T target;
  final T proxy;

  Forwarding(T target, Class<? extends T> type) {
    this.target = target;
    this.proxy =
        type.cast(
            Proxy.newProxyInstance(Forwarding.class.getClassLoader(), new Class<?>[] {type}, this));
  }

  /** Handles a call of the JDBC interface. */
  abstract @Nullable Object handle(Method method, Object[] arguments) throws SQLException;

  /** The application has got hold of the driver's own object. */
  void escaped() throws SQLException {}

  @Override
  public @Nullable Object invoke(Object self, Method method, Object @Nullable [] given)
      throws SQLException {
    Object[] arguments = given == null ? NO_ARGUMENTS : given;
    if (method.getDeclaringClass() == Object.class) {
      return switch (method.getName()) {
        case "equals" -> self == arguments[0];
        case "hashCode" -> System.identityHashCode(self);
        default -> target.toString();
      };
    }
    if (method.getDeclaringClass() == Wrapper.class && method.getName().equals("unwrap")) {
      if (arguments[0] instanceof Class<?> type && type.isInstance(self)) {
        return self;
      }
      Object inner = call(target, method, arguments);
      escaped();
      return inner;
    }
    return handle(method, arguments);
  }

  final @Nullable Object forward(Method method, Object[] arguments) throws SQLException {
    return call(target, method, arguments);
  }

  /** Calls a method, which throws just what it would if it were called directly. */
  static @Nullable Object call(Object object, Method method, Object[] arguments)
      throws SQLException {
    try {
      return method.invoke(object, arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof SQLException failure) {
        throw failure;
      }
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      if (e.getCause() instanceof RuntimeException failure) {
        throw failure;
      }
      throw new SQLException(e.getCause());
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}
