package dev.isowatch.cli.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.checker.Engine;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.Publisher;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamReader;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Profile;
import dev.isowatch.workload.simulation.Simulation;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes under a steady load, one killed every three minutes. Run it with -Dsoak=MINUTES. */
@EnabledIfSystemProperty(named = "soak", matches = "\\d+")
final class SoakIT {
  private static final int MINUTES = Integer.getInteger("soak", 0);
  private static final int TRANSACTIONS_A_SECOND = 500;
  private static final int SHARDS = 4;
  private static final long ENGINE_BYTES = 128L << 20;
  private static final StreamTopics TOPICS = new StreamTopics("soak");

  private record Sample(int minute, long heapMib, long stateMib, long brokerMib, long lagSeconds) {}

  @TempDir Path folder;
  private final AtomicLong published = new AtomicLong();

  @Test
  void heapDiskAndLagStayFlatAndTheFindingsAreThoseOfAnUndisturbedRun() throws Exception {
    Processes processes = new Processes(folder);
    try {
      Child broker =
          processes.start("broker", "--port", "0", "--dir", folder.resolve("broker").toString());
      String bootstrap = broker.awaitOutput("listening on (\\S+)\\R");
      try (Cluster cluster = Cluster.connect(bootstrap, Map.of(), Duration.ofMinutes(1))) {
        soak(processes, cluster, bootstrap);
      }
    } finally {
      processes.killAll();
    }
  }

  private void soak(Processes processes, Cluster cluster, String bootstrap) throws Exception {
    Contract contract = Contract.of(Profile.parse(Protocol.SSI.profile()), null, null);
    StreamRequest request = new StreamRequest(contract, SHARDS, null, null, ENGINE_BYTES);
    TraceStream stream =
        new StreamCatalog(cluster).open(TOPICS, request, Duration.ZERO).orElseThrow();
    keepOnlyFiveMinutes(bootstrap);
    Child[] nodes = {startNode(processes, bootstrap, 0), startNode(processes, bootstrap, 1)};
    Engine undisturbed = new Engine(contract, SHARDS, Limits.forHeap(ENGINE_BYTES, SHARDS));
    CompletableFuture<Void> load =
        CompletableFuture.runAsync(
            () -> publish(cluster, stream, undisturbed), task -> new Thread(task).start());

    List<Sample> samples = new ArrayList<>();
    long begun = System.nanoTime();
    try (StreamReader reader = new StreamReader(cluster, stream)) {
      for (int minute = 1; minute <= MINUTES; minute++) {
        TimeUnit.NANOSECONDS.sleep(begun + TimeUnit.MINUTES.toNanos(minute) - System.nanoTime());
        long lag = lagSeconds(cluster, stream);
        long state =
            size(folder.resolve("node0").toFile()) + size(folder.resolve("node1").toFile());
        samples.add(
            new Sample(
                minute,
                (liveHeap(nodes[0]) + liveHeap(nodes[1])) >> 20,
                state >> 20,
                size(folder.resolve("broker").toFile()) >> 20,
                lag));
        System.out.println(samples.get(minute - 1));
        if (minute % 3 == 0 && minute < MINUTES) {
          int victim = minute / 3 % 2;
          nodes[victim].kill();
          nodes[victim] = startNode(processes, bootstrap, victim);
        }
      }
      load.get(5, TimeUnit.MINUTES);
      StreamStatus status =
          reader.awaitVerified(
              soFar -> assertThat(nodes).allMatch(node -> node.process().isAlive()));
      System.out.println(status.summary());
      assertThat(reader.findings(status, 10_000))
          .isNotEmpty()
          .isEqualTo(undisturbed.report().findings());
      assertThat(status.summary().lostEvidence()).isZero();
    }
    assertFlat(samples, Sample::heapMib, 5);
    assertFlat(samples, Sample::stateMib, 30);
    assertFlat(samples, Sample::brokerMib, 30);
    assertFlat(samples, Sample::lagSeconds, 30);
  }

