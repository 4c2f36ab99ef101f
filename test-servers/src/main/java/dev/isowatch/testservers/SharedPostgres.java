package dev.isowatch.testservers;

import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;

/**
 * One embedded PostgreSQL for all tests of a JVM, each of which gets a database of its own. It
 * starts on first use, and stops with Java.
 */
final class SharedPostgres {
  private static final EmbeddedDatabase SERVER = EmbeddedDatabase.start("postgresql");

  private SharedPostgres() {}

  static TestServer newDatabase() {
    String name = "test_" + UUID.randomUUID().toString().replace("-", "");
    execute("CREATE DATABASE " + name);
    return new TestServer(
        "postgresql",
        SERVER.url().replace("/postgres?", "/" + name + "?"),
        () -> execute("DROP DATABASE " + name + " WITH (FORCE)"));
  }

  private static void execute(String sql) {
    try (Connection connection = DriverManager.getConnection(SERVER.url());
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException("the shared PostgreSQL refused " + sql, e);
    }
  }
}
