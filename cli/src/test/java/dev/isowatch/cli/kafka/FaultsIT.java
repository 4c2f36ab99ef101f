package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.files.TraceInput;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.TraceFileWriter;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.MemberDescription;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** One stream through every fault of the service itself, none of which may change its report. */
@Timeout(900)
final class FaultsIT {
  private static final String STREAM = "chain";
  private static final int SLICES = 8;
  private static final int PAIRS = 6000;

  private final Map<String, Child> nodes = new HashMap<>();
  private final List<StepBatch> batches = new ArrayList<>();
  private Rig rig;
  private Path settings;
  private int sent;

  @AfterEach
  void stop() throws Exception {
    rig.stop();
  }

  @Test
  @EnabledIfSystemProperty(named = "slow", matches = "true")
  void killsAndScalingLoseAndRepeatNothing(@TempDir Path folder) throws Exception {
    rig = new Rig(folder);
    Path trace = folder.resolve("faulty.trace");
    writeSkews(trace);
    JsonNode expected =
        Rig.run("check", trace, "--model serializable --shards 3 --format json").json();
    assertThat(expected.get("violations").size()).isEqualTo(PAIRS / 50);
    try (TraceInput input = TraceInput.open(List.of(trace), new PrintWriter(Writer.nullWriter()))) {
      input.split(1, ShardRules.hash(3), batches::add);
    }
    settings =
        Files.writeString(folder.resolve("kafka.properties"), "transaction.timeout.ms=15000\n");

    Rig.awaitRunning(start("a"));
    survives("nothing", () -> {});
    survives(
        "two more nodes",
        () -> {
          start("b");
          start("c");
          Processes.await(
              "a task on each node",
              () ->
                  members().stream()
                          .filter(each -> !each.assignment().topicPartitions().isEmpty())
                          .count()
                      == 3);
          Processes.await("a standby of the certifier", () -> certifierCopies() >= 2);
        });
    String holder = nameOf(true);
    survives("kill -9 of the certifier's node", () -> nodes.remove(holder).kill());
    survives(
        "its return without its folder",
        () -> {
          try (Stream<Path> paths = Files.walk(folder.resolve(holder))) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
              Files.delete(path);
            }
          }
          Rig.awaitRunning(start(holder));
        });
    survives("kill -9 of the broker", rig::killAndRestartBroker);
    String other = nameOf(false);
    survives("kill -9 of another node", () -> nodes.remove(other).kill());
    survives(
        "back to one node",
        () -> {
          Child leaving = nodes.remove(nameOf(true));
          leaving.process().destroy();
          assertThat(leaving.awaitExit()).isEqualTo(143);
        });
    sendUpTo(batches.size());
    rig.flush();

    assertThat(rig.verdict(STREAM)).isEqualTo(expected);
    Child last = nodes.values().iterator().next();
    int violations = expected.get("violationCount").asInt();
    Rig.awaitMetric(last, "violations", violations - 1);
    assertThat(Rig.metric(last, "violations")).isEqualTo(violations);
  }

  /** Pairs of transactions that each read a row and write another. One in 50 is a write skew. */
  private static void writeSkews(Path file) throws IOException {
    Columns columns = Columns.of(List.of("v"));
    Map<Integer, String> values = new HashMap<>();
    long now = 0;
    try (TraceFileWriter writer = new TraceFileWriter(Files.newOutputStream(file))) {
      for (int pair = 0; pair < PAIRS; pair++) {
        int x = pair % 499;
        int y = 500 + pair % 503;
        int[] keys = {x, pair % 50 == 49 ? y : x, y, x, 0, 0};
        for (int i = 0; i < keys.length; i++, now += 10) {
          String thread = i % 2 == 0 ? "a" : "b";
          OperationType type =
              i < 2 ? OperationType.SELECT : i < 4 ? OperationType.UPDATE : OperationType.COMMIT;
          Operation.Builder operation =
              Operation.builder(thread, thread + pair, "op" + now, type, now, now + 5);
          if (type == OperationType.UPDATE) {
            values.put(keys[i], thread + pair);
          }
          String[] value = {values.getOrDefault(keys[i], "old")};
          List<Row> row = List.of(Row.of("t", "k" + keys[i], columns, value));
          if (type == OperationType.SELECT) {
            operation.reads(row);
          } else if (type == OperationType.UPDATE) {
            operation.writes(row);
          }
          writer.write(operation.build());
        }
      }
    }
  }

  private interface Fault {
    void inject() throws Exception;
  }

  /**
   * Injects a fault with half a slice of the trace on its way, and sees the other half verified.
   */
  private void survives(String what, Fault fault) throws Exception {
    System.out.println("Injecting " + what);
    int half = batches.size() / SLICES / 2;
    sendUpTo(sent + half);
    rig.flush();
    fault.inject();
    long before = transactionsEnded(sent);
    sendUpTo(sent + half);
    Rig.awaitMetric(nodes.values().iterator().next(), "transactions_verified", before);
  }

  private long transactionsEnded(int inBatches) {
    return batches.stream()
        .limit(inBatches)
        .flatMap(batch -> batch.steps().stream())
        .filter(step -> step.operation().type().isEnd() && step.counted() > 0)
        .count();
  }

  /** Every fifth batch is followed by one that has been sent before. */
  private void sendUpTo(int end) {
    for (; sent < end; sent++) {
      var unused = rig.send(STREAM, batches.get(sent));
      if (sent % 5 == 4) {
        unused = rig.send(STREAM, batches.get(sent - sent % 4));
      }
    }
  }

  private Child start(String name) throws Exception {
    Child node =
        rig.node(
            STREAM,
            name,
            "--model serializable --shards 3 --lease 3600 --engine-memory 64 --standby-replicas 1"
                + " --kafka-config",
            settings);
    nodes.put(name, node);
    return node;
  }

  private List<MemberDescription> members() throws Exception {
    String group = rig.admin.listGroups().all().get().iterator().next().groupId();
    return List.copyOf(
        rig.admin.describeConsumerGroups(List.of(group)).all().get().get(group).members());
  }

  private long certifierCopies() throws Exception {
    long copies = 0;
    for (String name : nodes.keySet()) {
      copies += Files.exists(applicationFolder(name).resolve("1_0/rocksdb/certifier")) ? 1 : 0;
    }
    return copies;
  }

  private Path applicationFolder(String name) throws Exception {
    try (Stream<Path> paths = Files.list(rig.folder.resolve(name))) {
      return paths.filter(Files::isDirectory).findFirst().orElseThrow();
    }
  }

  /** A live node that holds the certifier, or one that does not. */
  private String nameOf(boolean certifier) throws Exception {
    List<String> found = new ArrayList<>();
    Processes.await(
        "an assignment",
        () -> {
          for (MemberDescription member : members()) {
            boolean holds =
                member.assignment().topicPartitions().stream()
                    .anyMatch(each -> each.topic().endsWith(".edges"));
            for (String name : nodes.keySet()) {
              String id = Files.readString(applicationFolder(name).resolve("instance-id"));
              if (holds == certifier && member.groupInstanceId().orElse("").startsWith(id)) {
                found.add(name);
              }
            }
          }
          return !found.isEmpty();
        });
    return found.get(0);
  }
}
