package dev.isowatch.verifier.sharp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * Compares the engine with the brute-force search on the histories of consecutive seeds.
 * docs/detection.md has the method, and the system properties for a longer run or a replay.
 */
class SharpnessTest {
  private static final long FIRST_SEED = Long.getLong("sharp.seed", 0);
  private static final long HISTORIES = Long.getLong("sharp.histories", 10_000);
  private static final int ENOUGH_FOR_A_RATE = 1_000;
  private static final Score SCORE = new Score();

  @BeforeAll
  static void compare() {
    LongStream.range(FIRST_SEED, FIRST_SEED + HISTORIES).mapToObj(Sample::of).forEach(SCORE::add);
    System.out.print(SCORE);
    if (System.getProperty("sharp.examples") != null) {
      System.out.print(Score.examples(SCORE.misses));
    }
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
  void theEngineFindsNearlyAllWithUniqueValues() {
    assertFinds(99, SCORE.unique, true);
  }

  @Test
  void theEngineFindsMostWithRepeatedValues() {
    assertFinds(95, SCORE.repeated, false);
  }

  private static void assertFinds(double percent, Score.Rate rate, boolean unique) {
    if (System.getProperty("sharp.histories") == null) {
      assertThat(rate.unexplainable).isGreaterThanOrEqualTo(ENOUGH_FOR_A_RATE);
    }
    List<Sample> misses =
        SCORE.misses.stream().filter(each -> each.scenario().uniqueValues() == unique).toList();
    assertThat(100.0 * rate.found)
        .withFailMessage(() -> "Found only " + rate + ". Some misses:" + Score.examples(misses))
        .isGreaterThanOrEqualTo(percent * rate.unexplainable);
  }
}
