package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.verifier.Model;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

final class SeveralModelsTest {
  private static final String HISTORY = "../examples/list-append.edn";
  private static final String TRACE = "../examples/write-skew.jsonl";
  private static final String MODELS = "serializable,read-committed, snapshot-isolation";

  @TempDir Path folder;

  /** Both examples show one write skew. */
  @ParameterizedTest
  @ValueSource(strings = {HISTORY, TRACE})
  void theReportSaysWhichModelsAreRuledOutAndWhichIsTheStrongestLeft(String file) throws Exception {
    Run run = Run.of("check", file, "--model", MODELS, "--format", "json");
    assertThat(run.code()).as(run.err()).isOne();
    JsonNode models = run.json().get("models");
    assertThat(models.get("ruledOut").toString())
        .isEqualTo("[{\"model\":\"serializable\",\"anomalies\":[\"write skew (G2-item)\"]}]");
    // A history has no predicates, so there repeatable read falls with serializability.
    assertThat(texts(models, "alsoRuledOut"))
        .hasSize(file.equals(HISTORY) ? 3 : 2)
        .endsWith("strong-session-serializable", "strict-serializable");
    assertThat(texts(models, "left")).containsExactly("read-committed", "snapshot-isolation");
    assertThat(texts(models, "strongestLeft")).containsExactly("snapshot-isolation");
    assertThat(texts(models, "undecided")).isEmpty();
    assertThat(Run.of("check", file, "--model", MODELS).out())
        .contains(
            "Ruled out:      - serializable, by write skew (G2-item)",
            "Strongest left: snapshot-isolation");
  }

  @ParameterizedTest
  @ValueSource(strings = {HISTORY, TRACE})
  void aFindingThatBreaksSeveralModelsCountsOnce(String file) throws Exception {
    JsonNode report =
        Run.of(
                "check",
                file,
                "--model",
                "serializable",
                "--model",
                "repeatable-read",
                "--format",
                "json")
            .json();
    assertThat(report.get("violationCount").asInt()).isOne();
    assertThat(report.get("violations")).hasSize(1);
    assertThat(report.at("/patterns/0/count").asInt()).isOne();
    assertThat(report.at("/models/ruledOut").findValuesAsText("model"))
        .containsExactly("repeatable-read", "serializable");
    assertThat(report.at("/models/strongestLeft")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {HISTORY, TRACE})
  void aMutedFindingRulesNothingOut(String file) throws Exception {
    Run run = Run.of("check", file, "--model", MODELS, "--mute", "write-skew", "--format", "json");
    assertThat(run.code()).as(run.err()).isZero();
    assertThat(run.json().get("mutedCount").asInt()).isOne();
    assertThat(texts(run.json().get("models"), "strongestLeft")).containsExactly("serializable");
  }

  @ParameterizedTest
  @ValueSource(strings = {HISTORY, TRACE})
  void explainCutsAFindingOfAnyOfTheModels(String file) throws Exception {
    Run run = Run.of("explain", file, "--model", MODELS, "--out", folder);
    assertThat(run.code()).as(run.err()).isZero();
    Path cut = folder.resolve(file.equals(HISTORY) ? "history.edn" : "trace.jsonl");
    assertThat(Run.of("check", cut, "--model", MODELS).out())
        .contains("serializable, by write skew");
  }

  @Test
  void aCycleThatModelsNameDifferentlyCountsOnce() throws Exception {
    Path trace = Run.CASES.resolve("small/half-a-commit.jsonl");
    assertThat(Run.of("check", trace, "--model", "serializable,read-atomic").out())
        .contains(
            "1 violation found", "- read-atomic, serializable, by fractured read (G-single)\n");
  }

  @Test
  void aFaultOfTheDatabaseDoesNotLeaveAModelStanding() throws Exception {
    JsonNode models =
        Run.of(
                "check",
                TRACE,
                "--db",
                "postgresql",
                "--level",
                "serializable",
                "--model",
                "read-committed,serializable",
                "--format",
                "json")
            .json()
            .get("models");
    assertThat(models.get("ruledOut").findValuesAsText("model")).containsExactly("serializable");
    assertThat(texts(models, "undecided")).containsExactly("read-committed");
  }

  @Test
  void noModelIsLeftIfTooLittleWasChecked() throws Exception {
    Run run =
        Run.of("check", TRACE, "--model", MODELS, "--untraced-writers", "*", "--format", "json");
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.json().at("/models/left")).isEmpty();
    assertThat(run.json().at("/models/undecided")).hasSize(3);
  }

  @Test
  void allStandsForEachModelUnderOneName() throws Exception {
    JsonNode models =
        Run.of("check", HISTORY, "--model", "all", "--format", "json").json().get("models");
    assertThat(models.get("asked")).hasSize(Model.values().length - 1);
  }

  @Test
  void aHistoryIsAlsoHeldToWhatItsDatabasePromises() {
    Run run =
        Run.of(
            "check",
            HISTORY,
            "--db",
            "postgresql",
            "--level",
            "serializable",
            "--model",
            "causal,read-atomic");
    assertThat(run.out()).contains("- serializable, by write skew", "Strongest left: causal");
  }

  @Test
  void ellesSpellingsAreTaken() throws Exception {
    JsonNode models =
        Run.of("check", HISTORY, "--model", ":PL-2,causal-cerone", "--format", "json")
            .json()
            .get("models");
    assertThat(texts(models, "asked")).containsExactly("read-committed", "causal");
  }

  @Test
  void optionsThatCannotApplyAreRefused() {
    assertThat(Run.of("simulate", "--model", MODELS).err()).contains("is held to one model");
    assertThat(Run.of("check", TRACE, "--model", "serializable", "--sequential-keys").err())
        .contains("only a Jepsen history takes --sequential-keys");
    assertThat(Run.of("check", TRACE, "--model", "serializable,casual").err()).contains("causal");
  }

  private static List<String> texts(JsonNode models, String field) {
    List<String> texts = new ArrayList<>();
    models.get(field).forEach(each -> texts.add(each.asText()));
    return texts;
  }
}
