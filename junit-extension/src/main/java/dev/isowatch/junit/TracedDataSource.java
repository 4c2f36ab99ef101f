package dev.isowatch.junit;

import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.ExtensionConfigurationException;

/**
 * A source whose connections are traced while a test with {@link CheckIsolation} runs, and are the
 * real source's own at other times. Thread-safe.
 *
 * <p>It is for an application that is put together before its test begins. Wrap the pool in it, and
 * give the same object to the application and to the test's field.
 */
@API(status = API.Status.STABLE)
public final class TracedDataSource implements DataSource {
  private final DataSource real;

  // Guarded by this.
  private final List<Connection> handedOut = new ArrayList<>();
  private @Nullable JdbcTracer tracer;

  public TracedDataSource(DataSource real) {
    this.real = Objects.requireNonNull(real);
  }

  DataSource untraced() {
    return real;
  }

  /** Refuses if an older connection is open, as its unseen writes could cause a false alarm. */
  synchronized void startTracing(JdbcTracer next) throws SQLException {
    if (tracer != null) {
      throw new ExtensionConfigurationException(
          "@CheckIsolation: another test is tracing this source. Run them one after the other.");
    }
    forgetClosed();
    if (!handedOut.isEmpty()) {
      throw new ExtensionConfigurationException(
          "@CheckIsolation: a connection from before this test is still open, and would not be"
              + " traced. Close it. If a pool holds it, put the TracedDataSource around the pool.");
    }
    tracer = next;
  }

  synchronized void stopTracing() {
    tracer = null;
  }

  @Override
  public Connection getConnection() throws SQLException {
    return handOut(real.getConnection());
  }

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    return handOut(real.getConnection(user, password));
  }

  private Connection handOut(Connection connection) throws SQLException {
    try {
      JdbcTracer current = remember(connection);
      return current == null ? connection : current.wrap(connection);
    } catch (SQLException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  /** Returns the tracer that the connection belongs to. */
  private synchronized @Nullable JdbcTracer remember(Connection connection) throws SQLException {
    forgetClosed();
    handedOut.add(connection);
    return tracer;
  }

  private void forgetClosed() throws SQLException {
    for (int i = handedOut.size() - 1; i >= 0; i--) {
      if (handedOut.get(i).isClosed()) {
        handedOut.remove(i);
      }
    }
  }

  @Override
  public PrintWriter getLogWriter() throws SQLException {
    return real.getLogWriter();
  }

  @Override
  public void setLogWriter(PrintWriter out) throws SQLException {
    real.setLogWriter(out);
  }

  @Override
  public int getLoginTimeout() throws SQLException {
    return real.getLoginTimeout();
  }

  @Override
  public void setLoginTimeout(int seconds) throws SQLException {
    real.setLoginTimeout(seconds);
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    return real.getParentLogger();
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    return type.isInstance(this) ? type.cast(this) : real.unwrap(type);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return type.isInstance(this) || real.isWrapperFor(type);
  }
}
