package dev.isowatch.node;

import static dev.isowatch.trace.OperationType.*;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.isowatch.oracle.*;
import dev.isowatch.partitioner.*;
import dev.isowatch.stream.*;
import dev.isowatch.trace.*;
import dev.isowatch.verifier.*;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.*;
import java.time.Duration;
import java.util.*;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.TaskId;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.*;

/**
 * Writes the fixtures into the folder that its argument names. It is not part of the build: run it
 * with the classes of commit 614d394, their libraries and kafka-streams-test-utils.
 *
 * <p>One history is written as trace files, and also sent by two clients to a stream of two shards.
 * The stream's tasks take a checkpoint, journal some more, and are then stopped. Every anomaly but
 * the first begins before that stop and is complete only after it.
 *
 * <p>A line of a {@code .records} file is a Kafka record: topic, partition, offset, timestamp, key,
 * value and headers. Bytes are in Base64, and {@code -} is null.
 */
public final class WriteFixtures {
  private static final long MILLIS = 1_700_000_000_000L;
  private static final Columns VALUE = Columns.of(List.of("v"));

  private final List<Operation> history = new ArrayList<>();
  private final Map<String, Integer> sizes = new HashMap<>();
  private int checkpointAt;
  private int stopAt;

  private final TraceStream stream =
      new TraceStream(
          new StreamTopics("bank"),
          new StreamSettings(
              "614d394",
              ByteString.copyFrom(
                  Contract.of(Profile.named("postgresql"), IsolationLevel.SERIALIZABLE, null)
                      .encode()),
              2,
              ShardRules.hash(2).text(),
              Duration.ofSeconds(30),
              new StreamSettings.EngineLimits(64 << 20, 2, 10_000, 10_000)));
  private final List<Task> tasks = List.of(new Task(0, 0), new Task(0, 1), new Task(1, 0));
  private final Map<String, Long> offsets = new HashMap<>();
  private final List<String> records = new ArrayList<>();
  private final List<String> findings = new ArrayList<>();

  public static void main(String[] arguments) throws Exception {
    Path folder = Path.of(arguments[0]);
    WriteFixtures fixtures = new WriteFixtures();
    fixtures.makeHistory();
    fixtures.writeTraces(folder);
    fixtures.writeStream(folder);
    writeOracle(folder);
  }

  private void makeHistory() {
    List<Row> rows = new ArrayList<>();
    for (int key = 0; key < 24; key++) {
      rows.add(row(key, key));
    }
    add(op("load", INSERT).writes(rows));
    commit("load");
    write("renew", 20, 120);
    commit("renew");
    read("early1", 0, 0);
    read("early2", 1, 1);
    write("early1", 1, 101);
    write("early2", 0, 100);
    commit("early1", "early2");
    useEveryField();
    letTimePass("a");

    read("skew1", 2, 2);
    read("skew2", 3, 3);
    write("skew2", 2, 102);
    commit("skew2");
    add(op("locker", SELECT).reads(List.of(row(4, 4))).lock(LockMode.EXCLUSIVE));
    add(op("scan1", SELECT).predicate(new Predicate("t", "v > 1000")));
    add(op("scan2", SELECT).predicate(new Predicate("t", "v > 1000")));
    add(op("doubt", UPDATE).writes(List.of(row(5, 105), row(6, 106))));
    add(op("doubt", COMMIT).outcomeUnknown(true).error("08006"));
    letTimePass("b");
    checkpointAt = history.size();

    letTimePass("c");
    read("lost1", 7, 7);
    read("lost2", 7, 7);
    write("lost1", 7, 107);
    commit("lost1");
    letTimePass("d");
    stopAt = history.size();

    write("skew1", 3, 103);
    commit("skew1");
    write("intruder", 4, 104);
    commit("intruder");
    read("locker", 8, 8);
    commit("locker");
    add(op("scan1", INSERT).writes(List.of(row(31, 1031))));
    add(op("scan2", INSERT).writes(List.of(row(32, 1032))));
    commit("scan1", "scan2");
    read("witness", 5, 105);
    commit("witness");
    read("torn", 6, 6);
    commit("torn");
    write("lost2", 7, 207);
    commit("lost2");
    read("stale", 20, 20);
    commit("stale");
  }

