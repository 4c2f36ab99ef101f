package dev.isowatch.node.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.proto.JournalEntryRecord;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Finding;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The certifier of two shards, whose updates come late or not at all. */
final class CertifierTaskTest {
  private static final TraceStream STREAM =
      new TraceStream(
          new StreamTopics("two"),
          new StreamRequest(Traces.STREAM.contract(), 2, null, Traces.LEASE, null)
              .newSettings()
              .get());

  private final MockProcessorContext<byte[], byte[]> context = new MockProcessorContext<>();
  private final KeyValueStore<Bytes, byte[]> store =
      store(context, VerifierTopology.CERTIFIER_STORE);
  private final List<Record<byte[], byte[]>> first = updates(0);
  private final List<Record<byte[], byte[]>> second = updates(1);
  private VerifierTopology.CertifierTask task;
  private long offset;

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aShardThatIsFarAheadWaitsInTheStoreThroughCrashes(long seed) {
    Random crashes = new Random(seed);
    first.forEach(update -> send(update, crashes.nextInt(20) == 0));
    assertThat(parked()).isGreaterThan(2 * ReportOverflow.MOST_WAITING);
    second.forEach(update -> send(update, crashes.nextInt(20) == 0));

    Traces.Result expected = Traces.inProcess(Traces.skews(1, 200));
    assertThat(
            context.forwarded("to-violations").stream()
                .map(sent -> Finding.decode(sent.record().value())))
        .hasSize(20)
        .isEqualTo(expected.findings());
    assertThat(status().summary().lostEvidence()).isZero();
    task.machine().checkpoint();
    assertThat(parked()).isZero();
  }

  @Test
  void updatesThatRetentionDeletedAreLostEvidence() {
    first.subList(2, first.size() - 1).clear();
    first.forEach(update -> send(update, false));
    second.forEach(update -> send(update, false));

    assertThat(status().summary().lostEvidence()).isPositive();
    assertThat(status().record().getLostUpdates()).isEqualTo(1);
    assertThat(
            context.forwarded("to-violations").stream()
                .map(sent -> Finding.decode(sent.record().value()).id()))
        .hasSizeLessThan(20)
        .isSubsetOf(
            Traces.inProcess(Traces.skews(1, 200)).findings().stream().map(Finding::id).toList());
    assertThat(status().hasOpenClients()).isFalse();
  }

  private StreamStatus status() {
    return StreamStatus.decode(task.machine().status());
  }

  private int parked() {
    List<byte[]> keys = new ArrayList<>();
    new Region(store, 'q').scan(new byte[0], new byte[] {-1}, (key, value) -> keys.add(key));
    return keys.size();
  }

  private void send(Record<byte[], byte[]> update, boolean afterCrash) {
    if (task == null || afterCrash) {
      task = new VerifierTopology.CertifierTask(STREAM, 8 << 10);
      task.init(context);
    }
    context.setRecordMetadata("edges", 0, offset++);
    task.process(update);
  }

  private static List<Record<byte[], byte[]>> updates(int shard) {
    MockProcessorContext<byte[], byte[]> context = new MockProcessorContext<>();
    ShardMachine machine =
        new ShardMachine(
            STREAM, shard, new BufferedRows(new Region(store(context, "rows"), 'r')), null);
    List<Record<byte[], byte[]>> updates = new ArrayList<>();
    Splitter splitter =
        new Splitter(
            1,
            ShardRules.hash(2),
            Map.of(),
            Splitter.FILE_CLOCK,
            7,
            batch -> {
              if (batch.shard() == shard) {
                updates.addAll(
                    machine.apply(
                        JournalEntryRecord.newBuilder()
                            .setOffset(updates.size())
                            .setKey(
                                ByteString.copyFrom(
                                    new TraceKey(TraceKey.Kind.BATCH, 1, true).encode()))
                            .setValue(ByteString.copyFrom(StepCodec.encode(batch)))
                            .build()));
              }
            });
    Traces.skewOperations(1, 200).forEach(splitter::accept);
    splitter.finish();
    return updates;
  }

  static KeyValueStore<Bytes, byte[]> store(
      MockProcessorContext<byte[], byte[]> context, String name) {
    KeyValueStore<Bytes, byte[]> store =
        Stores.keyValueStoreBuilder(
                Stores.inMemoryKeyValueStore(name), Serdes.Bytes(), Serdes.ByteArray())
            .withLoggingDisabled()
            .build();
    store.init(context.getStateStoreContext(), store);
    context.addStateStore(store);
    context.setCurrentSystemTimeMs(1_000_000);
    return store;
  }
}
