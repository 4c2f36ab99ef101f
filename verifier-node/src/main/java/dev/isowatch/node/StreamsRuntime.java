package dev.isowatch.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.Heartbeat;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.node.tasks.RocksMemory;
import dev.isowatch.node.tasks.VerifierTopology;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.UsePartitionTimeOnInvalidTimestamp;

/** One stream's topology at work in this process, with the ticks that its leases need. */
final class StreamsRuntime implements AutoCloseable {
  private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(20);

  private final RocksMemory memory;
  private final KafkaStreams streams;
  private final Producer<byte[], byte[]> ticks;
  private final Heartbeat heartbeat;
  private final TracesWatch watch;

  /** {@code failed} gets a failure that trying again would not mend. */
  StreamsRuntime(
      Cluster cluster, TraceStream stream, VerifierNode.Options node, Consumer<Throwable> failed) {
    Set<Integer> leased = ConcurrentHashMap.newKeySet();
    memory = new RocksMemory(node.rocksDbBytes());
    try {
      Properties config = new Properties();
      config.putAll(cluster.config(defaults(stream, node), required(stream, node, memory)));
      streams =
          new KafkaStreams(
              VerifierTopology.build(stream, VerifierTopology.minLogBytes(stream), leased), config);
    } catch (RuntimeException e) {
      memory.close();
      throw e;
    }
    streams.setUncaughtExceptionHandler(
        failure -> {
          if (passes(failure)) {
            return StreamThreadExceptionResponse.REPLACE_THREAD;
          }
          failed.accept(failure);
          return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
    ticks = cluster.producer();
    heartbeat = new Heartbeat(ticks, stream, TraceKey.TICK, leased::contains);
    watch = new TracesWatch(cluster, stream, ticks, failed);
  }

  void start() {
    streams.start();
  }

  /** Whether it has its tasks and has restored them. */
  boolean running() {
    return streams.state() == KafkaStreams.State.RUNNING;
  }

  long rocksDbBytes() {
    return memory.usage();
  }

  Map<MetricName, ? extends Metric> metrics() {
    return streams.metrics();
  }

  boolean dead() {
    return streams.state() == KafkaStreams.State.ERROR;
  }

  /** Whether the failure is of the kind that ends when a broker comes back. */
  private static boolean passes(Throwable failure) {
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < 16; depth++, cause = cause.getCause()) {
      if (cause instanceof RetriableException) {
        return true;
      }
    }
    return false;
  }

  private static Map<String, Object> defaults(TraceStream stream, VerifierNode.Options node) {
    Map<String, Object> config = new HashMap<>();
    config.put("group.instance.id", instanceId(node.stateDir().resolve(stream.applicationId())));
    config.put("session.timeout.ms", 10_000);
    config.put("heartbeat.interval.ms", 1000);
    config.put("transaction.timeout.ms", 30_000);
    config.put("commit.interval.ms", 100);
    config.put("num.standby.replicas", node.standbyReplicas());
    // A new node gets a large task only at the first of these after it has copied the state.
    config.put("probing.rebalance.interval.ms", 60_000);
    config.put("poll.ms", 25);
    config.put("fetch.max.wait.ms", 100);
    config.put("max.task.idle.ms", -1);
    config.put("statestore.cache.max.bytes", 0);
    // Records are whole batches, so Kafka's usual counts would fill the heap.
    config.put("buffered.records.per.partition", 32);
    config.put("main.consumer.max.poll.records", 64);
    config.put("fetch.max.bytes", 8 << 20);
    config.put("compression.type", "lz4");
    config.put("batch.size", 128 << 10);
    config.put("linger.ms", 10);
    // A transaction's first request is often told to retry, and any behind it would then fail too.
    config.put("max.in.flight.requests.per.connection", 1);
    return config;
  }

  private static Map<String, Object> required(
      TraceStream stream, VerifierNode.Options node, RocksMemory memory) {
    Map<String, Object> config = new HashMap<>(memory.config());
    config.put("application.id", stream.applicationId());
    config.put("state.dir", node.stateDir().toString());
    config.put("processing.guarantee", "exactly_once_v2");
    config.put("auto.offset.reset", "earliest");
    config.put("default.key.serde", Serdes.ByteArraySerde.class);
    config.put("default.value.serde", Serdes.ByteArraySerde.class);
    config.put("default.timestamp.extractor", UsePartitionTimeOnInvalidTimestamp.class);
    config.put("max.request.size", StreamTopics.MAX_RECORD_BYTES);
    return config;
  }

  /**
   * A name that lasts as long as the folder. A node that comes back after a crash takes its place
   * in the group at once, where a nameless one would wait for its old session to time out.
   */
  private static String instanceId(Path folder) {
    Path file = folder.resolve("instance-id");
    try {
      String saved = Files.exists(file) ? new String(Files.readAllBytes(file), UTF_8) : "";
      if (saved.matches("[0-9a-f-]{36}")) {
        return saved;
      }
      String id = UUID.randomUUID().toString();
      Files.createDirectories(folder);
      Files.writeString(file, id);
      return id;
    } catch (IOException e) {
      throw new ServiceException("cannot write to the state folder: " + e, e);
    }
  }

  @Override
  public void close() {
    watch.close();
    heartbeat.close();
    ticks.close(Duration.ZERO);
    CloseOptions options =
        CloseOptions.timeout(CLOSE_PATIENCE)
            .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP);
    if (streams.close(options)) {
      memory.close(); // Otherwise a store may still be using it.
    }
  }
}
