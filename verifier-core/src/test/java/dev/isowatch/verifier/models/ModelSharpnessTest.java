package dev.isowatch.verifier.models;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Schedule;
import dev.isowatch.verifier.Setup;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Compares the engine under each model alone with {@link Axioms}, on the traces of consecutive
 * seeds. docs/detection.md has the system properties for a longer run or a replay.
 */
class ModelSharpnessTest {
  private static final long FIRST_SEED = Long.getLong("sharp.seed", 0);
  private static final long HISTORIES = Long.getLong("sharp.histories", 1500);
  private static final int EXAMPLES = Integer.getInteger("sharp.examples", 0);

  private static final class Rate {
    int broken;
    int found;

    @Override
    public String toString() {
      return "%6d of %6d %6.2f%%".formatted(found, broken, 100.0 * found / Math.max(1, broken));
    }
  }

  @Test
  void theEngineNeverAlarmsUnderAModelThatIsKeptAndFindsMostBreaches() {
    Map<Model, Rate> unique = new EnumMap<>(Model.class);
    Map<Model, Rate> repeated = new EnumMap<>(Model.class);
    int examples = EXAMPLES;
    for (long seed = FIRST_SEED; seed < FIRST_SEED + HISTORIES; seed++) {
      TinyTrace trace = TinyTrace.of(seed);
      List<Operation> operations = Schedule.parse(trace.toString());
      Set<Model> kept = Axioms.keptBy(trace);
      for (Model model : Model.values()) {
        List<Finding> findings = Setup.findings(Contract.of(null, null, model), operations);
        Rate rate =
            (trace.uniqueValues() ? unique : repeated).computeIfAbsent(model, unused -> new Rate());
        if (kept.contains(model)) {
          assertThat(findings).as("seed %d as %s:%n%s", seed, model, trace).isEmpty();
          assertThat(kept)
              .as("seed %d", seed)
              .containsAll(Stream.of(Model.values()).filter(model::implies).toList());
          continue;
        }
        rate.broken++;
        rate.found += findings.isEmpty() ? 0 : 1;
        if (findings.isEmpty() && examples-- > 0) {
          System.out.printf("Missed: seed %d as %s%n%s", seed, model.label(), trace);
        }
      }
    }
    unique.forEach(
        (model, rate) ->
            System.out.printf("%-34s%s %s%n", model.label(), rate, repeated.get(model)));
    unique.forEach(
        (model, rate) ->
            assertThat(100 * rate.found)
                .as("%s: %s", model, rate)
                .isGreaterThanOrEqualTo(85 * rate.broken));
  }
}
