package dev.isowatch.servers;

import dev.isowatch.console.Secrets;
import dev.isowatch.console.UserError;
import dev.isowatch.workload.Connector;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Opens plain connections to one JDBC URL. Its errors hold no password. */
public final class Database implements Connector {
  private static final int LOGIN_SECONDS = 20;
  private static final String MYSQL = "jdbc:mysql:";

  /** It logs a URL that it cannot parse, password and all. Held, or Java forgets its level. */
  private static final Logger POSTGRESQL_LOG = Logger.getLogger("org.postgresql");

  private final Driver driver;
  private final String url;
  private final Properties credentials = new Properties();
  private final Secrets secrets;

  private Database(Driver driver, String url, Secrets secrets) {
    this.driver = driver;
    this.url = url;
    this.secrets = secrets;
  }

  public static Database at(String url) {
    return at(url, null, null, List.of());
  }

  /** Finds the URL's driver, in the jars first. Throws a {@link UserError} if there is none. */
  public static Database at(
      String url, @Nullable String user, @Nullable String password, List<Path> driverJars) {
    POSTGRESQL_LOG.setLevel(Level.OFF);
    DriverManager.setLoginTimeout(LOGIN_SECONDS);
    Secrets secrets = Secrets.of(url, password);
    List<Driver> drivers = driversIn(driverJars);
    DriverManager.drivers().forEach(drivers::add);
    // MariaDB's driver speaks to MySQL too, but takes only its own URLs.
    List<String> spellings = List.of(url, url.replaceFirst("^" + MYSQL, "jdbc:mariadb:"));
    for (String spelling : spellings) {
      for (Driver driver : drivers) {
        if (accepts(driver, spelling)) {
          Database database = new Database(driver, spelling, secrets);
          database.set("user", user);
          database.set("password", password);
          return database;
        }
      }
    }
    throw new UserError(
        "no JDBC driver takes the URL "
            + secrets.hide(url)
            + "; check its form, or add the database's driver with --driver-jar");
  }

  private void set(String name, @Nullable String value) {
    if (value != null) {
      credentials.setProperty(name, value);
    }
  }

  private static boolean accepts(Driver driver, String url) {
    try {
      return driver.acceptsURL(url);
    } catch (SQLException | RuntimeException malformed) {
      return false;
    }
  }

  /** The jars do not see isowatch's own drivers, so they may hold another release of one. */
  private static List<Driver> driversIn(List<Path> jars) {
    List<Driver> drivers = new ArrayList<>();
    if (jars.isEmpty()) {
      return drivers;
    }
    try {
      List<URL> urls = new ArrayList<>();
      for (Path jar : jars) {
        if (!Files.isRegularFile(jar)) {
          throw new UserError("--driver-jar: " + jar + " is not a file");
        }
        urls.add(jar.toUri().toURL());
      }
      ClassLoader loader =
          new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
      ServiceLoader.load(Driver.class, loader).forEach(drivers::add);
    } catch (MalformedURLException | ServiceConfigurationError | LinkageError e) {
      throw new UserError("--driver-jar: cannot load a driver from " + jars + ": " + e, e);
    }
    if (drivers.isEmpty()) {
      throw new UserError("--driver-jar: there is no JDBC driver in " + jars);
    }
    return drivers;
  }

  @Override
  public Connection connect() throws SQLException {
    try {
      Connection connection = driver.connect(url, (Properties) credentials.clone());
      if (connection == null) {
        throw new SQLException("the driver does not understand the URL");
      }
      return connection;
    } catch (SQLException e) {
      throw hidden(e, e.getSQLState());
    } catch (RuntimeException e) {
      throw hidden(e, null);
    }
  }

  /** Without the cause, whose message would be printed with a stack trace. */
  private SQLException hidden(Exception e, @Nullable String state) {
    return new SQLException(secrets.hide(e.getMessage() == null ? "" + e : e.getMessage()), state);
  }
}
