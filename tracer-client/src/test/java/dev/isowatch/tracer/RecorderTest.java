package dev.isowatch.tracer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
final class RecorderTest {
  private static final ShardRules ONE = ShardRules.hash(1);

  @TempDir Path folder;

  @Test
  void concurrentSessionsKeepEveryPromiseOfOrder() throws InterruptedException {
    List<StepBatch> batches = new ArrayList<>();
    Recorder recorder =
        Recorder.open(Map.of("when-full", "block", "buffer", "32m"), ONE, batches::add);
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      threads.add(new Thread(() -> write(recorder, 1000)));
    }
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
    recorder.close();

    long reached = Long.MIN_VALUE;
    long sequence = 0;
    int steps = 0;
    for (StepBatch batch : batches) {
      assertThat(batch.sequence()).isEqualTo(sequence++);
      for (Step step : batch.steps()) {
        assertThat(step.operation().start()).isGreaterThanOrEqualTo(reached);
        reached = step.operation().start();
        steps++;
      }
      assertThat(batch.watermark()).isGreaterThanOrEqualTo(reached);
      reached = batch.watermark();
    }
    assertThat(steps).isEqualTo(16_000);
    assertThat(batches.get(batches.size() - 1).kind()).isEqualTo(StepBatch.Kind.CLOSE);
  }

  private static void write(Recorder recorder, int transactions) {
    try (Session session = recorder.session()) {
      for (int i = 0; i < transactions; i++) {
        RecordedTransaction transaction =
            RecordedTransaction.begin(session, IsolationLevel.SERIALIZABLE, () -> {});
        transaction.write("t", "k", Map.of("v", i), Thread::yield);
        transaction.commit(() -> {});
      }
    }
  }

  @Test
  void aBlockedCallHoldsTheWatermarkWhileTheClientKeepsSpeaking() throws InterruptedException {
    BlockingQueue<StepBatch> batches = new LinkedBlockingQueue<>();
    try (Recorder recorder = Recorder.open(Map.of(), ONE, batches::add)) {
      assertThat(batches.remove().kind()).isEqualTo(StepBatch.Kind.HELLO);
      Session session = recorder.session();
      long held = session.begin();
      for (int i = 0; i < 4; i++) {
        assertThat(batches.take().watermark()).isLessThanOrEqualTo(held);
      }
      session.release();
      while (batches.take().watermark() <= held) {}
    }
  }

  @Test
  void aConsumerThatFailsNeitherThrowsNorBlocks() {
    Recorder recorder =
        Recorder.open(
            Map.of("when-full", "block", "buffer", "16k"),
            ONE,
            batch -> {
              throw new IllegalStateException("broken");
            });
    write(recorder, 200);
    recorder.close();
    assertThat(recorder.statistics().dropped()).isEqualTo(600);
  }

  @Test
  void anOracleThatNeverAnswersStopsNeitherTheApplicationNorTheClose() throws IOException {
    Path file = folder.resolve("a.jsonl");
    try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      Map<String, String> settings =
          Map.of(
              "oracle",
              "127.0.0.1:" + silent.getLocalPort(),
              "file",
              file.toString(),
              "connect-timeout",
              "100ms",
              "close-timeout",
              "100ms");
      Recorder recorder = Recorder.open(settings, ONE, batch -> {});
      write(recorder, 100);
      recorder.close();
      assertThat(recorder.statistics().dropped()).isEqualTo(300);
    }
    assertThat(file).content().contains("gap 1 note").doesNotContain("" + Session.LATER);
  }

  @ParameterizedTest
  @CsvSource({
    "buffer, 64m, nowhere to go",
    "fiel, a.trace, no setting isowatch.fiel",
    "file, a.txt, end the name with",
    "stream, s, go together",
    "when-full, wait, 'drop, spool or block'",
    "buffer, lots, such as 64m",
    "close-timeout, soon, such as 500ms",
    "hash-key, hunter2, at least 16",
    "hash-key, '', at least 16",
    "hash-key-file, missing.key, no such file"
  })
  void aWrongSettingIsNamed(String key, String value, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Recorder.open(Map.of(key, value)))
        .withMessageContaining(message)
        .withMessageNotContaining("hunter2");
  }

  @Test
  void anExistingFileIsLeftAlone() throws IOException {
    Path file = Files.writeString(folder.resolve("a.trace"), "mine");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Recorder.open(Map.of("file", file.toString())))
        .withMessageContaining("exists");
    assertThat(file).hasContent("mine");
  }

  @Test
  void unfollowedStatementsAreCountedWithinBoundsAndReportedWithoutLiterals() {
    Path report = folder.resolve("statistics.txt");
    Recorder recorder = Recorder.open(Map.of("statistics", report.toString()), ONE, batch -> {});
    recorder.followed();
    for (int i = 0; i < 3000; i++) {
      recorder.unfollowed("ALTER USER u\nPASSWORD 'hunter2'", "DDL");
      recorder.unfollowed("CALL p(" + i + ")", "a procedure");
    }
    recorder.close();
    assertThat(recorder.statistics().unfollowed()).isEqualTo(6000);
    assertThat(recorder.statistics().unfollowedStatements()).hasSize(1001);
    assertThat(report)
        .content()
        .contains("followed 1 of 6,001", "3000x (DDL): ALTER USER u PASSWORD '...'");
  }

  @Test
  void maskingLeavesNoTextAndClaimsNoMore() {
    Row.Kind[] kinds = {Row.Kind.VALUE, Row.Kind.DELTA};
    Row row =
        Row.of("t", "alice", Columns.of(List.of("a", "b")), new String[] {"alice", "4242"}, kinds);
    Operation plain =
        Operation.builder("c", "t", "o", OperationType.UPDATE, 1, 2)
            .writes(List.of(row))
            .reads(List.of(Row.absent("t", "alice")))
            .predicate(new Predicate("t", "a = 'alice'"))
            .predicateLock("t.a = 'alice'")
            .sql("UPDATE t SET a = 'alice'")
            .error("duplicate key alice")
            .build();
    Operation masked = new Masking("one key").apply(plain);
    assertThat(masked.toString()).doesNotContain("alice", "4242");
    assertThat(masked.sql()).isEqualTo("UPDATE ...");
    assertThat(masked.unfollowed()).isTrue();
    assertThat(masked.reason()).isEqualTo("hashed");
    Operation joined = plain.toBuilder(1, 2).unfollowed(true).reason("join").build();
    assertThat(new Masking("one key").apply(joined).reason()).isEqualTo("join");
    assertThat(masked.error()).isNotNull();
    assertThat(masked.writes().get(0).kind(1)).isEqualTo(Row.Kind.UNKNOWN);
    assertThat(masked.reads().get(0).key()).isEqualTo(masked.writes().get(0).key());
    assertThat(new Masking("one key").apply(plain)).isEqualTo(masked);
    assertThat(new Masking("another").apply(plain)).isNotEqualTo(masked);
  }
}
