package dev.isowatch.tracer.internal.frameworks;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.Wrapper;
import org.apache.tomcat.jdbc.pool.ConnectionPool;
import org.apache.tomcat.jdbc.pool.JdbcInterceptor;
import org.apache.tomcat.jdbc.pool.PooledConnection;
import org.jspecify.annotations.Nullable;

/**
 * Lets {@code unwrap(PGConnection.class)} and the like through Tomcat's pool, which looks only at
 * the class of the connection that it holds, and never asks that connection.
 */
public final class TomcatUnwrapping extends JdbcInterceptor {
  private volatile @Nullable PooledConnection pooled;

  @Override
  public void reset(@Nullable ConnectionPool pool, @Nullable PooledConnection connection) {
    pooled = connection;
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    PooledConnection held = pooled;
    if (held != null
        && method.getDeclaringClass() == Wrapper.class
        && arguments[0] instanceof Class<?> wanted) {
      Connection traced = held.getConnection();
      if (traced != null && !wanted.isInstance(traced) && traced.isWrapperFor(wanted)) {
        return method.getName().equals("unwrap") ? traced.unwrap(wanted) : true;
      }
    }
    return super.invoke(proxy, method, arguments);
  }
}