  private void publish(Cluster cluster, TraceStream stream, Engine undisturbed) {
    Scenario scenario =
        new Scenario(
            Protocol.SSI,
            60L * MINUTES * TRANSACTIONS_A_SECOND,
            8,
            2000,
            4,
            true,
            EnumSet.complementOf(EnumSet.of(Feature.CRASHES, Feature.PREDICATES)),
            new Injection(Fault.LOST_WRITE, 0.0005, Integer.MAX_VALUE));
    long begun = System.nanoTime();
    try (Publisher publisher = new Publisher(cluster, stream, Double.POSITIVE_INFINITY)) {
      Splitter splitter =
          new Splitter(
              publisher.client(),
              ShardRules.hash(SHARDS),
              Map.of(),
              publisher.andThen(undisturbed));
      Simulation.run(
          scenario,
          1,
          op -> {
            splitter.accept(op);
            if (op.type().isEnd() && published.incrementAndGet() % 50 == 0) {
              LockSupport.parkNanos(
                  begun
                      + TimeUnit.SECONDS.toNanos(published.get()) / TRANSACTIONS_A_SECOND
                      - System.nanoTime());
            }
          });
      splitter.finish();
    }
  }

  /** A new reader starts at the latest status; one that is kept moves on a fetch at a time. */
  private long lagSeconds(Cluster cluster, TraceStream stream) {
    try (StreamReader reader = new StreamReader(cluster, stream)) {
      return (published.get() - reader.status().summary().transactions()) / TRANSACTIONS_A_SECOND;
    }
  }

  private Child startNode(Processes processes, String bootstrap, int number) throws Exception {
    return processes.start(
        "verifier",
        "--bootstrap",
        bootstrap,
        "--stream",
        "soak",
        "--connect-timeout",
        "120",
        "--http-port",
        "0",
        "--state-dir",
        folder.resolve("node" + number).toString());
  }

  /** The cluster's default of a week would not level off in the time of a test. */
  private static void keepOnlyFiveMinutes(String bootstrap) throws Exception {
    List<AlterConfigOp> changes =
        List.of(
            new AlterConfigOp(new ConfigEntry("retention.ms", "300000"), AlterConfigOp.OpType.SET),
            new AlterConfigOp(new ConfigEntry("segment.ms", "60000"), AlterConfigOp.OpType.SET));
    try (Admin admin = Admin.create(Map.<String, Object>of("bootstrap.servers", bootstrap))) {
      for (String topic : List.of(TOPICS.traces(), TOPICS.edges())) {
        admin
            .incrementalAlterConfigs(
                Map.of(new ConfigResource(ConfigResource.Type.TOPIC, topic), changes))
            .all()
            .get();
      }
    }
  }

  /**
   * The first third is for caches and retention to fill. Growth would make the last 1.5 times the
   * second.
   */
  private static void assertFlat(List<Sample> samples, ToLongFunction<Sample> figure, int percent) {
    int third = samples.size() / 3;
    long middle = median(samples.subList(third, 2 * third), figure);
    assertThat(median(samples.subList(2 * third, samples.size()), figure))
        .as("%s", samples)
        .isLessThanOrEqualTo(middle + Math.max(middle * percent / 100, 5));
  }

  private static long median(List<Sample> samples, ToLongFunction<Sample> figure) {
    return samples.stream().mapToLong(figure).sorted().toArray()[samples.size() / 2];
  }

  private static long liveHeap(Child node) throws Exception {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    Process histogram =
        new ProcessBuilder(jcmd, Long.toString(node.process().pid()), "GC.class_histogram")
            .redirectErrorStream(true)
            .start();
    String output = new String(histogram.getInputStream().readAllBytes(), UTF_8);
    Matcher total = Pattern.compile("Total +\\d+ +(\\d+)").matcher(output);
    assertThat(total.find()).as(output).isTrue();
    return Long.parseLong(total.group(1));
  }

  /** Files come and go while it counts, and {@link File} does not mind. */
  private static long size(File file) {
    File[] inside = file.listFiles();
    if (inside != null) {
      return Arrays.stream(inside).mapToLong(SoakIT::size).sum();
    }
    return file.getName().endsWith("index") ? 0 : file.length(); // Kafka's indexes are sparse
  }
}
