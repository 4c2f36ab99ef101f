package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.files.Traces;
import dev.isowatch.trace.internal.Unfollowed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

final class UncheckedReportTest {
  /** Of its five reads one is checked, two are blinded by a call, and two are not followed. */
  static final Path TRACE = Path.of("src/test/resources/mostly-unchecked.jsonl");

  @TempDir Path folder;

  private static Run check(Path trace, Object... options) {
    return Run.of(
        Stream.concat(Stream.of("check", trace, "--db", "postgresql"), Stream.of(options))
            .toArray());
  }

  @Test
  void tooFewReadsCheckedIsInconclusiveAndEveryFormatSaysWhy() throws IOException {
    String why = "only 1 of 5 reads (20.0%) could be checked; --min-checked asks for 50%";
    for (String format : new String[] {"text", "json", "junit"}) {
      Run run = check(TRACE, "--format", format);
      assertThat(run.code()).isEqualTo(3);
      assertThat(run.out())
          .contains(why, "CALL pay(?, ?)", Unfollowed.SIDE_EFFECT.advice())
          .doesNotContain("hunter2", "\u001b");
    }
    JsonNode report = check(TRACE, "--format", "json").json();
    assertThat(report.get("uncheckedOperations").asInt()).isEqualTo(5);
    assertThat(report.get("unchecked").findValuesAsText("operations"))
        .containsExactly("3", "1", "1");
    assertThat(report.at("/unchecked/0/blinded").asInt()).isEqualTo(2);
  }

  @Test
  void theShareCanBeLoweredAndNeverHidesAViolation() {
    assertThat(check(TRACE, "--min-checked", "20").code()).isZero();
    assertThat(check(TRACE, "--min-checked", "20.5%").code()).isEqualTo(3);
    Path violation = Run.CASES.resolve("small/own-write-not-seen.jsonl");
    assertThat(check(violation, "--min-checked", "100").code()).isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"-1", "100.1", "NaN", "half", ""})
  void aBadShareIsRefused(String share) {
    Run run = check(TRACE, "--min-checked=" + share);
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains("--min-checked", "not a percentage from 0 to 100");
  }

  @Test
  void neitherShardsNorTheBinaryFormatChangeTheReport() {
    Path binary = folder.resolve("run.trace");
    assertThat(Run.of("convert", TRACE, "--out", binary).code()).isZero();
    assertThat(check(binary, "--shards", 5).out()).isEqualTo(check(TRACE).out());
  }

  @Test
  void theTextListsFiveCausesUnlessAllAreAskedFor() throws IOException {
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < 8; i++) {
      lines.append(Traces.line("T", i, "SELECT", i, "'unfollowed':true,'reason':'why " + i + "'"));
    }
    Path trace = Files.writeString(folder.resolve("trace.jsonl"), lines);
    assertThat(check(trace).out())
        .contains("why 4", "3  others: add --all")
        .doesNotContain("why 5");
    assertThat(check(trace, "--all").out()).contains("why 7").doesNotContain("others");
  }
}
