package dev.isowatch.tracer.programs;

import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import picocli.CommandLine.Option;

/** Gives out sandboxes, on the servers that the options name or else on embedded ones. */
final class Servers implements AutoCloseable {
  /** It would log a summary for every trace. Held, or Java forgets its level. */
  private static final Logger TRACER_LOG = Logger.getLogger("dev.isowatch.tracer");

  @Option(
      names = "--postgresql",
      paramLabel = "URL",
      description = "A server on which a superuser may create databases. Default: embedded.")
  String postgresqlUrl;

  @Option(
      names = "--mariadb",
      paramLabel = "URL",
      description = "The same for MariaDB, or MySQL in its place.")
  String mariadbUrl;

  private final List<EmbeddedDatabase> started = new ArrayList<>();
  private EmbeddedDatabase postgresql;

  /** For a main class, before it connects: failed statements are the usual thing here. */
  static void quietLogs() {
    TRACER_LOG.setLevel(Level.WARNING);
    System.setProperty("mariadb.logging.disable", "true");
  }

  synchronized Sandbox sandbox(Driver driver) throws SQLException {
    if (driver != Driver.POSTGRESQL) {
      return mariadbUrl == null ? Sandbox.in(start("mariadb")) : Sandbox.on(mariadbUrl);
    }
    if (postgresqlUrl != null) {
      return Sandbox.on(postgresqlUrl);
    }
    if (postgresql == null) {
      postgresql = start("postgresql");
      cheapenLogin(postgresql.url());
    }
    return Sandbox.in(postgresql);
  }

  /** Hashing the password 4,096 times would be most of the cost of a connection. */
  private static void cheapenLogin(String url) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute("SET scram_iterations = 1");
      statement.execute("ALTER ROLE isowatch PASSWORD '" + url.split("password=", -1)[1] + "'");
    }
  }

  private EmbeddedDatabase start(String name) {
    EmbeddedDatabase server = EmbeddedDatabase.start(name);
    started.add(server);
    return server;
  }

  @Override
  public synchronized void close() {
    started.forEach(EmbeddedDatabase::close);
  }
}
