package dev.isowatch.node.tasks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.node.stream.FindingRecords;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.stream.StreamSettings;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.verifier.Finding;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.TopologyDescription;
import org.apache.kafka.streams.processor.TaskId;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Takes over a stream of two shards that the release wrote. See docs/compatibility.md.
 *
 * <p>The release's node was stopped in mid-stream. {@code before} holds every topic and changelog
 * at that moment, and {@code after} what the release went on to read and write.
 */
final class ReleasedStreamTest {
  private static final Path RELEASE = Path.of("../compatibility/614d394");
  private static final StreamTopics TOPICS = new StreamTopics("bank");

  private final List<ConsumerRecord<byte[], byte[]>> before = read("before-stop.records");
  private final List<ConsumerRecord<byte[], byte[]>> after = read("after-stop.records");
  private final List<ConsumerRecord<byte[], byte[]>> all =
      Stream.concat(before.stream(), after.stream()).toList();
  private final TraceStream stream =
      new TraceStream(TOPICS, StreamSettings.decode(in(all, TOPICS.settings()).get(0).value()));

  ReleasedStreamTest() throws IOException {}

  @Test
  void theSettingsFindingsAndStatusAreReadWhole() throws IOException {
    assertThat(stream.settings().encode()).isEqualTo(in(all, TOPICS.settings()).get(0).value());
    assertThat(stream.contract().encode()).isEqualTo(stream.settings().contract().toByteArray());

    List<ConsumerRecord<byte[], byte[]>> violations = in(all, TOPICS.violations());
    assertThat(violations)
        .allSatisfy(
            record -> {
              assertThat(FindingRecords.number(record)).isEqualTo(record.offset() + 1);
              assertThat(FindingRecords.decode(record).encode()).isEqualTo(record.value());
            })
        .map(record -> FindingRecords.decode(record))
        .map(found -> found.id() + " " + found.anomaly() + " " + found.operations())
        .isEqualTo(Files.readAllLines(RELEASE.resolve("findings.txt")));

    assertThat(status(before).hasOpenClients()).isTrue();
    assertThat(status(after).hasOpenClients()).isFalse();
    assertThat(status(after).findings()).isEqualTo(violations.size());
    assertThat(status(after).summary().violations()).isEqualTo(violations.size());
    assertThat(status(after).deadLetters()).isEqualTo(1);
  }

  /** With a log of no bytes, the node soon replaces the release's checkpoints with its own. */
  @ParameterizedTest
  @ValueSource(longs = {0, Long.MAX_VALUE})
  void aNodeCarriesOnFromTheReleasesCheckpointsJournalsAndRows(long minLogBytes) {
    Node node = new Node(before, minLogBytes);
    in(after, TOPICS.traces()).forEach(node::verify);
    node.assertEndsAsTheReleaseDid(after);
  }

  @Test
  void aCertifierCarriesOnWithTheUpdatesOfTheReleasesShards() {
    Node node = new Node(before, Long.MAX_VALUE);
    in(after, TOPICS.edges()).forEach(update -> node.certify(plain(update)));
    node.assertEndsAsTheReleaseDid(after);
  }

  @Test
  void aNodeWithoutStateVerifiesTheReleasesTracesFromTheStart() {
    Node node = new Node(List.of(), Long.MAX_VALUE);
    in(all, TOPICS.traces()).forEach(node::verify);
    node.assertEndsAsTheReleaseDid(all);

    ConsumerRecord<byte[], byte[]> released = in(all, TOPICS.deadLetters()).get(0);
    assertThat(node.deadLetters).hasSize(1);
    assertThat(node.deadLetters.get(0).value()).isEqualTo(released.value());
    assertThat(node.deadLetters.get(0).headers().lastHeader("isowatch.source"))
        .isEqualTo(released.headers().lastHeader("isowatch.source"));
  }

  /** Kafka Streams names a task's folder by the number of its sub-topology. */
  @Test
  void theTasksKeepTheirNumbers() {
    assertThat(VerifierTopology.build(stream, 0, new HashSet<>()).describe().subtopologies())
        .flatMap(
            part ->
                part.nodes().stream()
                    .filter(TopologyDescription.Processor.class::isInstance)
                    .map(node -> part.id() + " " + ((TopologyDescription.Processor) node).stores())
                    .toList())
        .containsExactlyInAnyOrder("0 [shard]", "1 [certifier]");
  }

  /** The three tasks of the stream, with their stores restored from changelogs. */
  private final class Node {
    final List<Task> shards = new ArrayList<>();
    final VerifierTopology.CertifierTask certifierProcessor;
    final Task certifier;
    final List<Record<byte[], byte[]>> violations = new ArrayList<>();
    final List<Record<byte[], byte[]>> deadLetters = new ArrayList<>();
    long updates;

    Node(List<ConsumerRecord<byte[], byte[]>> past, long minLogBytes) {
      for (int shard = 0; shard < stream.shards(); shard++) {
        VerifierTopology.ShardTask processor =
            new VerifierTopology.ShardTask(stream, minLogBytes, new HashSet<>());
        shards.add(new Task(processor, VerifierTopology.SHARD_STORE, new TaskId(0, shard), past));
      }
      certifierProcessor = new VerifierTopology.CertifierTask(stream, minLogBytes);
      certifier =
          new Task(certifierProcessor, VerifierTopology.CERTIFIER_STORE, new TaskId(1, 0), past);
      updates = in(past, TOPICS.edges()).size();
    }

