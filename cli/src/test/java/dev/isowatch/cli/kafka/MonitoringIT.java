package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFileWriter;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What operators see of a flood of violations, on real nodes and a real oracle. */
@Tag("long")
final class MonitoringIT {
  private static final int SKEWS = Report.CAP + 500;
  private static final String TOKEN = "s3cret";
  private static final String URL = "(http://\\S+)/metrics";
  private static final Path ROOT = Path.of("..");
  private static final Pattern METRIC = Pattern.compile("\\b(isowatch|jvm|kafka|process)_\\w+");

  private final HttpClient http = HttpClient.newHttpClient();
  private final ObjectMapper mapper = new ObjectMapper();
  @TempDir Path folder;
  private Processes processes;
  private String bootstrap;

  @BeforeEach
  void prepare() {
    processes = new Processes(folder);
  }

  @AfterEach
  void stopAll() throws InterruptedException {
    processes.killAll();
  }

  @Test
  void everyNodeShowsTheSameExactCountsAndAllMetricsThatAreUsed() throws Exception {
    Child broker = processes.start("broker", "--port", "0", "--dir", path("broker"));
    String trace = skews();
    Child check = processes.start("check", trace, "--model", "serializable", "--format", "json");
    Child oracle =
        processes.start("oracle", "--port", "0", "--http-port", "0", "--dir", path("oracle"));
    bootstrap = broker.awaitOutput("listening on (\\S+)\\R");
    Files.writeString(folder.resolve("token"), TOKEN + "\n");
    Child publisher = onStream("publish", trace, "--model", "serializable", "--shards", "2");
    assertThat(publisher.awaitExit()).isZero();

    String first = node("a");
    JsonNode report = json(onStream("violations", "--wait", "--format", "json"));
    assertThat(report).isEqualTo(json(check));
    assertThat(report.get("violationCount").asInt()).isEqualTo(SKEWS);
    assertThat(report.get("violations")).hasSize(Report.CAP);

    // This one saw none of the flood, and has only Kafka to go by.
    String second = node("b");
    for (String node : List.of(first, second)) {
      Processes.await(
          "all findings",
          () -> get(node + "/violations", TOKEN).body().contains("Count\":" + SKEWS));
      Processes.await("no backlog", () -> value(node, "isowatch_records_behind") == 0);
      assertThat(value(node, "isowatch_violations_total")).isEqualTo(SKEWS);
      assertThat(value(node, "isowatch_watermark_lag_seconds")).isZero();
      assertThat(get(node + "/report", TOKEN).body())
          .startsWith("<!doctype html>")
          .contains("\"violationCount\":\"" + SKEWS);
      assertThat(get(node + "/violations", "wrong").statusCode()).isEqualTo(401);
    }
    Processes.await("the same findings", () -> findings(first).equals(findings(second)));
    JsonNode recent = findings(second);
    assertThat(recent.get("violations"))
        .hasSize(100)
        .contains(report.get("violations").get(Report.CAP - 1));
    assertThat(recent.get("patterns")).hasSize(1).isEqualTo(report.get("patterns"));
    assertThat(recent.at("/patterns/0/count").asInt()).isEqualTo(SKEWS);
    assertThat(recent.get("groups")).hasSize(1);
    assertThat(recent.at("/groups/0/count").asInt()).isEqualTo(SKEWS);
    assertThat(recent.at("/groups/0/omitted").asDouble())
        .isBetween(400.0, 490.0)
        .isEqualTo(value(first, "isowatch_violations_omitted_total"));
    for (String metric :
        List.of(
            "isowatch_state_disk_bytes",
            "isowatch_state_rocksdb_memory_bytes",
            "kafka_consumer_records_total",
            "kafka_consumer_bytes_total",
            "kafka_consumer_rebalances_total",
            "kafka_producer_records_total",
            "kafka_producer_bytes_total",
            "kafka_stream_commits_total",
            "kafka_stream_tasks_started_total")) {
      Processes.await(metric, () -> value(first, metric) > 0);
    }
    assertMutesOnlyItsOwn(report.at("/patterns/0"), first);
    assertUsedAndDocumented(scrape(first) + scrape(oracle.awaitOutput(URL)));

    broker.kill();
    Processes.await("Kafka is missed", () -> value(first, "isowatch_kafka_up") == 0);
    assertThat(value(first, "isowatch_watermark_lag_seconds")).isNaN();
    assertThat(get(first + "/healthz", "").statusCode()).isEqualTo(200);
    assertThat(findings(first)).isEqualTo(recent);
  }

