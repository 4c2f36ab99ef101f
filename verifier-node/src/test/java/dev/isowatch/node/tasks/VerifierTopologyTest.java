package dev.isowatch.node.tasks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.isowatch.node.NodeMetrics;
import dev.isowatch.node.stream.FindingRecords;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.proto.JournalEntryRecord;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.TestOutputTopic;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

final class VerifierTopologyTest {
  private static final StreamTopics TOPICS = Traces.STREAM.topics();
  private static final long MIN_LOG_BYTES = 8 << 10;

  private final Set<Integer> leased = new HashSet<>();
  private RocksMemory memory;
  private TopologyTestDriver driver;
  private long millis = 1_000_000;

  @BeforeEach
  void start(@TempDir Path folder) {
    memory = new RocksMemory(16 << 20);
    Properties config = new Properties();
    config.putAll(memory.config());
    config.setProperty("state.dir", folder.toString());
    config.setProperty("default.key.serde", Serdes.ByteArraySerde.class.getName());
    config.setProperty("default.value.serde", Serdes.ByteArraySerde.class.getName());
    driver =
        new TopologyTestDriver(
            VerifierTopology.build(Traces.STREAM, MIN_LOG_BYTES, leased), config);
  }

  @AfterEach
  void stop() {
    driver.close();
    memory.close();
  }

