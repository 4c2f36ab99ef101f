package dev.isowatch.tracer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.testservers.TestServer;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The real servers show what their vendors intend, and muting its name leaves nothing else. */
class DesignedAnomaliesIT {
  @TempDir Path folder;

  @Test
  void innoDbDropsTheSnapshotAtASavepoint() throws Exception {
    shows(
        "mariadb",
        "snapshot dropped by savepoint",
        "A SAVEPOINT s",
        "A SELECT id, v FROM t",
        "B UPDATE t SET v = 1 WHERE id = 1",
        "A ROLLBACK TO SAVEPOINT s",
        "A SELECT id, v FROM t");
  }

  @Test
  void postgresqlShowsAReinsertedKeyTwice() throws Exception {
    shows(
        "postgresql",
        "reinserted key shows twice",
        "A SELECT id, v FROM t",
        "B DELETE FROM t WHERE id = 1",
        "A INSERT INTO t VALUES (1, 1)",
        "A SELECT id, v FROM t");
  }

  /** A's lines make one transaction at repeatable read, and each of B's commits at once. */
  private void shows(String product, String anomaly, String... lines) throws Exception {
    Path trace = folder.resolve("designed.trace");
    try (TestServer database = TestServer.database(product);
        Connection plain = DriverManager.getConnection(database.url());
        Statement setUp = plain.createStatement();
        Recorder recorder = Recorder.open(Map.of("file", trace.toString()))) {
      setUp.execute("CREATE TABLE t (id INT PRIMARY KEY, v INT)");
      setUp.execute("INSERT INTO t VALUES (1, 0)");
      JdbcTracer tracer = new JdbcTracer(recorder);
      try (Connection a = tracer.wrap(DriverManager.getConnection(database.url()));
          Connection b = tracer.wrap(DriverManager.getConnection(database.url()))) {
        a.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
        a.setAutoCommit(false);
        for (String line : lines) {
          try (Statement statement = (line.startsWith("A") ? a : b).createStatement()) {
            if (statement.execute(line.substring(2))) {
              ResultSet rows = statement.getResultSet();
              while (rows.next()) {
                assertThat(rows.getInt(1)).isEqualTo(1);
              }
            }
          }
        }
        a.commit();
      }
    }
    assertThat(Checks.json("--db " + product, trace).get("violations").findValuesAsText("anomaly"))
        .isEqualTo(List.of(anomaly));
    assertThat(
            Checks.report("--db " + product + " --mute " + anomaly.replace(' ', '-'), trace)
                .exitCode())
        .isZero();
  }
}
