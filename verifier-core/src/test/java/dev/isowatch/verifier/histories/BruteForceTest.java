package dev.isowatch.verifier.histories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import dev.isowatch.verifier.Model;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compares the verifier with {@link BruteForce}, and prints the shares of docs/histories.md. */
final class BruteForceTest {
  private static final int HISTORIES = Integer.getInteger("histories", 600);
  private static final Set<Model> ALL = EnumSet.allOf(Model.class);

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void raisesNoFalseAlarmAndFindsNearlyAll(boolean lists) {
    Map<Model, Integer> invalid = new EnumMap<>(Model.class);
    Map<Model, Integer> found = new EnumMap<>(Model.class);
    for (int seed = 0; seed < HISTORIES; seed++) {
      TinyHistory tiny = TinyHistory.random(seed, lists);
      Checked together = Checked.of(tiny.transactions(), ALL);
      for (Model model : ALL) {
        boolean allowed = BruteForce.allows(tiny, model);
        Checked alone = Checked.of(tiny.transactions(), Set.of(model));
        boolean alarm = !alone.findings().isEmpty();
        assertThat(allowed && alarm).as("%s, seed %d: %s%s", model, seed, tiny, alone).isFalse();
        assertThat(List.of(alone, together))
            .as("%s, seed %d: %s", model, seed, tiny)
            .allMatch(each -> each.result().ruledOut().contains(model) == alarm);
        assertThat(together.result().ruledOut()).containsAll(alone.result().ruledOut());
        invalid.merge(model, allowed ? 0 : 1, Integer::sum);
        found.merge(model, alarm ? 1 : 0, Integer::sum);
        if (!allowed && !alarm && Boolean.getBoolean("misses")) {
          System.out.printf("Missed under %s, seed %d: %s", model.label(), seed, tiny);
        }
      }
      together.findings().forEach(finding -> assertIsWhole(finding, tiny));
    }
    for (Model model : ALL) {
      System.out.printf(
          "%s, %s: found %d of %d%n",
          lists ? "lists" : "registers", model.label(), found.get(model), invalid.get(model));
      int percent = model == Model.READ_UNCOMMITTED ? 90 : 99;
      assertThat(100 * found.get(model))
          .as("%s", model)
          .isGreaterThanOrEqualTo(percent * invalid.get(model));
    }
    assertThat(invalid.get(Model.SERIALIZABLE)).isBetween(HISTORIES / 10, HISTORIES * 9 / 10);
  }

  private static void assertIsWhole(Finding finding, TinyHistory tiny) {
    List<Finding.Edge> cycle = finding.cycle();
    for (int i = 0; i < cycle.size(); i++) {
      assertThat(cycle.get(i).to()).isEqualTo(cycle.get((i + 1) % cycle.size()).from());
    }
    assertThat(cycle).extracting(Finding.Edge::from).doesNotHaveDuplicates();
    assertThat(finding.explanation()).as("%s", tiny).doesNotContain("left out");
  }

  @Test
  void promisesAboutKeysThatAModelImpliesRaiseNoAlarmWhereItHolds() {
    for (int seed = 0; seed < HISTORIES; seed++) {
      TinyHistory tiny = TinyHistory.random(seed, false);
      Map.of(
              Model.READ_COMMITTED, KeyOrder.WRITES_FOLLOW_READS,
              Model.STRONG_SESSION_SNAPSHOT_ISOLATION, KeyOrder.SEQUENTIAL,
              Model.STRONG_SNAPSHOT_ISOLATION, KeyOrder.LINEARIZABLE)
          .forEach(
              (model, promise) -> {
                if (BruteForce.allows(tiny, model)) {
                  assertThat(Checked.of(tiny.transactions(), Set.of(model), promise).findings())
                      .as("%s: %s", promise, tiny)
                      .isEmpty();
                }
              });
    }
  }
}
