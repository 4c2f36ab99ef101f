package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.ToyStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Clients and records that go missing, come late or are refused, with a real broker and nodes. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(600)
@Tag("long")
final class LossIT {
  private static final String CONTRACT = "--model strict-serializable --shards 2";

  private Rig rig;
  private long now;

  @BeforeAll
  void start(@TempDir Path folder) throws Exception {
    rig = new Rig(folder);
  }

  @AfterAll
  void stop() throws Exception {
    rig.stop();
  }

  /** A client of a sound store, whose transactions each read a row and write it. */
  private final class Client {
    final Splitter splitter;
    final Map<String, String> rows;

    Client(long id, Map<String, String> rows, Consumer<StepBatch> out) {
      this.rows = rows;
      splitter = new Splitter(id, ShardRules.hash(2), Map.of(), Splitter.FILE_CLOCK, 100, out);
      splitter.hello(now);
    }

    Client run(int transactions) {
      for (int i = 0; i < transactions; i++) {
        String name = "t" + now;
        String key = "k" + i % 16;
        add(name, OperationType.SELECT, key, rows.getOrDefault(key, "old"));
        rows.put(key, name);
        add(name, OperationType.UPDATE, key, name);
        add(name, OperationType.COMMIT, "", "");
      }
      return this;
    }

    /** Ends with one real violation, which shows that verification has gone on. */
    void misreadAndClose() {
      run(16);
      String name = "t" + now;
      add(name, OperationType.SELECT, "k1", "never written");
      add(name, OperationType.COMMIT, "", "");
      splitter.finish();
    }

    void add(String transaction, OperationType type, String key, String value) {
      now += 10;
      Operation.Builder operation =
          Operation.builder(transaction, transaction, "op" + now, type, now, now + 5);
      List<Row> row =
          List.of(
              Row.of(
                  key.equals("batch") ? "jobs" : "t",
                  key,
                  Columns.of(List.of("v")),
                  new String[] {value}));
      if (type == OperationType.SELECT) {
        operation.reads(row);
      } else if (type == OperationType.UPDATE) {
        operation.writes(row);
      }
      splitter.accept(operation.build());
    }
  }

  private Consumer<StepBatch> to(String stream) {
    return batch -> {
      var unused = rig.send(stream, batch);
    };
  }

  /** Follows a stream's report: each fault must add a loss, and no violation but those planted. */
  private final class Tally {
    final String stream;
    Child node;
    long lost;
    long nextClient = 10;

    Tally(String stream, Child node) {
      this.stream = stream;
      this.node = node;
    }

    /** Reads go unchecked for one lease after some losses, so the first misreads may pass. */
    void awaitMisreadFound(Map<String, String> rows, int total) throws Exception {
      Processes.await(
          "a misread found again",
          () -> {
            new Client(nextClient++, rows, to(stream)).misreadAndClose();
            rig.flush();
            return rig.verdict(stream).get("violationCount").asInt() >= total;
          });
      assertThat(rig.verdict(stream).get("violationCount").asInt()).isEqualTo(total);
    }

    JsonNode showsALoss(int planted) throws Exception {
      rig.flush();
      JsonNode report = rig.verdict(stream);
      assertThat(report.get("violationCount").asInt()).as("%s", report).isEqualTo(planted);
      assertThat(report.get("lostEvidence").asLong()).as("%s", report).isGreaterThan(lost);
      lost = report.get("lostEvidence").asLong();
      Rig.awaitMetric(node, "lost_evidence", lost - 1);
      return report;
    }
  }

  @Test
  void lossesAreCountedAndBlameNobody() throws Exception {
    String stream = "lossy";
    String traces = new StreamTopics(stream).traces();
    Map<String, String> rows = new HashMap<>();
    Tally tally =
        new Tally(stream, rig.node(stream, stream, CONTRACT, "--lease 5 --engine-memory 16"));
    Rig.awaitRunning(tally.node);

    // Dropped batches.
    new Client(
            1,
            rows,
            batch -> {
              if (batch.sequence() != 3 && batch.sequence() != 7) {
                to(stream).accept(batch);
              }
            })
        .run(500)
        .splitter
        .finish();
    assertThat(tally.showsALoss(0).get("verdict").asText()).isEqualTo("inconclusive");

    // A record over the limit, and one that cannot be decoded.
    rig.send(stream, 0, 9, new byte[StreamTopics.MAX_BATCH_BYTES + 1]).get();
    rig.send(stream, 1, 9, new byte[] {1, 2, 3}).get();
    tally.awaitMisreadFound(rows, 1);
    tally.showsALoss(1);
    assertThat(Rig.metric(tally.node, "dead_letters")).isEqualTo(2);

    // A transaction that stays open beyond what memory allows, while others read its row.
    Client patient = new Client(3, rows, to(stream));
    patient.add("open", OperationType.SELECT, "k1", rows.get("k1"));
    patient.add("open", OperationType.UPDATE, "held", "open");
    now += 5 * 3_600_000_000_000L;
    patient.run(8000).add("open", OperationType.COMMIT, "", "");
    patient.misreadAndClose();
    tally.showsALoss(2);

    // Retention takes a whole client, and with it the partitions' tails, while the node is down.
    tally.node.kill();
    new Client(4, rows, to(stream)).run(100).splitter.finish();
    rig.flush();
    RecordsToDelete all = RecordsToDelete.beforeOffset(-1);
    rig.admin
        .deleteRecords(
            Map.of(new TopicPartition(traces, 0), all, new TopicPartition(traces, 1), all))
        .all()
        .get();
    tally.node = rig.node(stream, stream);
    tally.showsALoss(2);
    tally.awaitMisreadFound(rows, 3);

    Path rules = Files.writeString(rig.folder.resolve("rules"), "table t -> 0\n");
    Rig.Outcome refused =
        Rig.run(
            "verifier",
            rig.at(stream),
            "--http-port 0 --shards 2 --shard-rules",
            rules,
            "--state-dir",
            rig.folder.resolve("refused"));
    assertThat(refused.err()).contains("has other shard rules", "choose a new --stream");
    rig.admin.createPartitions(Map.of(traces, NewPartitions.increaseTo(3))).all().get();
    assertThat(tally.node.awaitExit()).isEqualTo(2);
    String wayForward = "has 3 partitions, but its stream needs 2";
    assertThat(Files.readString(tally.node.err())).contains(wayForward, "choose a new --stream");
    assertThat(Rig.run("violations", rig.at(stream)).err()).contains(wayForward);
  }