  private void useEveryField() {
    Columns columns = Columns.of(List.of("name", "none", "visits", "stamp"));
    String[] values = {"caf\u00e9 \"\u4e2d\"", null, "1.5", null};
    Row.Kind[] kinds = {Row.Kind.VALUE, Row.Kind.VALUE, Row.Kind.DELTA, Row.Kind.UNKNOWN};
    add(op("all", START).level(IsolationLevel.SERIALIZABLE).snapshot(true));
    add(
        op("all", SELECT)
            .reads(List.of(Row.absent("log", "1")))
            .lock(LockMode.SHARE)
            .predicate(new Predicate("log", "id = 1"))
            .predicateLock("id = 1")
            .sql("SELECT * FROM log WHERE id = 1 FOR SHARE"));
    add(op("all", UPDATE).writes(List.of(Row.of("log", "2", columns, values, kinds))));
    add(op("all", SAVEPOINT).savepoint("s"));
    add(op("all", INSERT).error("23505"));
    add(op("all", ROLLBACK_TO_SAVEPOINT).savepoint("s"));
    add(op("all", RELEASE_SAVEPOINT).savepoint("s"));
    add(op("all", DELETE).writes(List.of(Row.absent("log", "3"))));
    add(op("all", UPDATE).writes(List.of(Row.unknown("log", "4"))));
    add(op("all", UPDATE).unfollowed(true).unknownTables(List.of("log")).sql("CALL tidy()"));
    commit("all");
    add(op("past", SET_SNAPSHOT));
    add(op("past", DDL).unknownTables(List.of("log")));
    add(op("past", ROLLBACK));
  }

  /** Enough for each client to send a batch, so that what came before reaches the engine. */
  private void letTimePass(String name) {
    for (int i = 0; i < 4; i++) {
      read("idle-" + name + i, 10 + i, 10 + i);
      commit("idle-" + name + i);
    }
  }

  private Operation.Builder op(String transaction, OperationType type) {
    long start = 10L * (history.size() + 1);
    String id = transaction + "." + sizes.merge(transaction, 1, Integer::sum);
    return Operation.builder(transaction, transaction, id, type, start, start + 5);
  }

  private void add(Operation.Builder operation) {
    history.add(operation.build());
  }

  private void read(String transaction, int key, int value) {
    add(op(transaction, SELECT).reads(List.of(row(key, value))));
  }

  private void write(String transaction, int key, int value) {
    add(op(transaction, UPDATE).writes(List.of(row(key, value))));
  }

  private void commit(String... transactions) {
    for (String transaction : transactions) {
      add(op(transaction, COMMIT));
    }
  }

  private static Row row(int key, int value) {
    return Row.of("t", "k" + key, VALUE, new String[] {"" + value});
  }

  private void writeTraces(Path folder) throws IOException {
    List<Operation> all = new ArrayList<>(history);
    all.add(0, OpenRecordings.beginning("recorder", 0));
    all.add(OpenRecordings.ending("recorder", 10L * all.size()));
    try (TraceFileWriter binary = new TraceFileWriter(folder.resolve("history.trace"));
        JsonTraceWriter json =
            new JsonTraceWriter(Files.newOutputStream(folder.resolve("history.jsonl")))) {
      for (int i = 0; i < all.size(); i++) {
        binary.write(all.get(i));
        json.write(all.get(i));
        if (i == stopAt) {
          binary.flush(); // Begins a second block.
        }
      }
    }
  }

  private void writeStream(Path folder) throws IOException {
    log(stream.topics().settings(), 0, new Record<>(null, stream.settings().encode(), MILLIS));
    tasks.forEach(task -> task.start(Long.MAX_VALUE));
    List<Splitter> clients = List.of(client(1), client(2));
    clients.forEach(client -> client.hello(0));
    send(0, null, "not a batch".getBytes(UTF_8));
    for (int i = 0; i < history.size(); i++) {
      if (i == checkpointAt) {
        tasks.forEach(task -> task.start(0)); // The next record is then due a checkpoint.
        for (int shard = 0; shard < 2; shard++) {
          send(shard, new TraceKey(TraceKey.Kind.KEEP_ALIVE, 1, true).encode(), null);
        }
        tasks.forEach(task -> task.start(Long.MAX_VALUE));
        send(0, TraceKey.TICK.encode(), null);
        send(1, new TraceKey(TraceKey.Kind.DISMISS, 0, false).encode(), null);
      } else if (i == stopAt) {
        tasks.forEach(Task::logStore);
        save(folder.resolve("before-stop.records"));
      }
      Operation operation = history.get(i);
      clients.get(operation.transaction().hashCode() & 1).accept(operation);
    }
    clients.forEach(Splitter::finish);
    save(folder.resolve("after-stop.records"));
    Files.write(folder.resolve("findings.txt"), findings);
  }

