package dev.isowatch.tracer.programs;

import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A database that one thread empties and fills at will. */
public final class Sandbox implements AutoCloseable {
  private static final Pattern URL = Pattern.compile("jdbc:\\w+:(//[^/]+/)[^?]*\\??(.*)");

  private final boolean postgresql;
  private final String serverUrl;
  private final String address;
  private final String parameters;
  private final String name;

  /** The embedded MariaDB's user has rights on one database, and can create no other. */
  private final boolean confined;

  private final Connection admin;
  private final boolean mysqlServer;
  private final Spares spares = new Spares();
  private List<String> intactSetup = List.of();
  private int generation;

  /** Creates databases under new names on the server, and touches no other. */
  static Sandbox on(String serverUrl) throws SQLException {
    return new Sandbox(serverUrl, false);
  }

  /** An embedded MariaDB holds only one sandbox at a time. */
  static Sandbox in(EmbeddedDatabase server) throws SQLException {
    return new Sandbox(server.url(), server.url().startsWith("jdbc:mariadb:"));
  }

  private Sandbox(String serverUrl, boolean confined) throws SQLException {
    Matcher url = URL.matcher(serverUrl);
    if (!url.matches()) {
      throw new IllegalArgumentException("a URL must look like jdbc:DRIVER://HOST:PORT/?user=NAME");
    }
    this.serverUrl = serverUrl;
    this.confined = confined;
    postgresql = serverUrl.startsWith("jdbc:postgresql:");
    address = url.group(1);
    parameters = url.group(2);
    name = confined ? "isowatch" : "isowatch" + UUID.randomUUID().toString().substring(0, 8);
    if (postgresql) {
      onServer("CREATE DATABASE " + name);
      onServer("ALTER DATABASE " + name + " SET synchronous_commit = off");
      // The first to wait is then the victim of a deadlock, however slowly the steps follow.
      onServer("ALTER DATABASE " + name + " SET deadlock_timeout = '1s'");
      admin = DriverManager.getConnection(url(Driver.POSTGRESQL));
    } else {
      admin = DriverManager.getConnection("jdbc:mariadb:" + address + "?" + parameters);
      execute(admin, "SET foreign_key_checks = 0, lock_wait_timeout = 60");
    }
    mysqlServer = admin.getMetaData().getDatabaseProductName().equals("MySQL");
  }

  /** Whether MySQL's own server stands in MariaDB's place. */
  public boolean mysqlServer() {
    return mysqlServer;
  }

  public boolean postgresql() {
    return postgresql;
  }

  /** Whether there is a second schema or database, which scripts call {@code $other}. */
  public boolean hasOther() {
    return !confined;
  }

  String name() {
    return name;
  }

  public Connection admin() {
    return admin;
  }

  Spares spares() {
    return spares;
  }

  String expand(String sql) {
    return sql.replace("$db", postgresql ? "public" : name)
        .replace("$other", postgresql ? "s1" : name + "b");
  }

  private String url(Driver driver) {
    return "jdbc:" + driver.scheme() + ":" + address + name + "?" + parameters;
  }

  /** The URL of a script's connections. A statement that hangs fails after half a minute. */
  String url(Driver driver, Script script) {
    String options = script.header("options").isEmpty() ? "" : "&" + script.header("options");
    if (postgresql) {
      String waits = script.neverWaits() ? "&options=-c%20lock_timeout=1" : "";
      return url(driver) + "&sslmode=disable&socketTimeout=30" + waits + options;
    }
    // A TLS handshake takes longer than a program.
    return url(driver)
        + (driver == Driver.MYSQL ? "&sslMode=DISABLED" : "")
        + "&socketTimeout=30000&sessionVariables=innodb_lock_wait_timeout="
        + (script.neverWaits() ? "0,lock_wait_timeout=0" : "50")
        + options;
  }

  /** A connection for setting up, with the server's own settings. */
  public Connection connect() throws SQLException {
    return DriverManager.getConnection(url(postgresql ? Driver.POSTGRESQL : Driver.MARIADB));
  }

  /** Leaves the database as the script's setup makes it. */
  void prepare(Script script) throws SQLException {
    if (script.refill().isEmpty() || !script.setup().equals(intactSetup) || !refill(script)) {
      empty();
      // A written setup may change its session, so it gets one of its own.
      try (Connection own = postgresql && !script.refill().isEmpty() ? null : connect()) {
        for (String sql : script.setup()) {
          execute(own == null ? admin : own, sql);
        }
      }
    }
    intactSetup = script.changesSchema() ? List.of() : script.setup();
  }

  private boolean refill(Script script) {
    try {
      for (String sql : script.refill()) {
        execute(admin, sql);
      }
      return true;
    } catch (SQLException cannotBeTruncated) {
      return false;
    }
  }

  /** Says that the database now has the tables of this setup, with any rows. */
  public void holds(List<String> setup) {
    intactSetup = setup;
  }

  /** Changes whenever the tables are dropped. */
  int generation() {
    return generation;
  }

  public void empty() throws SQLException {
    generation++;
    intactSetup = List.of();
    if (postgresql) {
      execute(
          admin,
          "DROP SCHEMA IF EXISTS public, s1, s2 CASCADE; CREATE SCHEMA public;"
              + " GRANT USAGE ON SCHEMA public TO PUBLIC");
      return;
    }
    dropDatabases();
    // The embedded server's default is binary, unlike any that users run.
    execute(admin, "CREATE DATABASE $db" + (confined ? " COLLATE utf8mb4_general_ci" : ""));
    execute(admin, "USE $db");
  }

  private void dropDatabases() throws SQLException {
    if (hasOther()) {
      execute(admin, "DROP DATABASE IF EXISTS $other");
    }
    execute(admin, "DROP DATABASE IF EXISTS $db");
  }

  public void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(expand(sql));
    }
  }

  private void onServer(String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection(serverUrl)) {
      execute(connection, sql);
    }
  }

  @Override
  public void close() throws SQLException {
    try (admin) {
      spares.close();
      if (!postgresql && !confined) {
        dropDatabases();
      }
    }
    if (postgresql) {
      onServer("DROP DATABASE " + name + " WITH (FORCE)");
    }
  }
}