  /** A node or a reader that mutes the pattern counts even the findings that were never written. */
  private void assertMutesOnlyItsOwn(JsonNode pattern, String otherNode) throws Exception {
    String id = pattern.get("id").asText();
    Files.writeString(folder.resolve("accepted"), id + "\n");
    String node = node("c", "--mute-file", path("accepted"));
    Processes.await(
        "muted findings",
        () -> get(node + "/violations", TOKEN).body().contains("mutedCount\":" + SKEWS));
    JsonNode quiet = findings(node);
    assertThat(quiet.get("verdict").asText()).isEqualTo("valid");
    assertThat(quiet.get("violations")).isEmpty();
    assertThat(quiet.get("patterns")).isEmpty();
    assertThat(value(node, "isowatch_violations_total")).isZero();
    assertThat(value(node, "isowatch_violations_muted_total")).isEqualTo(SKEWS);
    assertThat(value(otherNode, "isowatch_violations_total")).isEqualTo(SKEWS);

    Child reader = onStream("violations", "--mute-pattern", id, "--format", "json");
    assertThat(reader.awaitExit()).isZero();
    assertThat(mapper.readTree(reader.out().toFile()).get("mutedCount").asInt()).isEqualTo(SKEWS);
  }

  private static void assertUsedAndDocumented(String scraped) throws IOException {
    Set<String> exported = new TreeSet<>();
    scraped
        .lines()
        .filter(line -> !line.startsWith("#"))
        .forEach(line -> exported.addAll(names(line)));
    for (String file : List.of("prometheus/isowatch-rules.yaml", "grafana/isowatch.json")) {
      Set<String> used = names(Files.readString(ROOT.resolve("deploy").resolve(file)));
      assertThat(used).as(file).isNotEmpty().isSubsetOf(exported);
    }
    assertThat(names(Files.readString(ROOT.resolve("docs/monitoring.md"))))
        .containsAll(
            exported.stream().filter(name -> name.matches("(isowatch|kafka)_.*")).toList());
  }

  private static Set<String> names(String text) {
    return new TreeSet<>(METRIC.matcher(text).results().map(MatchResult::group).toList());
  }

  private String node(String name, String... options) throws Exception {
    List<String> args = new ArrayList<>(List.of("verifier", "--state-dir", path(name)));
    args.addAll(List.of("--http-port", "0", "--http-token-file", path("token")));
    args.addAll(List.of(options));
    return onStream(args.toArray(String[]::new)).awaitOutput(URL);
  }

  private Child onStream(String... args) throws IOException {
    List<String> all = new ArrayList<>(List.of(args));
    all.addAll(List.of("--bootstrap", bootstrap, "--stream", "flood", "--connect-timeout", "120"));
    return processes.start(all.toArray(String[]::new));
  }

  private JsonNode json(Child child) throws Exception {
    assertThat(child.awaitExit()).as(Files.readString(child.err())).isEqualTo(1);
    return mapper.readTree(child.out().toFile());
  }

  private JsonNode findings(String node) throws Exception {
    return mapper.readTree(get(node + "/violations", TOKEN).body());
  }

  private String scrape(String url) throws Exception {
    return get(url + "/metrics", "").body();
  }

  /** The sum of a metric's series, or -1 if it has none. */
  private double value(String node, String metric) throws Exception {
    return scrape(node)
        .lines()
        .filter(line -> line.startsWith(metric + "{"))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .reduce(Double::sum)
        .orElse(-1);
  }

  private HttpResponse<String> get(String url, String token) throws Exception {
    return http.send(
        HttpRequest.newBuilder(URI.create(url)).header("Authorization", "Bearer " + token).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  private String path(String name) {
    return folder.resolve(name).toString();
  }

  /** Pairs of transactions that each read the row that the other writes. */
  private String skews() throws IOException {
    Path file = folder.resolve("skews.trace");
    Columns columns = Columns.of(List.of("v"));
    try (TraceFileWriter writer = new TraceFileWriter(Files.newOutputStream(file))) {
      for (int i = 0; i < 6 * SKEWS; i++) {
        int pair = i / 6;
        int step = i % 6;
        String thread = step % 2 == 0 ? "a" : "b";
        OperationType type =
            step < 2
                ? OperationType.SELECT
                : step < 4 ? OperationType.UPDATE : OperationType.COMMIT;
        Operation.Builder operation =
            Operation.builder(thread, thread + pair, "op" + i, type, 10L * i, 10L * i + 5);
        String key = (step == 0 || step == 3 ? "x" : "y") + pair;
        if (type == OperationType.SELECT) {
          operation.reads(List.of(Row.of("t", key, columns, new String[] {"old"})));
        } else if (type == OperationType.UPDATE) {
          operation.writes(List.of(Row.of("t", key, columns, new String[] {"new"})));
        }
        writer.write(operation.build());
      }
    }
    return file.toString();
  }
}
