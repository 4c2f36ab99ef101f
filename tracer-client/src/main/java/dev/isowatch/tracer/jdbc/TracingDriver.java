package dev.isowatch.tracer.jdbc;

import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Statistics;
import dev.isowatch.tracer.internal.server.Failures;
import dev.isowatch.tracer.internal.server.RealDrivers;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Logger;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The JDBC driver for {@code jdbc:isowatch:postgresql://...} and the like. It has the real driver
 * connect, and traces the connection. docs/tracer.md gives the settings.
 */
@API(status = API.Status.STABLE)
public final class TracingDriver implements Driver {
  /** A pool may make a driver of its own by class name, and must still share the recorders. */
  private static final TracingDriver SHARED = register();

  private static final long NANOS_FOR_A_SERVER_TO_NOTICE = TimeUnit.MILLISECONDS.toNanos(200);

  /** One for each recorder, by its settings. */
  private final Map<Map<String, String>, JdbcTracer> tracers = new ConcurrentHashMap<>();

  private static TracingDriver register() {
    TracingDriver driver = new TracingDriver();
    try {
      DriverManager.registerDriver(driver);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
    return driver;
  }

  /** What each recorder that the driver has opened has done so far. */
  public static List<Statistics> statistics() {
    return SHARED.tracers.values().stream().map(tracer -> tracer.recorder.statistics()).toList();
  }

  @Override
  public @Nullable Connection connect(String url, @Nullable Properties info) throws SQLException {
    if (!acceptsURL(url)) {
      return null;
    }
    DriverUrl parsed;
    DriverSettings settings;
    JdbcTracer tracer;
    try {
      parsed = parse(url, info);
      settings = DriverSettings.of(parsed.settings());
      tracer = SHARED.tracer(settings);
    } catch (IllegalArgumentException | IllegalStateException | UncheckedIOException e) {
      throw new SQLException("isowatch: " + e.getMessage(), "08001", e);
    }
    Driver real = realDriver(parsed);
    OwnConnection.Opener opener = () -> real.connect(parsed.url(), parsed.properties());
    Connection connection = connect(opener, tracer);
    return connection == null
        ? null
        : tracer.wrapOrClose(
            connection,
            parsed.database(),
            parsed.properties().getProperty("user", ""),
            settings.ownConnection() ? opener : null);
  }

  /** If the tracer's own connection has taken the last free place, the application gets it. */
  private static @Nullable Connection connect(OwnConnection.Opener opener, JdbcTracer tracer)
      throws SQLException {
    try {
      return opener.open();
    } catch (SQLException e) {
      if (!Failures.isOutOfConnections(e) || !tracer.yieldConnections()) {
        throw e;
      }
      LockSupport.parkNanos(NANOS_FOR_A_SERVER_TO_NOTICE);
      return opener.open();
    }
  }

  private synchronized JdbcTracer tracer(DriverSettings settings) {
    JdbcTracer known = tracers.get(settings.ofRecorder());
    if (known != null) {
      return known;
    }
    JdbcTracer tracer =
        new JdbcTracer(Recorder.open(settings.ofRecorder()), settings.namesEveryDatabase());
    tracers.put(settings.ofRecorder(), tracer);
    Runnable close =
        () -> {
          tracer.finish();
          tracer.recorder.close();
        };
    Runtime.getRuntime().addShutdownHook(new Thread(close, "isowatch-close"));
    return tracer;
  }

  /** {@code DriverManager.getConnection} would put the URL, password and all, in its error. */
  private static Driver realDriver(DriverUrl url) throws SQLException {
    try {
      return DriverManager.getDriver(url.url());
    } catch (SQLException notYetRegistered) {
      RealDrivers.register();
    }
    try {
      return DriverManager.getDriver(url.url());
    } catch (SQLException e) {
      throw new SQLException(
          "isowatch: no JDBC driver for jdbc:"
              + url.url().split(":", 3)[1]
              + " is on the class path, or it refuses the URL's form",
          "08001",
          e);
    }
  }

  private static DriverUrl parse(String url, @Nullable Properties info) {
    return DriverUrl.parse(
        url, info == null ? new Properties() : info, System.getProperties(), System.getenv());
  }

  @Override
  public boolean acceptsURL(@Nullable String url) {
    return url != null && url.startsWith(DriverUrl.PREFIX);
  }

  @Override
  public DriverPropertyInfo[] getPropertyInfo(String url, @Nullable Properties info)
      throws SQLException {
    DriverUrl parsed;
    try {
      parsed = parse(url, info);
    } catch (IllegalArgumentException e) {
      throw new SQLException("isowatch: " + e.getMessage(), "08001", e);
    }
    return realDriver(parsed).getPropertyInfo(parsed.url(), parsed.properties());
  }

  @Override
  public int getMajorVersion() {
    return 0;
  }

  @Override
  public int getMinorVersion() {
    return 1;
  }

  @Override
  public boolean jdbcCompliant() {
    return false;
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    throw new SQLFeatureNotSupportedException();
  }
}
