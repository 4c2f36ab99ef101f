package dev.isowatch.node.tasks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.proto.ShardUpdateRecord;
import dev.isowatch.stream.StreamSettings;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.ShardReport;
import dev.isowatch.verifier.Summary;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A shard whose clients write unseen. Its task is rebuilt from its store before every record. */
final class LostEvidenceTest {
  private static final TraceKey DISMISS = new TraceKey(TraceKey.Kind.DISMISS, 0, false);

  private final MockProcessorContext<byte[], byte[]> context = new MockProcessorContext<>();
  private final KeyValueStore<Bytes, byte[]> store =
      Stores.keyValueStoreBuilder(
              Stores.inMemoryKeyValueStore(VerifierTopology.SHARD_STORE),
              Serdes.Bytes(),
              Serdes.ByteArray())
          .withLoggingDisabled()
          .build();
  private TraceStream stream;
  private Certifier certifier;
  private ShardUpdateRecord last;
  private long offset;
  private long millis = 1_000_000;
  private long now;

  private final class Client {
    final List<StepBatch> unsent = new ArrayList<>();
    final Splitter splitter;

    Client(long id) {
      splitter = new Splitter(id, stream.rules(), Map.of(), "oracle", 100_000, unsent::add);
      splitter.hello(now);
      deliver();
    }

    Client run(OperationType type, String key, String value) {
      String name = "t" + now;
      List<Row> row = List.of(Row.of("t", key, Columns.of(List.of("v")), new String[] {value}));
      Operation.Builder statement =
          Operation.builder("a", name, name + "s", type, now + 1, now + 2);
      splitter.accept(
          (type == OperationType.SELECT ? statement.reads(row) : statement.writes(row)).build());
      splitter.accept(
          Operation.builder("a", name, name + "c", OperationType.COMMIT, now + 3, now + 4).build());
      now += 10;
      return this;
    }

    Client write(String value) {
      return run(OperationType.UPDATE, "k", value);
    }

    Client read(String value) {
      return run(OperationType.SELECT, "k", value);
    }

    void beat() {
      now += 10;
      splitter.flush(now);
      deliver();
    }

    void close() {
      splitter.finish();
      deliver();
    }

    void deliver() {
      for (StepBatch batch : unsent) {
        send(new TraceKey(TraceKey.Kind.BATCH, batch.client(), false), StepCodec.encode(batch));
      }
      unsent.clear();
    }

    /** Speaks for longer than a lease. */
    void outliveALease() {
      for (int i = 0; i < 12; i++) {
        millis += 3000;
        beat();
      }
    }

    /** Writes a value and reads another. Returns whether that was reported. */
    boolean isCaughtMisreading() {
      long before = summary().violations();
      write("written").read("never written").beat();
      return summary().violations() > before;
    }
  }

