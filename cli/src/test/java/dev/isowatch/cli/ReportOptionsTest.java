package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class ReportOptionsTest {
  private static Run check(Object... options) {
    return Run.of(
        Stream.concat(
                Stream.of(
                    "check",
                    "../examples/postgresql12_3-serializable-upserts.jsonl.gz",
                    "--db",
                    "postgresql"),
                Stream.of(options))
            .toArray());
  }

  @Test
  void mutedFindingsAreCountedAndDecideNothing() throws Exception {
    JsonNode some = check("--mute", "Write-Skew", "--format", "json").json();
    assertThat(some.get("mutedCount").asInt()).isEqualTo(3);
    assertThat(some.get("violationCount").asInt()).isEqualTo(2);
    assertThat(some.get("violations").findValuesAsText("anomaly"))
        .hasSize(2)
        .doesNotContain("write skew");

    Run all = check("--mute-table", "other,T");
    assertThat(all.code()).isZero();
    assertThat(all.out()).contains("VALID").containsPattern("Muted: +5 violations");
  }

  @Test
  void aPageCannotReplaceATrace() {
    assertThat(check("--report", "trace.jsonl").err())
        .contains("end the name trace.jsonl with .html");
  }

  @ParameterizedTest
  @CsvSource({
    "check x --db postgres, postgresql",
    "check x --db mysql --level serialisable, serializable",
    "check x --model snapshot, snapshot-isolation",
    "probe --url embedded:maria, mariadb",
    "profiles tidv, tidb"
  })
  void aMisspeltNameGetsASuggestion(String line, String meant) {
    assertThat(Run.of((Object[]) line.split(" ", -1)).err())
        .contains("did you mean \"" + meant + "\"?");
  }

  @Test
  void everyCommandHasAnExampleAndIsCompleted() {
    String completion = Run.of("completion").out();
    List<String> commands =
        new ArrayList<>(
            List.of("histex run", "histex generate", "histex matrix", "histex compare"));
    Pattern.compile("(?m)^  ([a-z]+)  +[A-Z]")
        .matcher(Run.of("--help").out())
        .results()
        .forEach(each -> commands.add(each.group(1)));
    assertThat(commands)
        .hasSizeGreaterThan(19)
        .allSatisfy(
            command -> {
              assertThat(Run.of((Object[]) (command + " --help").split(" ", -1)).out())
                  .contains("Example:", "  isowatch " + command + " ");
              assertThat(completion)
                  .contains("_picocli_isowatch_" + command.replace(' ', '_') + "()");
            });
    assertThat(completion).contains("cockroachdb", "repeatable-read");
  }
}
