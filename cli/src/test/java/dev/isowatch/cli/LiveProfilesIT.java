package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.testservers.TestServer;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real databases keep their own profiles. Each run is also held to more than was promised, which
 * shows that it was contended enough for the check to fail.
 */
@Tag("long")
class LiveProfilesIT {
  private static final String H2_WITHOUT_CACHE = ";OPTIMIZE_REUSE_RESULTS=FALSE";

  @TempDir Path folder;

  @Test
  void postgresql() throws IOException {
    try (TestServer database = TestServer.database("postgresql")) {
      keeps("postgresql", database.url(), "serializable", "upserts");
      Path weak = keeps("postgresql", database.url(), "repeatable-read", "upserts");
      breaks(weak, "postgresql", "serializable", "SC");
    }
  }

  @Test
  void mariadbWithTheSwitchOnAndOff() throws IOException {
    try (TestServer database = TestServer.database("mariadb")) {
      String url = database.url() + "&sessionVariables=innodb_snapshot_isolation=ON";
      Path on = keeps("mariadb-snapshot-isolation", url, "repeatable-read", "upserts");
      assertValid(check(on, "mariadb", "repeatable-read"));
      Path off = keeps("mariadb", database.url(), "repeatable-read", "upserts");
      breaks(off, "mariadb-snapshot-isolation", "repeatable-read", "FUW");
    }
  }

  @Test
  void derby() throws IOException {
    keeps("derby", "embedded:derby", "serializable", "ycsb-a");
    Path committed = keeps("derby", "embedded:derby", "read-committed", "ycsb-a");
    breaks(committed, "derby", "repeatable-read", "ME");
    Path dirty = keeps("derby", "embedded:derby", "read-uncommitted", "ycsb-a");
    breaks(dirty, "derby", "read-committed", "CR", "ME");
  }

  @Test
  void sqliteInBothJournalModes() throws IOException {
    keeps("sqlite", "embedded:sqlite-journal", "serializable", "upserts");
    Path wal = keeps("sqlite", "embedded:sqlite", "serializable", "upserts");
    breaks(wal, "derby", "serializable", "CR", "ME"); // readers of a log lock nothing
  }

  @Test
  void h2() throws IOException {
    Path committed = keeps("h2", "embedded:h2", "read-committed", "upserts");
    breaks(committed, "h2", "snapshot", "CR");
    breaks(committed, "sqlite", "serializable", "ME");
    keeps("h2", "jdbc:h2:mem:live;DB_CLOSE_DELAY=-1" + H2_WITHOUT_CACHE, "snapshot", "upserts");
  }

  /** A real bug, described in docs/profiles.md. A release of H2 that mends it fails this test. */
  @Test
  void h2ServesACachedResultAfterARollback() throws Exception {
    breaks(rereadAfterRollback("cached", ""), "h2", "snapshot", "CR");
    assertThat(check(rereadAfterRollback("uncached", H2_WITHOUT_CACHE), "h2", "snapshot").code())
        .isZero();
  }

  private Path rereadAfterRollback(String name, String settings) throws Exception {
    Path trace = folder.resolve(name + ".trace");
    String url = "jdbc:h2:mem:" + name + settings;
    try (Connection plain = DriverManager.getConnection(url);
        Statement setUp = plain.createStatement();
        Recorder recorder = Recorder.open(Map.of("file", trace.toString()))) {
      setUp.execute("CREATE TABLE t (id INT PRIMARY KEY, v INT)");
      JdbcTracer tracer = new JdbcTracer(recorder);
      try (Connection reader = tracer.wrap(DriverManager.getConnection(url));
          Connection writer = tracer.wrap(DriverManager.getConnection(url));
          Statement write = writer.createStatement();
          PreparedStatement read = reader.prepareStatement("SELECT id, v FROM t WHERE id = 1")) {
        write.executeUpdate("INSERT INTO t VALUES (1, 0)");
        reader.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
        reader.setAutoCommit(false);
        fetch(read);
        write.executeUpdate("UPDATE t SET v = 1 WHERE id = 1");
        fetch(read);
        reader.rollback();
        fetch(read);
        reader.commit();
      }
    }
    return trace;
  }

  private static void fetch(PreparedStatement query) throws SQLException {
    try (ResultSet rows = query.executeQuery()) {
      assertThat(rows.next()).isTrue();
      assertThat(rows.next()).isFalse();
    }
  }

  @Test
  void rocksdbThroughTheRecordingApi() throws Exception {
    Path locking = RocksClients.record(false, true, folder.resolve("locking"));
    assertValid(check(locking, "rocksdb", "snapshot"));
    Path optimistic = RocksClients.record(true, true, folder.resolve("optimistic"));
    assertValid(check(optimistic, "rocksdb-optimistic", "snapshot"));
    breaks(optimistic, "rocksdb", "snapshot", "ME");
    Path weak = RocksClients.record(false, false, folder.resolve("weak"));
    breaks(weak, "rocksdb", "snapshot", "FUW");
    breaks(weak, "rocksdb-optimistic", "snapshot", "FUW");
  }

  /** Runs under the profile that the server picks, and returns the trace. */
  private Path keeps(String profile, String url, String level, String workload) throws IOException {
    Path trace = folder.resolve(profile + "-" + level + ".trace");
    Run run =
        Run.of(
            "run",
            "--duration=2s",
            "--format=json",
            "--url=" + url,
            "--level=" + level,
            "--workload=" + workload,
            "--save=" + trace);
    assertValid(run);
    assertThat(run.json().get("contract").asText()).isEqualTo(profile + " at " + level);
    return trace;
  }

  private static Run check(Path trace, String profile, String level) {
    return Run.of("check", trace, "--db", profile, "--level", level, "--format", "json");
  }

  private static void assertValid(Run run) throws IOException {
    assertThat(run.code()).as(run.out() + run.err()).isZero();
    JsonNode report = run.json();
    assertThat(report.get("checkedOperations").asDouble())
        .isGreaterThan(0.9 * report.get("operations").asLong());
  }

  private static void breaks(Path trace, String profile, String level, String... mechanisms)
      throws IOException {
    assertThat(check(trace, profile, level).json().findValuesAsText("mechanism"))
        .as("%s held to %s at %s", trace.getFileName(), profile, level)
        .containsAnyOf(mechanisms);
  }
}
