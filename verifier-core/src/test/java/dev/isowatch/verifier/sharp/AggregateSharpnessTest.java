package dev.isowatch.verifier.sharp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Schedule;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The comparison of {@link SharpnessTest}, on histories that have a count or a sum. */
class AggregateSharpnessTest {
  private static final int HISTORIES = Integer.getInteger("sharp.histories", 2_000);
  private static final Score SCORE = new Score();

  @BeforeAll
  static void compare() {
    LongStream.iterate(Long.getLong("sharp.seed", 0), seed -> seed + 1)
        .mapToObj(seed -> Sample.of(seed, true))
        .filter(sample -> sample.drawn().history().stream().anyMatch(Listings::isAggregate))
        .limit(HISTORIES)
        .map(AggregateSharpnessTest::withEmptyStart)
        .forEach(SCORE::add);
    System.out.print(SCORE);
  }

  /** The search knows that the table begins empty, so the engine must be shown that too. */
  private static Sample withEmptyStart(Sample sample) {
    List<Operation> history =
        new ArrayList<>(Schedule.parse("E 0-0 select | where TRUE\nE 1-1 commit"));
    sample
        .drawn()
        .history()
        .forEach(op -> history.add(op.toBuilder(op.start() + 2, op.finish() + 2).build()));
    return new Sample(
        sample.seed(),
        sample.source(),
        sample.scenario(),
        sample.judge(),
        sample.drawn().with(history));
  }

  @Test
  void theSearchExplainsEveryCorrectRun() {
    assertThat(SCORE.unexplainedCorrectRuns)
        .withFailMessage(() -> "No explanation:" + Score.examples(SCORE.unexplainedCorrectRuns))
        .isEmpty();
  }

  @Test
  void theEngineNeverAlarmsWhereThereIsAnExplanation() {
    assertThat(SCORE.falseAlarms)
        .withFailMessage(() -> "False alarms:" + Score.examples(SCORE.falseAlarms))
        .isEmpty();
  }

  @Test
  void theEngineFindsMostOfWhatHasNone() {
    assertThat(SCORE.unique.unexplainable).isGreaterThan(HISTORIES / 20);
    assertThat(100.0 * SCORE.unique.found)
        .as("%s", SCORE.unique)
        .isGreaterThan(60.0 * SCORE.unique.unexplainable);
  }
}