  @Test
  void unseenWritersAreNotBlamedOnceDeclared() throws Exception {
    String stream = "unseen";
    Map<String, String> rows = new HashMap<>();
    Tally tally =
        new Tally(
            stream,
            rig.node(
                stream,
                stream,
                CONTRACT,
                "--lease 5 --silent-clients alive --untraced-writers jobs"));
    Rig.awaitRunning(tally.node);

    Client reader = new Client(1, rows, to(stream));
    reader.add("mine", OperationType.UPDATE, "batch", "traced");
    reader.add("mine", OperationType.COMMIT, "", "");
    reader.add("theirs", OperationType.SELECT, "batch", "untraced");
    reader.add("theirs", OperationType.COMMIT, "", "");
    reader.run(50).splitter.finish();
    rig.flush();
    JsonNode report = rig.verdict(stream);
    assertThat(report.get("violationCount").asInt()).as("%s", report).isZero();
    assertThat(report.get("uncheckedOperations").asInt()).as("%s", report).isPositive();
    Rig.awaitMetric(tally.node, "operations_unchecked", 0);

    // This client announces itself, is cut off, and goes on writing after its lease.
    Client cutOff =
        new Client(
            2,
            rows,
            batch -> {
              if (batch.kind() == StepBatch.Kind.HELLO) {
                to(stream).accept(batch);
              }
            });
    assertThat(tally.showsALoss(0).get("verdict").asText()).isEqualTo("inconclusive");
    reader = new Client(3, rows, to(stream)).run(50);
    cutOff.run(50);
    reader.run(50).splitter.finish();
    rig.flush();
    assertThat(rig.verdict(stream).get("violationCount").asInt()).isZero();
    assertThat(Files.readString(tally.node.err())).contains("isowatch dismiss");

    assertThat(Rig.run("dismiss", rig.at(stream)).code()).isZero();
    new Client(4, rows, to(stream)).misreadAndClose();
    rig.flush();
    assertThat(rig.verdict(stream).get("violationCount").asInt()).isEqualTo(1);
    tally.node.kill();
  }

  @Test
  void anOracleRestartAndLateAndIdleClientsChangeNoFinding() throws Exception {
    String stream = "live";
    Path state = rig.folder.resolve("oracle");
    Path files = Files.createDirectory(rig.folder.resolve("files"));
    Child oracle = rig.processes.start(Rig.words("oracle --port 0 --dir", state));
    Child node = rig.node(stream, stream, "--model serializable --shards 2 --lease 120");
    String port = oracle.awaitOutput("listening on \\S+:(\\d+)\\R");
    Map<String, String> settings =
        Map.of(
            "bootstrap",
            rig.bootstrap,
            "stream",
            stream,
            "oracle",
            "127.0.0.1:" + port,
            "oracle-timeout",
            "5s",
            "connect-timeout",
            "120s",
            "close-timeout",
            "120s",
            "when-full",
            "block",
            "file",
            files.resolve("{id}.trace").toString());
    ToyStore store = new ToyStore(true);
    List<Recorder> recorders =
        new ArrayList<>(List.of(Recorder.open(settings), Recorder.open(settings)));
    try {
      store.run(recorders.get(0), 1, 200);
      Rig.awaitMetric(node, "transactions_verified", 199); // The idle one holds nothing back.
      oracle.kill();
      oracle = rig.processes.start(Rig.words("oracle --port", port, "--dir", state));
      store.run(recorders.get(0), 2, 200);
      recorders.add(Recorder.open(settings));
      store.run(recorders.get(2), 3, 200);
      store.run(recorders.get(1), 4, 200);
    } finally {
      recorders.forEach(Recorder::close);
    }
    JsonNode expected = Rig.run("check", files, "--model serializable --format json").json();
    JsonNode report = rig.verdict(stream);
    assertThat(report.get("lostEvidence").asInt()).isZero();
    assertThat(report.get("transactions").asInt()).isGreaterThanOrEqualTo(800);
    assertThat(report.findValuesAsText("id"))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(expected.findValuesAsText("id"));
    node.kill();
    oracle.kill();
  }
}
