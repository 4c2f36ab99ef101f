package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.cli.Main;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFileWriter;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The service, with a real broker and real verifier processes. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
final class ServiceIT {
  private static final int PAIRS = 10_000;
  private static final String CONTRACT = "--model serializable";

  private record Outcome(int code, String out, String err) {
    JsonNode json() throws IOException {
      assertThat(out).as(err).isNotEmpty();
      return new ObjectMapper().readTree(out);
    }
  }

  private final HttpClient http = HttpClient.newHttpClient();
  private Path folder;
  private Processes processes;
  private Child broker;
  private String bootstrap;
  private Path trace;
  private JsonNode expected;

  @BeforeAll
  void startBroker(@TempDir Path folder) throws Exception {
    this.folder = folder;
    processes = new Processes(folder);
    broker = processes.start(words("broker --port 0 --dir", folder.resolve("broker")));
    trace = skews("long", 0, PAIRS);
    expected = run("check", trace, CONTRACT, "--shards 3 --format json").json();
    assertThat(expected.get("violations")).hasSize(PAIRS / 100);
    bootstrap = broker.awaitOutput("listening on (\\S+)\\R");
  }

  @AfterAll
  void stopAll() throws InterruptedException {
    processes.killAll();
  }

  @Test
  @Tag("long")
  void aVerifierKilledInMidStreamLosesAndRepeatsNothing() throws Exception {
    String stream = stream("killed");
    String[] verifier = words("verifier", stream, "--http-port 0 --state-dir", folder.resolve("a"));
    Child first = processes.start(verifier);
    String url = first.awaitOutput("(http://\\S+)/metrics");
    Processes.await("waiting", () -> get(url + "/readyz").equals("200 waiting\n"));

    // So little memory that there are checkpoints, and rows in RocksDB, before the kill.
    Child publisher =
        processes.start(
            words("publish", trace, stream, CONTRACT, "--shards 3 --engine-memory 16 --rate 3000"));
    Processes.await("some progress", () -> verified(url) > PAIRS / 2);
    assertThat(get(url + "/healthz")).isEqualTo("200 running\n");
    first.kill();
    JsonNode soFar = run("violations", stream, "--format json").json();
    assertThat(soFar.get("violations").size()).isBetween(1, PAIRS / 100 - 1);

    Child second = processes.start(verifier);
    Outcome outcome = run("violations", stream, "--wait --timeout 180 --format json");
    assertThat(outcome.json()).isEqualTo(expected);
    assertThat(outcome.code()).isEqualTo(1);
    assertThat(publisher.awaitExit()).isZero();
    String secondUrl = second.awaitOutput("(http://\\S+)/metrics");
    Processes.await("all in the metrics", () -> verified(secondUrl) == 2 * PAIRS);

    String logged = Files.readString(second.err());
    second.process().destroy();
    assertThat(second.awaitExit()).isEqualTo(143);
    assertThat(Files.readString(second.err())).isEqualTo(logged);
  }

  @Test
  @Tag("long")
  void aKilledPublisherIsLostEvidenceAndALaterTraceGoesOn() throws Exception {
    String stream = stream("lease");
    Child verifier =
        processes.start(
            words(
                "verifier",
                stream,
                CONTRACT,
                "--lease 3 --http-port 0 --state-dir",
                folder.resolve("b")));
    String url = verifier.awaitOutput("(http://\\S+)/metrics");
    Processes.await("running", () -> get(url + "/readyz").equals("200 running\n"));
    Child publisher = processes.start(words("publish", trace, stream, "--rate 1000"));
    Processes.await("some progress", () -> verified(url) > 0);
    Path later = skews("later", 100L * PAIRS, 100);
    assertRefused(run("publish", later, stream), "is being sent another trace");
    publisher.kill();

    JsonNode cut = run("violations", stream, "--wait --timeout 180 --format json").json();
    assertThat(cut.get("lostEvidence").asLong()).isPositive();
    assertThat(expected.get("violations")).containsAll(cut.get("violations"));

    assertThat(run("publish", later, stream).code()).isZero();
    JsonNode all = run("violations", stream, "--wait --timeout 180 --format json").json();
    assertThat(all.get("transactions").asLong()).isEqualTo(cut.get("transactions").asLong() + 200);
    verifier.kill();
  }

