package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.cli.Main;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.oracle.OracleServer;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.ToyStore;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Recorders and the drop-in jar, with a real broker, oracle and verifiers. */
@Timeout(400)
@Tag("long")
final class TracerIT {
  private static final int ROUND = 600;
  private static final String APPLICATION =
      """
      import java.sql.*;

      class App {
        public static void main(String[] args) throws Exception {
          try (Connection c = DriverManager.getConnection("jdbc:isowatch:h2:mem:app");
              Statement s = c.createStatement()) {
            s.execute("CREATE TABLE t (id INT PRIMARY KEY, v INT)");
            for (int i = 0; i < 100; i++) {
              s.executeUpdate("INSERT INTO t VALUES (" + i + ", 1)");
              try (ResultSet r = s.executeQuery("SELECT v FROM t WHERE id = " + i)) {
                while (r.next()) r.getInt(1);
              }
            }
          }
        }
      }
      """;

  @TempDir Path folder;
  private Processes processes;
  private OracleServer oracle;
  private Child broker;
  private String bootstrap;

  @BeforeEach
  void start() throws Exception {
    processes = new Processes(folder);
    oracle =
        OracleServer.start(
            folder.resolve("oracle"), new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    startBroker("0");
  }

  private void startBroker(String port) throws Exception {
    broker = processes.start("broker", "--port=" + port, "--dir=" + folder.resolve("broker"));
    bootstrap = broker.awaitOutput("listening on (\\S+)\\R");
  }

  @AfterEach
  void stop() throws InterruptedException {
    processes.killAll();
    oracle.close();
  }

  @Test
  void everyPolicyOutlivesTheBrokerAndTheJarJoinsLate() throws Exception {
    // This one opens before its stream is defined.
    Recorder dropping = open("lossy", "drop", "0s");
    ToyStore droppingStore = new ToyStore("a", false);
    Child lossy = startVerifier("lossy");
    startVerifier("whole");
    Recorder spooling = open("whole", "spool", "120s");
    Recorder blocking = open("whole", "block", "120s");
    ToyStore spoolingStore = new ToyStore("b", false);
    run(dropping, droppingStore, 20);
    run(spooling, spoolingStore, 20);
    Processes.await("a first verdict", () -> report("lossy", "").path("transactions").asInt() > 0);

    broker.kill();
    CompletableFuture<Void> blocked =
        CompletableFuture.runAsync(() -> run(blocking, new ToyStore("c", false), ROUND));
    run(dropping, droppingStore, ROUND);
    run(spooling, spoolingStore, ROUND);
    assertThat(blocked).isNotDone();
    startBroker(bootstrap.substring(bootstrap.indexOf(':') + 1));
    blocked.get();
    assertThat(dropping.statistics().dropped()).isPositive();
    assertThat(spooling.statistics().spooled()).isPositive();

    Processes.await("the backlog", () -> report("whole", "").path("transactions").asInt() > ROUND);
    assertThat(runWithTheJar("whole")).contains("dropped 0 in 0 gaps").doesNotContain("Exception");
    run(dropping, droppingStore, 100);
    List.of(dropping, spooling, blocking).forEach(Recorder::close);

    JsonNode whole = report("whole", "--wait --timeout=180");
    assertThat(whole.path("verdict").asText()).as("%s", whole).isEqualTo("valid");
    assertThat(whole.get("transactions").asInt()).isGreaterThanOrEqualTo(20 + 2 * ROUND + 200);
    JsonNode cut = report("lossy", "--wait --timeout=180");
    assertThat(cut.path("verdict").asText())
        .as("%s %s", cut, Files.readString(lossy.err()))
        .isEqualTo("inconclusive");
    assertThat(cut.get("lostEvidence").asInt()).isPositive();
  }

  private Child startVerifier(String stream) throws IOException {
    return processes.start(
        "verifier",
        "--bootstrap=" + bootstrap,
        "--stream=" + stream,
        "--model=serializable",
        "--shards=2",
        "--lease=120",
        "--connect-timeout=60",
        "--http-port=0",
        "--state-dir=" + folder.resolve(stream));
  }

  private Map<String, String> settings(String stream, String patience) {
    return new HashMap<>(
        Map.of(
            "bootstrap",
            bootstrap,
            "stream",
            stream,
            "oracle",
            "127.0.0.1:" + oracle.port(),
            "oracle-timeout",
            "10s",
            "connect-timeout",
            patience,
            "close-timeout",
            "60s"));
  }

  private Recorder open(String stream, String policy, String patience) {
    Map<String, String> settings = settings(stream, patience);
    settings.putAll(Map.of("when-full", policy, "buffer", "128k", "spool-dir", folder.toString()));
    return Recorder.open(settings);
  }

  private static void run(Recorder recorder, ToyStore store, int transactions) {
    store.run(recorder, transactions, transactions, ended -> LockSupport.parkNanos(500_000));
  }

  /** Runs a program that has only the jar and a database on its class path. */
  private String runWithTheJar(String stream) throws Exception {
    Path jar;
    try (DirectoryStream<Path> jars =
        Files.newDirectoryStream(Path.of("..", "tracer-client", "target"), "*-all.jar")) {
      jar = jars.iterator().next();
    }
    Path h2 =
        Path.of(
            Class.forName("org.h2.Driver")
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
    Path output = folder.resolve("app.txt");
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            jar + File.pathSeparator + h2,
            Files.writeString(folder.resolve("App.java"), APPLICATION).toString());
    settings(stream, "60s")
        .forEach((key, value) -> builder.command().add(1, "-Disowatch." + key + "=" + value));
    Process process = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
      assertThat(process.exitValue()).as(Files.readString(output)).isZero();
      return Files.readString(output);
    } finally {
      process.destroyForcibly();
    }
  }

  private JsonNode report(String stream, String options) throws IOException {
    String command = "violations --format=json --bootstrap=" + bootstrap + " --stream=" + stream;
    StringWriter out = new StringWriter();
    Main.run(
        new PrintWriter(out),
        new PrintWriter(new StringWriter()),
        (command + " " + options).split(" "));
    return new ObjectMapper().readTree(out.toString());
  }
}