  private void start(boolean awaitSilent) {
    StreamSettings usual = Traces.STREAM.settings();
    stream =
        new TraceStream(
            Traces.STREAM.topics(),
            new StreamSettings(
                usual.id(),
                ByteString.copyFrom(Contract.of(null, null, Model.STRICT_SERIALIZABLE).encode()),
                1,
                usual.shardRules(),
                usual.lease(),
                usual.limits(),
                awaitSilent));
    certifier = new Certifier(stream.contract(), 1, stream.limits());
    store.init(context.getStateStoreContext(), store);
    context.addStateStore(store);
    context.setCurrentSystemTimeMs(millis);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClientThatIsCutOffIsBlamedOnTheDatabaseOnlyIfTakenForDead(boolean awaitSilent) {
    start(awaitSilent);
    Client reader = new Client(1);
    Client cutOff = new Client(2);
    reader.outliveALease();
    reader.write("seen").beat();
    cutOff.write("unseen");
    reader.read("unseen").beat();
    assertThat(summary().violations()).isEqualTo(awaitSilent ? 0 : 1);
    assertThat(summary().lostEvidence()).isPositive();

    for (int i = 0; i < 2; i++) {
      cutOff.beat();
      reader.beat();
    }
    cutOff.close();
    assertThat(reader.isCaughtMisreading()).isTrue();
  }

  @Test
  void aDismissalEndsTheWaitForSilentClientsOnly() {
    start(true);
    Client reader = new Client(1);
    var unused = new Client(2);
    send(DISMISS, null);
    reader.outliveALease();
    assertThat(reader.isCaughtMisreading()).isFalse();
    assertThat(summary().uncheckedOperations()).isPositive();
    send(DISMISS, null);
    assertThat(reader.isCaughtMisreading()).isTrue();
  }

  @Test
  void aClientThatLagsTooFarIsAwaitedWhileItHasALease() {
    start(false);
    Client reader = new Client(1);
    Client laggard = new Client(2);
    for (int i = 0; i < 5100; i++) {
      reader.read("old");
    }
    reader.beat();
    assertThat(summary().lostEvidence()).isPositive();
    reader.write("seen").beat();
    laggard.write("unseen");
    reader.read("unseen").beat();
    assertThat(summary().violations()).isZero();
    reader.outliveALease();
    assertThat(reader.isCaughtMisreading()).isTrue();
  }

  @Test
  void retentionMayHaveDeletedAWholeClient() {
    start(false);
    Client first = new Client(1);
    first.write("seen").close();
    offset += 3;
    Client later = new Client(3);
    later.read("written by the deleted client").beat();
    assertThat(summary().violations()).isZero();
    assertThat(summary().lostEvidence()).isEqualTo(1);
    later.outliveALease();
    assertThat(later.isCaughtMisreading()).isTrue();
  }

  @Test
  void aBufferedStepThatFailsTheEngineDoesNotStopTheShard() {
    start(false);
    Client writer = new Client(1);
    for (int i = 0; i < 200; i++) {
      writer.run(OperationType.UPDATE, "damaged" + i, "v").beat();
    }
    Region rows = new Region(store, 'r');
    List<byte[]> keys = new ArrayList<>();
    rows.scan(new byte[0], new byte[] {-1}, (key, value) -> keys.add(key));
    keys.stream()
        .filter(key -> new String(key, ISO_8859_1).endsWith("damaged0"))
        .forEach(key -> rows.put(key, new byte[] {-1, -1, -1}));
    Client slow = new Client(2);
    writer.run(OperationType.SELECT, "damaged0", "v").close();
    slow.beat();
    assertThat(last.getProgress().getDeadLetters()).isEqualTo(1);

    slow.outliveALease();
    assertThat(slow.isCaughtMisreading()).isTrue();
    slow.close();
    assertThat(last.getProgress().getOpenClients()).isZero();
    assertThat(last.getProgress().getDeadLetters()).isEqualTo(1);
  }

  @Test
  void aClientWhoseEveryBatchIsRefusedIsNotBlamedOnTheDatabase() {
    start(false);
    Client reader = new Client(1);
    for (int beat = 0; beat < 20; beat++) {
      millis += 3000;
      send(new TraceKey(TraceKey.Kind.BATCH, 2, false), new byte[] {-1, -1});
      reader.write("seen").read("written by the stranger").beat();
    }
    assertThat(summary().violations()).isZero();
    assertThat(summary().lostEvidence()).isPositive();
    reader.outliveALease();
    assertThat(reader.isCaughtMisreading()).isTrue();
  }

  @Test
  void aBatchOverTheLimitIsADeadLetter() {
    start(false);
    Client client = new Client(1);
    send(new TraceKey(TraceKey.Kind.BATCH, 1, false), new byte[StreamTopics.MAX_BATCH_BYTES + 1]);
    assertThat(last.getProgress().getDeadLetters()).isEqualTo(1);
    assertThat(client.isCaughtMisreading()).isTrue();
  }

  private Summary summary() {
    return certifier.summary();
  }

  private void send(TraceKey key, byte[] value) {
    VerifierTopology.ShardTask task = new VerifierTopology.ShardTask(stream, 2048, new HashSet<>());
    task.init(context);
    context.resetForwards();
    context.setRecordMetadata("traces", 0, offset++);
    task.process(new Record<>(key.encode(), value, millis));
    ByteString report = ByteString.EMPTY;
    for (var sent : context.forwarded("to-edges")) {
      try {
        last = ShardUpdateRecord.parseFrom(sent.record().value());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      report = report.concat(last.getReport());
    }
    if (!report.isEmpty()) {
      certifier.accept(ShardReport.decode(report.toByteArray()));
    }
  }
}
