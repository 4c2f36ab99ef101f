package dev.isowatch.frameworks;

import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** PostgreSQL and MariaDB for the applications. */
final class Servers implements AutoCloseable {
  enum Driver {
    POSTGRESQL("postgresql", "org.postgresql.Driver", "postgresql"),
    MARIADB("mariadb", "org.mariadb.jdbc.Driver", "mariadb"),
    MYSQL("mysql", "com.mysql.cj.jdbc.Driver", "mariadb");

    final String scheme;
    final String className;
    final String server;

    Driver(String scheme, String className, String server) {
      this.scheme = scheme;
      this.className = className;
      this.server = server;
    }
  }

  private final EmbeddedDatabase postgresql = EmbeddedDatabase.start("postgresql");
  private final EmbeddedDatabase mariadb = EmbeddedDatabase.start("mariadb");

  /** Drops what the applications make, and returns the plain URL, which has parameters. */
  String emptyDatabase(Driver driver) throws SQLException {
    String url = (driver == Driver.POSTGRESQL ? postgresql : mariadb).url();
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(
          "DROP TABLE IF EXISTS account, flyway_schema_history, DATABASECHANGELOG,"
              + " DATABASECHANGELOGLOCK");
    }
    return url.replaceFirst("^jdbc:\\w+", "jdbc:" + driver.scheme);
  }

  @Override
  public void close() {
    postgresql.close();
    mariadb.close();
  }
}
