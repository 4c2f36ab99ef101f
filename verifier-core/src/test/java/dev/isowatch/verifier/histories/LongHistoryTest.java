package dev.isowatch.verifier.histories;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.HistoryVerifier.Options;
import dev.isowatch.verifier.HistoryVerifier.TooLargeException;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Histories that spill to disk, and are longer than the window of the deduction. */
final class LongHistoryTest {
  private static final int LENGTH = 20_000;
  private static final int SPILLED_LENGTH = 120_000;

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "STRICT_SERIALIZABLE, true",
    "STRICT_SERIALIZABLE, false",
    "STRONG_SNAPSHOT_ISOLATION, true",
    "STRONG_SNAPSHOT_ISOLATION, false",
    "MONOTONIC_ATOMIC_VIEW, true",
    "MONOTONIC_ATOMIC_VIEW, false"
  })
  void aStoreKeepsItsModelAndNoStrongerOne(Model kept, boolean lists) {
    List<TimedTransaction> history = new SimulatedStore(1, kept, lists, 5).run(LENGTH / 2);
    assertThat(Checked.of(history, Set.of(kept)).findings()).isEmpty();
    Set<Model> ruledOut = Checked.of(history, EnumSet.allOf(Model.class)).result().ruledOut();
    for (Model model : Model.values()) {
      assertThat(ruledOut.contains(model)).as("%s", model).isEqualTo(!kept.implies(model));
    }
  }

  /** The first part comes before a long valid history, and the second after it. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          strict-serializable|a x 1|r x []
          strict-serializable|w x 1; w x 2|r x 1
          strong-session-serializable|p1 w x 1; p1 w x 2|p1 r x 1
          strong-session-serializable|w x 1; w x 2; p1 r x 1; p1 r x 2|p1 r x 1
          read-atomic|w x 1, w y 1; w x 2, w y 2|r x 1, r y 2
          causal|a x 1; r x [1], a y 1|r y [1], r x []
          causal|w x 1; r x 1, w x 2; r x 2, w y 1|r y 1, r x 1
          serializable|r x [], a y 1|r y [], a x 1
          read-committed|fail a x 1|r x [1]
          """)
  void anAnomalyIsFoundOnceHoweverFarApartItsEndsAre(String model, String first, String second) {
    List<TimedTransaction> history = Script.parse(first, "early", -100);
    history.addAll(new SimulatedStore(2, Model.STRICT_SERIALIZABLE, true, 5).run(LENGTH));
    history.addAll(Script.parse(second, "late", 1L << 40));
    assertThat(Checked.of(history, Set.of(Model.parse(model).orElseThrow())).findings())
        .singleElement()
        .satisfies(finding -> assertThat(finding.transactions()).contains("late0"));
  }

  @Test
  void eachOfManyStaleReadsInOneComponentIsReported() {
    List<TimedTransaction> history = Script.parse("a x 1; a x 2", "early", -100);
    history.addAll(new SimulatedStore(3, Model.STRICT_SERIALIZABLE, true, 5).run(LENGTH));
    history.addAll(
        Script.parse(String.join("; ", Collections.nCopies(500, "r x []")), "late", 1L << 40));
    Checked checked = Checked.of(history, Set.of(Model.STRICT_SERIALIZABLE));
    assertThat(checked.findings()).hasSize(500).allMatch(each -> each.transactions().size() == 2);
    assertThat(checked.result().summary().lostEvidence()).isZero();
  }

  @Test
  void aLongCycleIsAbridged() {
    StringJoiner script = new StringJoiner("; ");
    for (int i = 0; i < LENGTH; i++) {
      script.add("r k" + i + " 1, w k" + (i + 1) % LENGTH + " 1");
    }
    List<Finding> findings =
        Checked.of(Script.parse(script.toString()), Set.of(Model.READ_COMMITTED)).findings();
    assertThat(findings).hasSize(1);
    assertThat(findings.get(0).cycle()).hasSize(101);
    assertThat(findings.get(0).explanation()).contains("too many to list");
  }

  @Test
  void aSpilledHistoryIsCheckedAndLeavesNoFile() throws IOException {
    List<Finding> findings = new ArrayList<>();
    Options options = new Options(Set.of(Model.STRICT_SERIALIZABLE), Set.of(), folder);
    try (HistoryVerifier verifier = HistoryVerifier.open(options, findings::add)) {
      new SimulatedStore(4, Model.STRICT_SERIALIZABLE, true, 5)
          .run(SPILLED_LENGTH)
          .forEach(verifier::accept);
      Script.parse("a x one; r x []", "late", 1L << 40).forEach(verifier::accept);
      assertThat(verifier.finish().summary().transactions()).isEqualTo(SPILLED_LENGTH + 2);
    }
    assertThat(findings)
        .singleElement()
        .extracting(Finding::explanation)
        .asString()
        .contains("[:append x one]");
    try (Stream<Path> left = Files.list(folder)) {
      assertThat(left).isEmpty();
    }
  }

  @Test
  void aHistoryThatCannotSpillIsRefused() {
    Path missing = folder.resolve("missing");
    Options options = new Options(Set.of(Model.SERIALIZABLE), Set.of(), missing);
    TimedTransaction any = Script.parse("r x []").get(0);
    try (HistoryVerifier verifier = HistoryVerifier.open(options, finding -> {})) {
      assertThatThrownBy(() -> Collections.nCopies(1_000_000, any).forEach(verifier::accept))
          .isInstanceOf(TooLargeException.class)
          .hasMessageContainingAll(missing.toString(), "no such directory");
    }
  }
}
