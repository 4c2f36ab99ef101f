package dev.isowatch.node.tasks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.isowatch.node.stream.Formats;
import dev.isowatch.proto.JournalEntryRecord;
import dev.isowatch.stream.StreamTopics;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a deterministic {@link Machine} on the heap, exactly once.
 *
 * <p>Each record goes to the {@link Journal} in the Kafka transaction that carries its output.
 * Streams calls {@link #init} whenever the store may differ from the heap: at a start, after a
 * rebalance, and after an aborted transaction. The machine is then rebuilt, and what it outputs
 * during the replay is dropped, as it was sent before.
 */
abstract class JournaledProcessor<M extends JournaledProcessor.Machine>
    implements Processor<byte[], byte[], byte[], byte[]> {
  private static final Logger LOG = LoggerFactory.getLogger(JournaledProcessor.class);

  /** State that depends only on the entries that it has been given. */
  interface Machine {
    /**
     * Takes one entry and returns what to send. After a {@link Refusal} nothing has changed; after
     * any other exception the machine is thrown away.
     */
    List<Record<byte[], byte[]>> apply(JournalEntryRecord entry);

    /** Whether it holds so much for the next checkpoint that one should be taken now. */
    boolean full();

    byte[] checkpoint();
  }

  /** A record was turned down before it changed anything. */
  static final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;

    Refusal(String reason) {
      super(reason);
    }

    Refusal(RuntimeException cause) {
      super(String.valueOf(cause.getMessage()), cause);
    }
  }

  private final String storeName;
  private final String sink;
  private final String deadLetterSink;
  private final long minLogBytes;
  private long refusals;

  @SuppressWarnings("NullAway.Init") // Streams calls init first.
  private ProcessorContext<byte[], byte[]> context;

  @SuppressWarnings("NullAway.Init")
  private Journal journal;

  @SuppressWarnings("NullAway.Init")
  private M machine;

  JournaledProcessor(String storeName, String sink, String deadLetterSink, long minLogBytes) {
    this.storeName = storeName;
    this.sink = sink;
    this.deadLetterSink = deadLetterSink;
    this.minLogBytes = minLogBytes;
  }

  /** Makes the machine of a partition as it was at a checkpoint, or a new one. */
  abstract M restore(
      int partition, KeyValueStore<Bytes, byte[]> store, byte @Nullable [] checkpoint);

  final M machine() {
    return machine;
  }

  @Override
  public void init(ProcessorContext<byte[], byte[]> context) {
    this.context = context;
    rebuild();
  }

  private void rebuild() {
    KeyValueStore<Bytes, byte[]> store = context.getStateStore(storeName);
    journal = new Journal(store, minLogBytes);
    machine = restore(context.taskId().partition(), store, journal.readCheckpoint());
    journal.replay(machine::apply);
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    RecordMetadata source = context.recordMetadata().orElseThrow();
    JournalEntryRecord entry =
        JournalEntryRecord.newBuilder()
            .setFormatVersion(Formats.VERSION)
            .setOffset(source.offset())
            .setTimestamp(record.timestamp())
            .setKey(wrap(record.key()))
            .setValue(wrap(record.value()))
            .build();
    List<Record<byte[], byte[]>> output;
    boolean rebuilt = false;
    try {
      output = machine.apply(entry);
    } catch (KafkaException e) {
      throw e; // The store failed, not the record.
    } catch (RuntimeException e) {
      deadLetter(record, source, e);
      entry = entry.toBuilder().setRefused(true).build();
      rebuilt = !(e instanceof Refusal);
      output = rebuilt ? recover(entry) : machine.apply(entry);
    }
    // After a rebuild, a checkpoint makes the next one cheap.
    if (rebuilt || machine.full() || journal.checkpointDue()) {
      journal.writeCheckpoint(machine.checkpoint());
    } else {
      journal.append(entry);
    }
    for (Record<byte[], byte[]> each : output) {
      context.forward(each.withTimestamp(context.currentSystemTimeMs()), sink);
    }
  }

  /** The cause may be older input that the machine still holds, so it is asked to drop that. */
  private List<Record<byte[], byte[]>> recover(JournalEntryRecord refused) {
    rebuild();
    try {
      return machine.apply(refused.toBuilder().setFailed(true).build());
    } catch (KafkaException e) {
      throw e;
    } catch (RuntimeException e) {
      rebuild();
      return machine.apply(refused);
    }
  }

  private void deadLetter(
      Record<byte[], byte[]> record, RecordMetadata source, RuntimeException failure) {
    String place = source.topic() + "-" + source.partition() + "@" + source.offset();
    String reason = failure instanceof Refusal ? failure.getMessage() : failure.toString();
    reason = String.valueOf(reason).replaceAll("\\p{Cc}", "?");
    reason = reason.substring(0, Math.min(reason.length(), 1000));
    if (Long.bitCount(++refusals) == 1) { // The 1st, 2nd, 4th and so on: a flood stays readable.
      LOG.warn("Dead letter {} of this task, {}: {}", refusals, place, reason);
    }
    Headers headers = new RecordHeaders();
    headers.add("isowatch.source", place.getBytes(UTF_8));
    headers.add("isowatch.reason", reason.getBytes(UTF_8));
    byte[] key = atMost(record.key(), 1024);
    byte[] value = atMost(record.value(), StreamTopics.MAX_BATCH_BYTES);
    context.forward(
        new Record<>(key, value, context.currentSystemTimeMs(), headers), deadLetterSink);
  }

  private static byte @Nullable [] atMost(byte @Nullable [] bytes, int length) {
    return bytes == null || bytes.length <= length ? bytes : Arrays.copyOf(bytes, length);
  }

  private static ByteString wrap(byte @Nullable [] bytes) {
    return bytes == null ? ByteString.EMPTY : UnsafeByteOperations.unsafeWrap(bytes);
  }
}