  private Splitter client(long id) {
    return new Splitter(
        id,
        stream.rules(),
        Map.of(),
        Splitter.FILE_CLOCK,
        4,
        batch ->
            send(
                batch.shard(),
                new TraceKey(TraceKey.Kind.BATCH, id, true).encode(),
                StepCodec.encode(batch)));
  }

  private void send(int shard, byte[] key, byte[] value) {
    deliver(tasks.get(shard), stream.topics().traces(), new Record<>(key, value, MILLIS));
  }

  private void deliver(Task task, String topic, Record<byte[], byte[]> record) {
    int partition = task.context.taskId().partition();
    task.context.setRecordMetadata(topic, partition, log(topic, partition, record));
    task.processor.process(record);
    forward(task);
  }

  @SuppressWarnings("unchecked")
  private void forward(Task task) {
    var output = List.copyOf(task.context.forwarded());
    task.context.resetForwards();
    for (var sent : output) {
      Record<byte[], byte[]> record = (Record<byte[], byte[]>) sent.record();
      switch (sent.childName().orElseThrow()) {
        case "to-edges" -> deliver(tasks.get(2), stream.topics().edges(), record);
        case "to-status" -> log(stream.topics().status(), 0, record);
        case "to-violations" -> {
          log(stream.topics().violations(), 0, record);
          Finding found = Finding.decode(record.value());
          findings.add(found.id() + " " + found.anomaly() + " " + found.operations());
        }
        default -> log(stream.topics().deadLetters(), 0, record);
      }
    }
  }

  private void save(Path file) throws IOException {
    var punctuators = tasks.get(2).context.scheduledPunctuators();
    punctuators.get(punctuators.size() - 1).getPunctuator().punctuate(MILLIS + offsets.size());
    forward(tasks.get(2));
    Files.write(file, records);
    records.clear();
    tasks.get(2).start(Long.MAX_VALUE);
  }

  private long log(String topic, int partition, Record<byte[], byte[]> record) {
    long offset = offsets.merge(topic + partition, 1L, Long::sum) - 1;
    StringJoiner line = new StringJoiner(" ");
    line.add(topic).add("" + partition).add("" + offset).add("" + record.timestamp());
    line.add(text(record.key())).add(text(record.value()));
    for (Header header : record.headers()) {
      line.add(header.key()).add(text(header.value()));
    }
    records.add(line.toString());
    return offset;
  }

  private static String text(byte[] bytes) {
    return bytes == null ? "-" : Base64.getEncoder().encodeToString(bytes);
  }

  private final class Task {
    final MockProcessorContext<byte[], byte[]> context;
    final KeyValueStore<Bytes, byte[]> store;
    JournaledProcessor<?> processor;

    Task(int subtopology, int partition) {
      context = new MockProcessorContext<>(new Properties(), new TaskId(subtopology, partition), null);
      String name =
          subtopology == 0 ? VerifierTopology.SHARD_STORE : VerifierTopology.CERTIFIER_STORE;
      store = Stores.inMemoryKeyValueStore(name).get();
      context.addStateStore(store);
      context.setCurrentSystemTimeMs(MILLIS);
    }

    void start(long minLogBytes) {
      processor =
          context.taskId().subtopology() == 0
              ? new VerifierTopology.ShardTask(stream, minLogBytes, new HashSet<>())
              : new VerifierTopology.CertifierTask(stream, minLogBytes);
      processor.init(context);
    }

    /** The store as its changelog holds it once compacted. */
    void logStore() {
      String topic = stream.applicationId() + "-" + store.name() + "-changelog";
      int partition = context.taskId().partition();
      try (KeyValueIterator<Bytes, byte[]> entries = store.all()) {
        entries.forEachRemaining(
            entry -> log(topic, partition, new Record<>(entry.key.get(), entry.value, MILLIS)));
      }
    }
  }

  private static void writeOracle(Path folder) throws Exception {
    try (OracleServer server =
            OracleServer.start(folder.resolve("oracle"), new InetSocketAddress("127.0.0.1", 0));
        OracleClient client = OracleClient.connect("127.0.0.1:" + server.port())) {
      client.next(Duration.ofSeconds(30));
      Files.write(folder.resolve("oracle.txt"), List.of(server.clock(), "" + client.next(Duration.ofSeconds(30))));
    }
  }
}
