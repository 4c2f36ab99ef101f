package dev.isowatch.node.tasks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.stream.StreamTopics;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Wires a stream's tasks: one for each shard from traces to edges, and one certifier from edges to
 * violations and status. The order of the two, and the stores' names, are part of the stored state.
 */
public final class VerifierTopology {
  static final String SHARD_STORE = "shard";
  static final String CERTIFIER_STORE = "certifier";
  static final Duration STATUS_INTERVAL = Duration.ofMillis(50);

  /** A status that lists many causes of unchecked operations is sent less often. */
  private static final int STATUS_BYTES_PER_MILLI = 100;

  private static final Logger LOG = LoggerFactory.getLogger(VerifierTopology.class);
  private static final String EDGES = "to-edges";
  private static final String VIOLATIONS = "to-violations";
  private static final String STATUS = "to-status";
  private static final String SHARD_DEAD_LETTERS = "shard-dead-letters";
  private static final String CERTIFIER_DEAD_LETTERS = "certifier-dead-letters";

  private VerifierTopology() {}

  /** The log that a task may always keep before a checkpoint is due. */
  public static long minLogBytes(TraceStream stream) {
    return stream.settings().limits().heapBytes() / 64;
  }

  /** Keeps in {@code leased} those shards of this node that have a client with a lease. */
  public static Topology build(TraceStream stream, long minLogBytes, Set<Integer> leased) {
    StreamTopics topics = stream.topics();
    return new Topology()
        .addSource("from-traces", topics.traces())
        .addProcessor("verify", () -> new ShardTask(stream, minLogBytes, leased), "from-traces")
        .addStateStore(store(SHARD_STORE), "verify")
        .addSink(EDGES, topics.edges(), "verify")
        .addSink(SHARD_DEAD_LETTERS, topics.deadLetters(), "verify")
        .addSource("from-edges", topics.edges())
        .addProcessor("certify", () -> new CertifierTask(stream, minLogBytes), "from-edges")
        .addStateStore(store(CERTIFIER_STORE), "certify")
        .addSink(VIOLATIONS, topics.violations(), "certify")
        .addSink(STATUS, topics.status(), "certify")
        .addSink(CERTIFIER_DEAD_LETTERS, topics.deadLetters(), "certify");
  }

  private static StoreBuilder<KeyValueStore<Bytes, byte[]>> store(String name) {
    return Stores.keyValueStoreBuilder(
            Stores.persistentKeyValueStore(name), Serdes.Bytes(), Serdes.ByteArray())
        .withCachingDisabled()
        // Only closed segments are compacted, and a restore reads all that is not.
        .withLoggingEnabled(
            Map.of(
                "segment.bytes",
                Integer.toString(32 << 20),
                "segment.ms",
                "600000",
                "min.cleanable.dirty.ratio",
                "0.3",
                "max.message.bytes",
                Integer.toString(StreamTopics.MAX_RECORD_BYTES)));
  }

  static final class ShardTask extends JournaledProcessor<ShardMachine> {
    private final TraceStream stream;
    private final Set<Integer> leased;
    private int shard = -1;
    private boolean awaiting;

    ShardTask(TraceStream stream, long minLogBytes, Set<Integer> leased) {
      super(SHARD_STORE, EDGES, SHARD_DEAD_LETTERS, minLogBytes);
      this.stream = stream;
      this.leased = leased;
    }

    @Override
    ShardMachine restore(
        int partition, KeyValueStore<Bytes, byte[]> store, byte @Nullable [] checkpoint) {
      return new ShardMachine(
          stream, partition, new BufferedRows(new Region(store, 'r')), checkpoint);
    }

    @Override
    public void init(ProcessorContext<byte[], byte[]> context) {
      super.init(context);
      shard = context.taskId().partition();
      noteLeases();
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
      super.process(record);
      noteLeases();
    }

    private void noteLeases() {
      boolean awaited = awaiting;
      awaiting = machine().awaitsSilentClient();
      if (awaiting && !awaited) {
        LOG.warn(
            "Shard {} checks no reads until a silent client returns, or 'isowatch dismiss' says"
                + " that it is gone",
            shard);
      }
      if (machine().hasLeases()) {
        leased.add(shard);
      } else {
        leased.remove(shard);
      }
    }

    @Override
    public void close() {
      leased.remove(shard);
    }
  }

  static final class CertifierTask extends JournaledProcessor<CertifierMachine> {
    private final TraceStream stream;
    private boolean changed;
    private long quietUntilMillis;

    CertifierTask(TraceStream stream, long minLogBytes) {
      super(CERTIFIER_STORE, VIOLATIONS, CERTIFIER_DEAD_LETTERS, minLogBytes);
      this.stream = stream;
    }

    @Override
    CertifierMachine restore(
        int partition, KeyValueStore<Bytes, byte[]> store, byte @Nullable [] checkpoint) {
      return new CertifierMachine(stream, new Region(store, 'q'), checkpoint);
    }

    @Override
    public void init(ProcessorContext<byte[], byte[]> context) {
      super.init(context);
      changed = true; // The last owner may have committed its input but not its status.
      byte[] key = stream.topics().stream().getBytes(UTF_8);
      context.schedule(
          STATUS_INTERVAL,
          PunctuationType.WALL_CLOCK_TIME,
          now -> {
            if (changed && now >= quietUntilMillis) {
              changed = false;
              byte[] status = machine().status();
              quietUntilMillis = now + status.length / STATUS_BYTES_PER_MILLI;
              context.forward(new Record<>(key, status, now), STATUS);
            }
          });
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
      super.process(record);
      changed = true;
    }
  }
}
