package dev.isowatch.tracer;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.checker.Engine;
import dev.isowatch.oracle.OracleServer;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the engine makes of a recorder's output, in process and from its file. */
@Timeout(120)
final class RecorderVerdictTest {
  private static final int SHARDS = 3;

  @TempDir Path folder;
  private final Engine engine = new Engine(Contract.of(null, null, Model.SERIALIZABLE), SHARDS);
  private volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);
  private Path file;

  private Recorder open(String name, String... pairs) {
    file = folder.resolve(name);
    Map<String, String> settings = new HashMap<>(Map.of("file", file.toString()));
    for (int i = 0; i < pairs.length; i += 2) {
      settings.put(pairs[i], pairs[i + 1]);
    }
    return Recorder.open(
        settings,
        ShardRules.hash(SHARDS),
        batch -> {
          gate.join();
          engine.accept(batch);
        });
  }

  private void assertBoth(Verdict verdict) throws IOException {
    assertThat(engine.report().summary().verdict()).as("%s", engine.report()).isEqualTo(verdict);
    JsonNode report = Checks.json("--model=serializable", file);
    assertThat(report.get("verdict").asText()).as("%s", report).isEqualToIgnoringCase("" + verdict);
  }

  private static void pause(long millis) {
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(millis));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.trace", "a.jsonl", "a.jsonl.gz"})
  void aCorrectStoreIsValid(String name) throws IOException {
    try (Recorder recorder = open(name)) {
      new ToyStore(false).run(recorder, 1, 500);
    }
    assertBoth(Verdict.VALID);
    assertThat(engine.report().summary().transactions()).isGreaterThanOrEqualTo(500);
    assertThat(engine.report().summary().uncheckedOperations()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPlantedBugIsFoundThroughHashes(boolean buggy) throws IOException {
    try (Recorder recorder = open("a.jsonl", "hash-key", "sixteen characters")) {
      new ToyStore(buggy).run(recorder, 2, 500);
    }
    assertBoth(buggy ? Verdict.VIOLATION : Verdict.VALID);
    assertThat(Files.readString(file)).doesNotContain("secret-key", "\"777", "Conflict");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4})
  void aLongCallThatFillsTheBuffersIsLostEvidenceAndCheckingResumes(int seed) throws IOException {
    Random random = new Random(seed);
    Recorder recorder = open("a.trace", "buffer", "32k", "when-full", "block");
    Session slow = recorder.session();
    new ToyStore(false)
        .run(
            recorder,
            seed,
            1500,
            ended -> {
              if (ended < 500 && random.nextInt(100) == 0) {
                slow.begin();
              } else if (ended >= 500 || random.nextInt(200) == 0) {
                slow.release();
              }
            });
    recorder.close();
    assertThat(recorder.statistics().dropped()).isPositive();
    assertBoth(Verdict.INCONCLUSIVE);
    assertThat(engine.report().summary().checkedOperations()).isGreaterThan(3000);
  }

  @Test
  void aBugAfterAGapIsFound() throws IOException {
    try (Recorder recorder = open("a.trace", "buffer", "32k", "when-full", "block")) {
      Session slow = recorder.session();
      slow.begin();
      new ToyStore(true).run(recorder, 1, 1500, ended -> releaseAt(slow, ended, 100));
    }
    assertBoth(Verdict.VIOLATION);
    assertThat(engine.report().summary().lostEvidence()).isPositive();
  }

  private static void releaseAt(Session session, int ended, int when) {
    if (ended == when) {
      session.release();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"drop", "spool", "block"})
  void aStalledSink(String policy) throws IOException {
    Path spool = folder.resolve("spool");
    Recorder recorder =
        open("a.trace", "buffer", "256k", "when-full", policy, "spool-dir", spool.toString());
    gate = new CompletableFuture<>();
    if (policy.equals("block")) {
      var unused = gate.completeOnTimeout(null, 1, TimeUnit.SECONDS);
    }
    new ToyStore(false)
        .run(
            recorder,
            5,
            800,
            ended -> {
              pause(ended % 20 == 0 ? 5 : 0);
              if (ended == 600) {
                assertThat(gate.complete(null) && policy.equals("block")).isFalse();
              }
            });
    recorder.close();
    Summary summary = engine.report().summary();
    assertThat(summary.verdict())
        .isEqualTo(policy.equals("drop") ? Verdict.INCONCLUSIVE : Verdict.VALID);
    assertThat(recorder.statistics().dropped() > 0).isEqualTo(policy.equals("drop"));
    assertThat(recorder.statistics().spooled() > 0).isEqualTo(policy.equals("spool"));
    if (policy.equals("spool")) {
      assertThat(spool).isEmptyDirectory();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"drop", "spool", "block"})
  void anOracleThatIsRestarted(String policy) throws IOException {
    Path state = folder.resolve("oracle");
    InetAddress loopback = InetAddress.getLoopbackAddress();
    OracleServer first = OracleServer.start(state, new InetSocketAddress(loopback, 0));
    InetSocketAddress address = new InetSocketAddress(loopback, first.port());
    ToyStore store = new ToyStore(false);
    Recorder recorder =
        open(
            "a.trace",
            "oracle",
            "127.0.0.1:" + first.port(),
            "oracle-timeout",
            "5s",
            "connect-timeout",
            "60s",
            "buffer",
            "256k",
            "when-full",
            policy,
            "spool-dir",
            folder.toString());
    store.run(recorder, 1, 100);
    first.close();
    CompletableFuture<Void> due = new CompletableFuture<>();
    CompletableFuture<OracleServer> second =
        due.thenApplyAsync(unused -> OracleServer.start(state, address));
    if (policy.equals("block")) {
      var unused = due.completeOnTimeout(null, 1, TimeUnit.SECONDS);
    }
    store.run(recorder, 2, 400, ended -> pause(ended % 20 == 0 ? 10 : 0));
    assertThat(due.complete(null)).isEqualTo(!policy.equals("block"));
    try (OracleServer unused = second.join();
        recorder) {
      while (recorder.session().now() == Session.LATER) {
        pause(50);
      }
      pause(200);
      store.run(recorder, 3, 100, ended -> pause(1));
    }
    assertBoth(policy.equals("drop") ? Verdict.INCONCLUSIVE : Verdict.VALID);
  }

  @Test
  void impossibleInputIsAGapAndRecordingGoesOn() throws IOException {
    ToyStore store = new ToyStore(false);
    try (Recorder recorder = open("a.jsonl");
        Session session = recorder.session()) {
      store.run(recorder, 1, 50);
      call(session, "t", OperationType.ROLLBACK_TO_SAVEPOINT, null);
      call(session, "t", OperationType.COMMIT, null);
      store.run(recorder, 2, 1000);
    }
    assertBoth(Verdict.INCONCLUSIVE);
    assertThat(engine.report().summary().transactions()).isGreaterThan(1000);
  }

  @Test
  void aDroppedRollbackToASavepointBlamesNobody() throws IOException {
    try (Recorder recorder = open("a.jsonl", "buffer", "16k", "when-full", "block");
        Session writer = recorder.session();
        Session reader = recorder.session()) {
      call(writer, "first", OperationType.UPDATE, "1");
      call(writer, "first", OperationType.COMMIT, null);
      call(writer, "cut", OperationType.SAVEPOINT, null);
      call(writer, "cut", OperationType.UPDATE, "2");
      reader.begin();
      for (int i = 0; i < 100; i++) {
        call(writer, "cut", OperationType.SELECT, "2");
      }
      call(writer, "cut", OperationType.ROLLBACK_TO_SAVEPOINT, null);
      reader.release();
      pause(200);
      call(writer, "cut", OperationType.COMMIT, null);
      for (int i = 0; i < 600; i++) {
        call(reader, "r" + i, OperationType.SELECT, "1");
        call(reader, "r" + i, OperationType.COMMIT, null);
      }
    }
    assertThat(Checks.json("--db=postgresql", file).get("verdict").asText())
        .isEqualTo("inconclusive");
    assertBoth(Verdict.INCONCLUSIVE);
  }

  @Test
  void aCallUnderWayAtAKillOrACloseMayHaveBeenSeen() throws IOException {
    Path killed = folder.resolve("killed.jsonl");
    try (Recorder recorder = open("a.jsonl")) {
      Session reader = recorder.session();
      call(reader, "w", OperationType.UPDATE, "1");
      call(reader, "w", OperationType.COMMIT, null);
      long start = reader.begin();
      recorder.session().begin(); // Writes 2 in autocommit mode, and never returns.
      long finish = reader.now();
      reader.record(operation("r", OperationType.SELECT, "2", start, finish));
      reader.record(operation("r", OperationType.COMMIT, null, start, finish));
      reader.release();
      while (Files.readAllLines(file).size() < 5) {
        pause(20);
      }
      Files.copy(file, killed);
    }
    assertThat(engine.report().summary().verdict()).isEqualTo(Verdict.VALID);
    JsonNode closed = Checks.json("--model=serializable", file);
    assertThat(closed.get("inconclusiveBecause").asText()).contains("only 0 of 1 read");
    assertThat(Checks.report("--model=serializable --min-checked=0", file).exitCode()).isZero();
    assertThat(Checks.json("--db=postgresql", killed).get("violationCount").asInt()).isZero();
    Files.write(killed, Files.readAllLines(killed).subList(1, 5));
    assertThat(Checks.json("--db=postgresql", killed).get("violationCount").asInt()).isOne();
  }

  private static void call(Session session, String transaction, OperationType type, String value) {
    long start = session.begin();
    session.record(operation(transaction, type, value, start, session.now()));
    session.release();
  }

  private static Operation operation(
      String transaction, OperationType type, String value, long start, long finish) {
    List<Row> rows = List.of(Row.of("t", "x", Columns.of(List.of("v")), new String[] {value}));
    return Operation.builder("c", transaction, type + "@" + start, type, start, finish)
        .reads(type == OperationType.SELECT ? rows : List.of())
        .writes(type == OperationType.UPDATE ? rows : List.of())
        .savepoint(type.name().contains("SAVEPOINT") ? "s" : null)
        .build();
  }
}
