package dev.isowatch.tracer.programs;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Connections to PostgreSQL that outlive a program, since opening one costs more than running it. A
 * pool library would not do: it keeps the session's settings and temporary tables.
 */
final class Spares implements AutoCloseable {
  private final Deque<Connection> idle = new ArrayDeque<>();

  /** A session as good as new. Every call must give the same URL. */
  Connection lend(String url) throws SQLException {
    // With its cache, the driver would switch to binary values after a text's fifth program.
    Connection real =
        idle.isEmpty()
            ? DriverManager.getConnection(url + "&preparedStatementCacheQueries=0")
            : idle.pop();
    AtomicBoolean returned = new AtomicBoolean();
    return (Connection)
        Proxy.newProxyInstance(
            real.getClass().getClassLoader(),
            real.getClass().getInterfaces(),
            (proxy, method, arguments) -> {
              if (method.getName().equals("close")) {
                if (!returned.getAndSet(true)) {
                  takeBack(real);
                }
                return null;
              }
              if (method.getName().equals("isClosed") && returned.get()) {
                return true;
              }
              try {
                return method.invoke(real, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  private void takeBack(Connection real) throws SQLException {
    try (Statement statement = real.createStatement()) {
      // The driver rolls back only if a transaction is open, however that was begun.
      real.setAutoCommit(false);
      real.rollback();
      real.setAutoCommit(true);
      real.setReadOnly(false);
      statement.execute("DISCARD ALL");
      real.clearWarnings();
      idle.push(real);
    } catch (SQLException broken) {
      real.close();
    }
  }

  @Override
  public void close() throws SQLException {
    while (!idle.isEmpty()) {
      idle.pop().close();
    }
  }
}
