package dev.isowatch.verifier.histories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import dev.isowatch.verifier.HistoryVerifier.Result;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.Verdict;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

final class AnomaliesTest {
  /** Each history breaks the model given and those that imply it, and no other. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          read-uncommitted|write cycle G0|a x 1, a y 1; a x 2, a y 2; r x [1 2]; r y [2 1]
          read-uncommitted|incompatible order|a x 1; a x 2; r x [1]; r x [2]
          read-uncommitted|value nobody wrote|r x nil; r x 7
          read-committed|aborted read G1a|fail w x 1; r x 1
          read-committed|intermediate read G1b|w x 1, w x 2; r x 1
          read-committed|write cycle G0|info a x 1, a y 1; a x 2, a y 2; r x [1 2]; r y [2 1]
          read-committed|circular information flow G1c|r x 2, w x 1; r x 1, w x 2
          monotonic-atomic-view|fractured read G-single|a x 1, a y 1; r x [1], r y []
          monotonic-atomic-view|fractured read G-single|a x 1, a y 1; a x 2; r x [1 2], r y []
          read-atomic|fractured read G-single|a x 1, a y 1; r y [], r x [1]
          read-atomic|fractured read G-single|w x 1, w y 1; w x 2, w y 2; r x 1, r y 2
          read-atomic|non-repeatable read G-single|w x 1; w x 2; r x 1, r x 2
          read-atomic|non-repeatable read G-single|w x 1; w x 1; w x 2; r x 1, r x 2
          causal|causality violation G-single|w x 1; r x 1, w y 1; r y 1, r x nil
          causal|causality violation G-single|w x 1; r x 1, w x 2; r x 2, w y 1; r y 1, r x 1
          snapshot-isolation|lost update G-single|r x 50, w x 49; r x 50, w x 48
          snapshot-isolation|concurrent writes G-single|r y [], a x 1; r x [], a x 2, a y 1
          snapshot-isolation|long fork G-nonadjacent|w x 0, w y 0; w x 1; w y 1; r x 1, r y 0; r x 0, r y 1
          serializable|write skew G2-item|r x 5, w y 1; r y 5, w x 1
          strong-session-snapshot-isolation|session order reversed G-single-process|p1 a x 1; p1 r x []
          strong-snapshot-isolation|real-time order reversed G-single-realtime|w x 1; w x 2; r x 1
          strong-snapshot-isolation|real-time order reversed G1c-realtime|r x 1; w x 1
          """)
  void anAnomalyIsNamedAndBreaksItsModels(String weakest, String name, String script) {
    Model broken = Model.parse(weakest).orElseThrow();
    assertThat(Checked.of(Script.parse(script), Set.of(broken)).names()).containsExactly(name);
    for (Model model : Model.values()) {
      Model judged = model == Model.REPEATABLE_READ ? Model.SERIALIZABLE : model;
      boolean ruledOut = !Checked.of(Script.parse(script), Set.of(model)).findings().isEmpty();
      // These transactions run in turn, so real time forbids more than the anomaly does.
      if (judged.implies(broken) || !judged.implies(Model.STRONG_SNAPSHOT_ISOLATION)) {
        assertThat(ruledOut).as("%s", model).isEqualTo(judged.implies(broken));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "info a x 1; r x []; r x [1]",
        "fail a x 1; a x 1; r x [1]",
        "a x 1; a x 1; a x 2; r x [1 1 2]",
        "w x 1; w x 2; w x 1; r x 1",
        "w x 1; w x nil; r x nil",
        "r x 7, w x 1; r x 1",
        "a x 1; a x 01; a x 1000000000; a x é; r x [1 01 1000000000 é]",
        "r x nil; a x 1; r x [1]"
      })
  void aValidHistoryRaisesNoAlarm(String script) {
    assertThat(
            Checked.of(Script.parse(script), EnumSet.allOf(Model.class), KeyOrder.values())
                .findings())
        .isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          aborted read G1a,incompatible order|fail a x 1; a x 2; r x [1]; r x [2]
          aborted read G1a,incompatible order|a x 2; fail a x 1; r x [2]; r x [1]
          value nobody wrote,write cycle G0|a x 1, a y 1; a x 2, a y 2; r x [1 9 2]; r y [2 1]
          duplicate element,intermediate read G1b|a x 1; a x 2, a x 3; r x [1 1 2]
          aborted read G1a,own write not seen|fail w x 1; w x 2, r x 1
          write skew G2-item|a x 7; a x 7; r x [7 7], a y 1; r y [], a x 1
          circular information flow G1c,read skew G-single|r y 1, w x 1, w z 1; r x 1, w y 1, w u 1; r z 1, r u nil
          read skew G-single,write skew G2-item|a x 1, a z 1, r y []; r x [], r z [1], a y 1
          """)
  void oneAnomalyHidesNoOther(String names, String script) {
    assertThat(Checked.of(Script.parse(script), Set.of(Model.SERIALIZABLE)).names())
        .containsExactlyInAnyOrder(names.split(",", -1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          WRITES_FOLLOW_READS|write cycle G0|r x 2, w x 1, w y 1; r y 1, w y 2, w x 2
          SEQUENTIAL|write cycle G0|p1 w x 1, w y 2; p2 w x 2, w y 1; p1 r x 2; p2 r y 2
          SEQUENTIAL|cyclic versions|p1 w x 1; p1 r x nil
          LINEARIZABLE|cyclic versions G0|w x 1; w x 2; r x 1
          """)
  void aPromiseAboutKeysAddsOrder(KeyOrder promise, String name, String script) {
    Set<Model> weakest = Set.of(Model.READ_UNCOMMITTED);
    assertThat(Checked.of(Script.parse(script), weakest).names()).isEmpty();
    assertThat(Checked.of(Script.parse(script), weakest, promise).names()).containsExactly(name);
  }

  @Test
  void aDeducedOrderIsProvenBeforeItIsUsed() {
    Checked checked =
        Checked.of(Script.parse("w x 1; w x 2; r x 1"), Set.of(Model.STRICT_SERIALIZABLE));
    assertThat(checked.findings().get(0).reasons())
        .startsWith(
            "T1's `[:w x 1]` precedes T2's `[:w x 2]` in key[x], because T1 had ended before T2"
                + " began.",
            "T2 comes before T3 (realtime), because T2 had ended before T3 began.",
            "T3 comes before T2 (rw), because T3's `[:r x 1]` returned a version that precedes T2's"
                + " `[:w x 2]`, as shown above.");
  }

  @Test
  void theResultSaysWhatStayedUnknown() {
    List<TimedTransaction> history =
        Script.parse("w x 1; w x 2; w x 3; r x 3; w y 1; w y 1; r y 1");
    Result loose = Checked.of(history, Set.of(Model.SERIALIZABLE)).result();
    assertThat(loose.versions()).isEqualTo(5);
    assertThat(loose.unorderedVersions()).isEqualTo(3);
    assertThat(loose.summary().uncheckedOperations()).isOne();
    assertThat(Checked.of(history, Set.of(Model.STRICT_SERIALIZABLE)).result().unorderedVersions())
        .isZero();
  }

  @Test
  void aContractsModelStandsUnlessItsLevelPromisesMore() {
    for (Model model : Model.values()) {
      assertThat(HistoryVerifier.modelOf(Contract.of(null, null, model))).isEqualTo(model);
    }
    Contract serializable =
        Contract.of(Profile.named("postgresql"), IsolationLevel.SERIALIZABLE, Model.CAUSAL);
    assertThat(HistoryVerifier.modelOf(serializable)).isEqualTo(Model.SERIALIZABLE);
  }

  @Test
  void aWholeHistoryMayComeInAnyOrder() {
    List<TimedTransaction> history = Script.parse("a x 1; r x []");
    Collections.reverse(history);
    List<Finding> findings = new ArrayList<>();
    assertThat(HistoryVerifier.verify(history, Model.STRICT_SERIALIZABLE, findings::add).verdict())
        .isEqualTo(Verdict.VIOLATION);
    assertThat(findings)
        .singleElement()
        .extracting(Finding::transactions)
        .isEqualTo(List.of("S0", "S1"));
  }
}