  @Test
  void aStreamOutlivesItsBrokerAndRefusesWhatConflicts() throws Exception {
    String stream = stream("fixed");
    Path small = skews("small", 0, 10);
    assertThat(run("publish", small, stream, CONTRACT, "--shards 2").code()).isZero();
    assertRefused(run("broker --port 0 --dir", folder.resolve("broker")), "another broker");
    broker.process().destroy();
    assertThat(broker.awaitExit()).isEqualTo(143);
    String port = bootstrap.substring(bootstrap.indexOf(':') + 1);
    broker = processes.start(words("broker --port", port, "--dir", folder.resolve("broker")));
    assertThat(broker.awaitOutput("listening on (\\S+)\\R")).isEqualTo(bootstrap);

    assertRefused(run("publish", small, stream), "begins before that");
    assertRefused(run("publish", small, stream, "--shards 3"), "has 2 shards, not 3");
    assertRefused(
        run(
            "verifier",
            stream,
            "--model read-committed --http-port 0 --state-dir",
            folder.resolve("c")),
        "Leave out --db, --level and --model");
    assertRefused(
        run("violations", stream, "--wait --timeout 1"), "is 'isowatch verifier' running");
  }

  @Test
  void aBrokerThatDoesNotAnswerIsAnError() throws Exception {
    try (ServerSocket mute = new ServerSocket(0, 8, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + mute.getLocalPort();
      assertRefused(
          run("violations --stream s --connect-timeout 1 --bootstrap", address),
          "cannot reach Kafka at " + address);
    }
  }

  @Test
  void checkViaKafkaGivesTheSameReportAndLeavesNothing() throws Exception {
    Path temporary = processes.nextTemporaryFolder();
    Child check =
        processes.start(words("check", trace, CONTRACT, "--shards 3 --via kafka --format json"));
    assertThat(check.awaitExit()).isEqualTo(1);
    assertThat(new ObjectMapper().readTree(check.out().toFile())).isEqualTo(expected);
    assertThat(Files.readString(check.err())).isEmpty();
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void checkViaKafkaLeavesNothingWhenSignalled() throws Exception {
    Path temporary = processes.nextTemporaryFolder();
    Child check = processes.start(words("check", trace, CONTRACT, "--via kafka"));
    Processes.await(
        "the node's folder",
        () -> {
          try (Stream<Path> made = Files.list(temporary)) {
            return made.anyMatch(each -> Files.exists(each.resolve("state")));
          }
        });
    check.process().destroy();
    assertThat(check.awaitExit()).isEqualTo(143);
    assertThat(temporary).isEmptyDirectory();
  }

  private static void assertRefused(Outcome outcome, String message) {
    assertThat(outcome.err()).contains(message).doesNotContain("internal error");
    assertThat(outcome.code()).isEqualTo(2);
  }

  private String stream(String name) {
    return "--bootstrap " + bootstrap + " --stream " + name;
  }

  private String get(String url) throws Exception {
    HttpResponse<String> response =
        http.send(
            HttpRequest.newBuilder(URI.create(url)).build(), HttpResponse.BodyHandlers.ofString());
    return response.statusCode() + " " + response.body();
  }

  private long verified(String url) throws Exception {
    return get(url + "/metrics")
        .lines()
        .filter(line -> line.startsWith("isowatch_transactions_verified_total"))
        .mapToLong(line -> (long) Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  private static Outcome run(Object... parts) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code = Main.run(new PrintWriter(out), new PrintWriter(err), words(parts));
    return new Outcome(code, out.toString(), err.toString());
  }

  /** A command line. Texts are split at spaces, and paths are not. */
  private static String[] words(Object... parts) {
    List<String> words = new ArrayList<>();
    for (Object part : parts) {
      words.addAll(part instanceof String text ? List.of(text.split(" ")) : List.of("" + part));
    }
    return words.toArray(new String[0]);
  }

  /** Pairs of transactions that each read one row and write another; one in 100 is a skew. */
  private Path skews(String name, long begin, int pairs) throws IOException {
    Path file = folder.resolve(name + ".trace");
    Random random = new Random(1);
    Columns columns = Columns.of(List.of("v"));
    Map<Integer, String> values = new HashMap<>();
    long now = begin;
    try (TraceFileWriter writer = new TraceFileWriter(Files.newOutputStream(file))) {
      for (int pair = 0; pair < pairs; pair++) {
        int x = random.nextInt(4000);
        int y = 4000 + random.nextInt(4000);
        int[] keys = {x, pair % 100 == 99 ? y : x, y, x, 0, 0};
        for (int i = 0; i < keys.length; i++) {
          String thread = i % 2 == 0 ? "a" : "b";
          String transaction = name + pair + thread;
          OperationType type =
              i < 2 ? OperationType.SELECT : i < 4 ? OperationType.UPDATE : OperationType.COMMIT;
          now += 10;
          Operation.Builder operation =
              Operation.builder(thread, transaction, "op" + now, type, now, now + 5);
          if (type == OperationType.UPDATE) {
            values.put(keys[i], transaction);
          }
          String[] value = {values.getOrDefault(keys[i], "old")};
          List<Row> row = List.of(Row.of(name, "k" + keys[i], columns, value));
          if (type == OperationType.SELECT) {
            operation.reads(row);
          } else if (type == OperationType.UPDATE) {
            operation.writes(row);
          }
          writer.write(operation.build());
        }
      }
    }
    return file;
  }
}
