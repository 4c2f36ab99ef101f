package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** PostgreSQL and its traced applications, each killed under load. */
@Timeout(900)
@EnabledIfSystemProperty(named = "slow", matches = "true")
final class CrashIT {
  private static final String STREAM = "crash";

  /** Updates rows on four connections for ever, and connects again after any error. */
  static final class Application {
    private Application() {}

    public static void main(String[] args) {
      for (int i = 0; i < 4; i++) {
        new Thread(() -> work(args[0], new Random())).start();
      }
    }

    private static void work(String url, Random random) {
      while (true) {
        try (Connection connection = DriverManager.getConnection(url);
            PreparedStatement read = connection.prepareStatement("SELECT v FROM t WHERE id = ?");
            PreparedStatement write =
                connection.prepareStatement("UPDATE t SET v = ? WHERE id = ?")) {
          connection.setAutoCommit(false);
          connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
          while (true) {
            read.setInt(1, random.nextInt(200));
            try (ResultSet rows = read.executeQuery()) {
              while (rows.next()) {
                rows.getLong(1);
              }
            }
            write.setLong(1, random.nextLong());
            write.setInt(2, random.nextInt(200));
            write.executeUpdate();
            LockSupport.parkNanos(20_000_000); // So that a kill finds transactions open.
            connection.commit();
          }
        } catch (SQLException e) {
          LockSupport.parkNanos(100_000_000);
        }
      }
    }
  }

  @Test
  void neitherCrashIsAFalseAlarm(@TempDir Path folder) throws Exception {
    Rig rig = new Rig(folder);
    try (EmbeddedDatabase database = EmbeddedDatabase.start("postgresql")) {
      try {
        crash(rig, database.url());
      } finally {
        rig.stop();
      }
    }
  }

  private static void crash(Rig rig, String url) throws Exception {
    Child oracle =
        rig.processes.start(Rig.words("oracle --port 0 --dir", rig.folder.resolve("oracle")));
    Child node =
        rig.node(STREAM, "node", "--db postgresql --level serializable --shards 2 --lease 15");
    Path data;
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      // Without this a crash loses commits, and that would be a true alarm.
      statement.execute("SET synchronous_commit = on");
      statement.execute("ALTER ROLE isowatch SET synchronous_commit = on");
      statement.execute("CREATE TABLE t (id INT PRIMARY KEY, v BIGINT)");
      statement.execute("INSERT INTO t SELECT generate_series(0, 199), 0");
      try (ResultSet rows = statement.executeQuery("SHOW data_directory")) {
        assertThat(rows.next()).isTrue();
        data = Path.of(rows.getString(1));
      }
    }
    String options =
        "-Xmx128m -XX:TieredStopAtLevel=1 -Disowatch.connect-timeout=120s"
            + " -Disowatch.close-timeout=60s -Disowatch.oracle-timeout=10s -Disowatch.stream="
            + STREAM
            + " -Disowatch.bootstrap="
            + rig.bootstrap
            + " -Disowatch.oracle="
            + oracle.awaitOutput("listening on (\\S+)\\R");
    String traced = url.replace("jdbc:", "jdbc:isowatch:");
    Child survivor = rig.java("survivor", options, Application.class, traced);
    Child victim = rig.java("victim", options, Application.class, traced);
    goesOn(node);

    killAndRestart(rig, data);
    goesOn(node);
    JsonNode restarted = rig.verdict(STREAM);
    System.out.println("After the database's crash: " + restarted);
    assertThat(restarted.get("violationCount").asInt()).as("%s", restarted).isZero();

    victim.kill();
    Rig.awaitMetric(node, "lost_evidence", restarted.get("lostEvidence").asLong());
    rig.verdict(STREAM);
    goesOn(node);
    survivor.process().destroy();
    survivor.awaitExit();
    JsonNode report = rig.verdict(STREAM);
    System.out.println("After the client's: " + report);
    assertThat(report.get("verdict").asText()).as("%s", report).isEqualTo("inconclusive");
  }

  /** Waits until many more operations have been checked, and not only counted. */
  private static void goesOn(Child node) throws Exception {
    long before = checked(node);
    Processes.await(
        "checked operations",
        () -> {
          Thread.sleep(500);
          return checked(node) > before + 6000;
        });
  }

  private static long checked(Child node) throws Exception {
    return Rig.metric(node, "operations") - Rig.metric(node, "operations_unchecked");
  }

  private static void killAndRestart(Rig rig, Path data) throws Exception {
    Path pidFile = data.resolve("postmaster.pid");
    long pid = Long.parseLong(Files.readAllLines(pidFile).get(0));
    Rig.killTree(
        ProcessHandle.current()
            .descendants()
            .filter(each -> each.pid() == pid)
            .findFirst()
            .orElseThrow());
    Files.delete(pidFile);
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"));
    }
    command.addAll(
        List.of("sh", "-c", "exec " + Files.readString(data.resolve("postmaster.opts"))));
    rig.start("postgres", new ProcessBuilder(command).directory(data.getParent().toFile()));
  }
}