    void verify(ConsumerRecord<byte[], byte[]> trace) {
      shards
          .get(trace.partition())
          .process(trace.topic(), trace.offset(), plain(trace), deadLetters)
          .forEach(this::certify);
    }

    void certify(Record<byte[], byte[]> update) {
      violations.addAll(certifier.process(TOPICS.edges(), updates++, update, deadLetters));
    }

    void assertEndsAsTheReleaseDid(List<ConsumerRecord<byte[], byte[]>> released) {
      assertThat(violations.stream().map(ReleasedStreamTest::finding).toList())
          .isNotEmpty()
          .isEqualTo(
              in(released, TOPICS.violations()).stream().map(v -> finding(plain(v))).toList());
      StreamStatus status = StreamStatus.decode(certifierProcessor.machine().status());
      assertThat(status.shards()).isEqualTo(status(released).shards());
      assertThat(status.watermark()).isEqualTo(status(released).watermark());
      assertThat(status.summary())
          .usingRecursiveComparison()
          .ignoringFields("coverage")
          .isEqualTo(status(released).summary());
    }
  }

  private final class Task {
    final JournaledProcessor<?> processor;
    final MockProcessorContext<byte[], byte[]> context;

    Task(
        JournaledProcessor<?> processor,
        String storeName,
        TaskId id,
        List<ConsumerRecord<byte[], byte[]>> past) {
      this.processor = processor;
      KeyValueStore<Bytes, byte[]> store = Stores.inMemoryKeyValueStore(storeName).get();
      in(past, stream.applicationId() + "-" + storeName + "-changelog").stream()
          .filter(entry -> entry.partition() == id.partition())
          .forEach(entry -> store.put(Bytes.wrap(entry.key()), entry.value()));
      context = new MockProcessorContext<>(new Properties(), id, null);
      context.addStateStore(store);
      context.setCurrentSystemTimeMs(0);
      processor.init(context);
    }

    /** Returns what the task sends on, other than dead letters. */
    List<Record<byte[], byte[]>> process(
        String topic,
        long offset,
        Record<byte[], byte[]> input,
        List<Record<byte[], byte[]>> deadLetters) {
      context.resetForwards();
      context.setRecordMetadata(topic, context.taskId().partition(), offset);
      processor.process(input);
      List<Record<byte[], byte[]>> output = new ArrayList<>();
      for (var sent : context.forwarded()) {
        Record<? extends byte[], ? extends byte[]> record = sent.record();
        (sent.childName().orElseThrow().endsWith("dead-letters") ? deadLetters : output)
            .add(new Record<>(record.key(), record.value(), input.timestamp(), record.headers()));
      }
      return output;
    }
  }

  /** All of a record of the violations topic but the proof's wording, which may improve. */
  private static List<Object> finding(Record<byte[], byte[]> record) {
    Finding found = Finding.decode(record.value());
    return List.of(
        new String(record.key(), UTF_8),
        new String(record.headers().lastHeader("isowatch.number").value(), UTF_8),
        found.mechanism(),
        found.anomaly(),
        found.phenomenon(),
        found.transactions(),
        found.tables(),
        found.evidence(),
        found.cycle(),
        found.time(),
        found.versions());
  }

  private static StreamStatus status(List<ConsumerRecord<byte[], byte[]>> records) {
    List<ConsumerRecord<byte[], byte[]>> statuses = in(records, TOPICS.status());
    return StreamStatus.decode(statuses.get(statuses.size() - 1).value());
  }

  private static List<ConsumerRecord<byte[], byte[]>> in(
      List<ConsumerRecord<byte[], byte[]>> records, String topic) {
    return records.stream().filter(record -> record.topic().equals(topic)).toList();
  }

  private static Record<byte[], byte[]> plain(ConsumerRecord<byte[], byte[]> record) {
    return new Record<>(record.key(), record.value(), record.timestamp(), record.headers());
  }

  private static List<ConsumerRecord<byte[], byte[]>> read(String file) throws IOException {
    return Files.readAllLines(RELEASE.resolve(file)).stream()
        .map(ReleasedStreamTest::parse)
        .toList();
  }

  /** Topic, partition, offset, timestamp, key and value, then the name and value of each header. */
  private static ConsumerRecord<byte[], byte[]> parse(String line) {
    String[] words = line.split(" ", -1);
    Headers headers = new RecordHeaders();
    for (int i = 6; i < words.length; i += 2) {
      headers.add(words[i], bytes(words[i + 1]));
    }
    return new ConsumerRecord<>(
        words[0],
        Integer.parseInt(words[1]),
        Long.parseLong(words[2]),
        Long.parseLong(words[3]),
        TimestampType.LOG_APPEND_TIME,
        ConsumerRecord.NULL_SIZE,
        ConsumerRecord.NULL_SIZE,
        bytes(words[4]),
        bytes(words[5]),
        headers,
        Optional.empty());
  }

  private static byte[] bytes(String word) {
    return word.equals("-") ? null : Base64.getDecoder().decode(word);
  }
}
