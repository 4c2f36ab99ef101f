package dev.isowatch.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.checker.CheckOptions;
import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.files.TraceInput;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A benchmark of a wrong history would measure the wrong thing. */
class HistoryTest {
  private static final int TRANSACTIONS = 4000;

  @Test
  void onlyStaleReadsAreViolations() {
    ShapeStudy.shapes(TRANSACTIONS)
        .forEach(
            (name, shape) -> {
              Summary summary = MeteredEngine.of(shape).summary();
              assertThat(summary.transactions()).as(name).isGreaterThan(TRANSACTIONS);
              if (shape.twist() == Shape.Twist.STALE_READS) {
                assertThat(summary.violations()).isBetween(TRANSACTIONS / 20L, TRANSACTIONS / 10L);
              } else {
                assertThat(summary.verdict()).as(name).isEqualTo(Verdict.VALID);
              }
            });
  }

  @Test
  void copiesOfATraceAreOneValidHistory(@TempDir Path folder) {
    List<Operation> trace = History.list(Shape.blindW(300));
    Path file = folder.resolve("copies.trace");
    Repeats.write(trace, 0, 3, file);
    try (TraceInput input = TraceInput.open(List.of(file))) {
      Summary summary =
          Checker.check(
                  Trace.of(input),
                  Bench.CONTRACT,
                  CheckOptions.DEFAULT.withRules(ShardRules.hash(2)))
              .summary();
      assertThat(summary.verdict()).isEqualTo(Verdict.VALID);
      assertThat(summary.operations()).isEqualTo(3L * trace.size());
    }
  }

  @Test
  void onlyConcurrentThreadsOverlap() {
    assertThat(Overlaps.share(History.list(Shape.blindW(500).withThreads(1, 50)))).isZero();
    assertThat(Overlaps.share(History.list(Shape.blindW(500).withThreads(8, 50))))
        .isStrictlyBetween(0.0, 0.5);
  }
}
