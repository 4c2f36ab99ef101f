package dev.isowatch.servers.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EmbeddedDatabaseIT {
  @ParameterizedTest
  @CsvSource({
    "postgresql, PostgreSQL",
    "postgresql-12.3, PostgreSQL 12.3",
    "mariadb, MariaDB 11.4",
    "derby, Apache Derby",
    "sqlite, SQLite",
    "sqlite-journal, SQLite",
    "h2, H2"
  })
  void servesUntilClosed(String name, String product) throws SQLException {
    List<ProcessHandle> before = ProcessHandle.current().descendants().toList();
    String url;
    try (EmbeddedDatabase database = EmbeddedDatabase.start(name)) {
      url = database.url();
      try (Connection connection = DriverManager.getConnection(url);
          Statement statement = connection.createStatement()) {
        var server = connection.getMetaData();
        assertThat(server.getDatabaseProductName() + " " + server.getDatabaseProductVersion())
            .startsWith(product);
        statement.execute("CREATE TABLE t (id INT PRIMARY KEY)");
      }
      assertThat(insert(url, 1)).isEqualTo(1);
    }
    assertThatThrownBy(() -> insert(url, 2)).isInstanceOf(SQLException.class);
    assertThat(ProcessHandle.current().descendants()).isSubsetOf(before);
  }

  private static int insert(String url, int id) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      return statement.executeUpdate("INSERT INTO t VALUES (" + id + ")");
    }
  }
}