  @Test
  void findsWhatTheEngineFindsAlone() {
    List<StepBatch> batches = Traces.skews(1, 100);
    batches.forEach(this::send);

    Traces.Result expected = Traces.inProcess(batches);
    assertThat(expected.findings()).hasSize(10);
    assertThat(findings()).isEqualTo(expected.findings());
    StreamStatus status = status();
    assertThat(status.summary()).isEqualTo(expected.summary());
    assertThat(status.findings()).isEqualTo(10);
    assertThat(status.hasTaken(new long[] {batches.size()})).isTrue();
    assertThat(status.hasTaken(new long[] {batches.size() + 1})).isFalse();
    assertThat(status.hasOpenClients()).isFalse();
    try (NodeMetrics metrics = new NodeMetrics("test")) {
      metrics.show(status);
      assertThat(metrics.scrape())
          .contains("isowatch_transactions_verified_total{stream=\"test\"} 200.0")
          .containsPattern("isowatch_violations_total.*mechanism=\"SC\".* 10.0");
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void tasksRebuiltFromTheirStoresLoseAndRepeatNothing(long seed) {
    List<StepBatch> batches = Traces.skews(seed, 200);
    List<Record<byte[], byte[]>> traces =
        batches.stream().map(b -> new Record<>(key(b), StepCodec.encode(b), millis)).toList();
    Random random = new Random(seed);

    List<Record<byte[], byte[]>> edges =
        runWithCrashes(
            VerifierTopology.SHARD_STORE,
            () -> new VerifierTopology.ShardTask(Traces.STREAM, MIN_LOG_BYTES, leased),
            traces,
            random);
    List<Record<byte[], byte[]>> violations =
        runWithCrashes(
            VerifierTopology.CERTIFIER_STORE,
            () -> new VerifierTopology.CertifierTask(Traces.STREAM, MIN_LOG_BYTES),
            edges,
            random);

    Traces.Result expected = Traces.inProcess(batches);
    assertThat(violations.stream().map(record -> Finding.decode(record.value())))
        .hasSize(20)
        .isEqualTo(expected.findings());
    List<byte[]> storedRows = new ArrayList<>();
    new Region(driver.getKeyValueStore(VerifierTopology.SHARD_STORE), 'r')
        .scan(new byte[0], new byte[] {-1}, (key, value) -> storedRows.add(key));
    assertThat(storedRows).hasSizeGreaterThan(50);
  }

  @Test
  void theCausesOfUncheckedReadsSurviveCrashesAndReachTheStatus() {
    List<StepBatch> batches = Traces.blinded(60);
    List<Record<byte[], byte[]>> edges =
        runWithCrashes(
            VerifierTopology.SHARD_STORE,
            () -> new VerifierTopology.ShardTask(Traces.STREAM, MIN_LOG_BYTES, leased),
            batches.stream().map(b -> new Record<>(key(b), StepCodec.encode(b), millis)).toList(),
            new Random(1));
    CertifierMachine machine = null;
    Region store = new Region(driver.getKeyValueStore(VerifierTopology.CERTIFIER_STORE), 'q');
    for (Record<byte[], byte[]> edge : edges) {
      machine =
          new CertifierMachine(Traces.STREAM, store, machine == null ? null : machine.checkpoint());
      machine.apply(
          JournalEntryRecord.newBuilder().setValue(ByteString.copyFrom(edge.value())).build());
    }

    Summary summary = StreamStatus.decode(requireNonNull(machine).status()).summary();
    assertThat(summary).isEqualTo(Traces.inProcess(batches).summary());
    assertThat(summary.unchecked())
        .singleElement()
        .satisfies(cause -> assertThat(cause.sql()).isEqualTo("CALL p(?)"))
        .satisfies(cause -> assertThat(cause.blinded()).isEqualTo(60));
  }

  private List<Record<byte[], byte[]>> runWithCrashes(
      String storeName,
      Supplier<JournaledProcessor<?>> fresh,
      List<Record<byte[], byte[]>> input,
      Random random) {
    MockProcessorContext<byte[], byte[]> context = new MockProcessorContext<>();
    KeyValueStore<Bytes, byte[]> store = driver.getKeyValueStore(storeName);
    context.addStateStore(store);
    context.setCurrentSystemTimeMs(millis);
    JournaledProcessor<?> task = null;
    for (int offset = 0; offset < input.size(); offset++) {
      if (task == null || random.nextInt(4) == 0) {
        task = fresh.get();
        task.init(context);
      }
      context.setRecordMetadata("input", 0, offset);
      task.process(input.get(offset));
    }
    return context.forwarded().stream()
        .map(sent -> new Record<byte[], byte[]>(sent.record().key(), sent.record().value(), 0))
        .toList();
  }

  @Test
  void aBatchDeliveredTwiceCountsOnce() {
    List<StepBatch> batches = Traces.skews(1, 20);
    for (StepBatch batch : batches) {
      send(batch);
      send(batch);
    }
    StreamStatus status = status();
    assertThat(status.summary()).isEqualTo(Traces.inProcess(batches).summary());
    assertThat(status.hasOpenClients()).isFalse();
  }

  @Test
  void undecodableRecordsAreSetAsideAndCounted() {
    List<StepBatch> batches = Traces.skews(1, 5);
    byte[] garbage = "garbage".getBytes(UTF_8);
    send(batches.get(0));
    send(TOPICS.traces(), null, garbage);
    send(TOPICS.traces(), key(batches.get(0)), garbage);
    send(TOPICS.traces(), key(batches.get(0)), null);
    send(TOPICS.edges(), null, garbage);
    batches.stream().skip(1).forEach(this::send);

    List<TestRecord<byte[], byte[]>> letters = output(TOPICS.deadLetters()).readRecordsToList();
    assertThat(letters).hasSize(4);
    assertThat(letters.get(0).value()).isEqualTo(garbage);
    assertThat(letters.get(0).headers().lastHeader("isowatch.source").value())
        .asString(UTF_8)
        .isEqualTo("isowatch.test.traces-0@1");
    StreamStatus status = status();
    assertThat(status.summary().transactions()).isEqualTo(10);
    assertThat(status.summary().lostEvidence()).isEqualTo(4);
    assertThat(status.summary().verdict()).isEqualTo(Verdict.INCONCLUSIVE);
  }

  @Test
  void aSilentClientExpires() {
    Traces.skews(1, 5).subList(0, 3).forEach(this::send);
    assertThat(leased).containsExactly(0);
    pass(10, 3000, TraceKey.TICK);
    assertThat(status().hasOpenFiniteClients()).isTrue();

    pass(1, 3000, TraceKey.TICK);
    StreamStatus status = status();
    assertThat(status.hasOpenClients()).isFalse();
    assertThat(status.summary().verdict()).isEqualTo(Verdict.INCONCLUSIVE);
    assertThat(status.summary().lostEvidence()).isPositive();
    assertThat(leased).isEmpty();
  }

  @Test
  void neitherASlowClientNorAnOutageEndsALease() {
    List<StepBatch> batches = Traces.skews(1, 5);
    batches.subList(0, 3).forEach(this::send);
    for (int round = 0; round < 5; round++) {
      pass(5, 3000, TraceKey.TICK);
      pass(1, 3000, new TraceKey(TraceKey.Kind.KEEP_ALIVE, 1, true));
    }
    pass(1, 3_600_000, TraceKey.TICK);
    pass(3, 3000, TraceKey.TICK);
    batches.stream().skip(3).forEach(this::send);
    assertThat(status().summary().verdict()).isEqualTo(Verdict.VALID);
  }

  @Test
  void aHugeBatchAndItsReportAreCutToFit() {
    String big = "x".repeat(3 << 20);
    Splitter splitter = new Splitter(1, Traces.STREAM.rules(), Map.of(), this::send);
    Columns columns = Columns.of(List.of("v"));
    splitter.accept(
        Operation.builder("a", "a", "a1", OperationType.UPDATE, 1, 2)
            .writes(List.of(Row.of("t", "k", columns, new String[] {big})))
            .sql(big)
            .build());
    splitter.accept(Operation.builder("a", "a", "a2", OperationType.COMMIT, 3, 4).build());
    splitter.accept(
        Operation.builder("a", "b", "b1", OperationType.SELECT, 5, 6)
            .reads(List.of(Row.of("t", "k", columns, new String[] {big})))
            .build());
    splitter.accept(Operation.builder("a", "b", "b2", OperationType.COMMIT, 7, 8).build());
    splitter.finish();

    assertThat(status().summary().verdict()).isEqualTo(Verdict.VALID);
    assertThat(output(TOPICS.edges()).readValuesToList())
        .hasSizeGreaterThan(6)
        .allMatch(value -> value.length < 1 << 20);
  }

  @Test
  void aFindingTooLargeForKafkaIsShortenedAndSaysSo() {
    Traces.skews(1, 10).forEach(this::send);
    Finding real = findings().get(0);
    Finding huge =
        new Finding(
            real.id(),
            real.mechanism(),
            real.anomaly(),
            real.phenomenon(),
            real.transactions(),
            real.tables(),
            real.evidence(),
            List.of("x".repeat(StreamTopics.MAX_BATCH_BYTES)),
            real.cycle(),
            real.time());
    byte[] value = FindingRecords.encode(huge, 1).value();
    assertThat(value.length).isLessThan(1 << 20);
    assertThat(Finding.decode(value).evidence()).isEqualTo(real.evidence());
    assertThat(Finding.decode(value).explanation()).contains("has been shortened");
  }

  private void pass(int records, long millisEach, TraceKey key) {
    for (int i = 0; i < records; i++) {
      millis += millisEach;
      send(TOPICS.traces(), key.encode(), null);
    }
  }

  private static byte[] key(StepBatch batch) {
    return new TraceKey(TraceKey.Kind.BATCH, batch.client(), true).encode();
  }

  private void send(StepBatch batch) {
    send(TOPICS.traces(), key(batch), StepCodec.encode(batch));
  }

  private void send(String topic, byte[] key, byte[] value) {
    driver
        .createInputTopic(topic, new ByteArraySerializer(), new ByteArraySerializer())
        .pipeInput(key, value, millis);
  }

  private TestOutputTopic<byte[], byte[]> output(String topic) {
    return driver.createOutputTopic(
        topic, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  private List<Finding> findings() {
    return output(TOPICS.violations()).readValuesToList().stream().map(Finding::decode).toList();
  }

  private StreamStatus status() {
    driver.advanceWallClockTime(VerifierTopology.STATUS_INTERVAL);
    List<byte[]> all = output(TOPICS.status()).readValuesToList();
    return StreamStatus.decode(all.get(all.size() - 1));
  }
}
