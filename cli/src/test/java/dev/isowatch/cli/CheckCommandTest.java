package dev.isowatch.cli;

import static dev.isowatch.files.Traces.line;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.files.Traces;
import dev.isowatch.reports.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CheckCommandTest {
  @TempDir Path folder;

  private Run check(String trace, String... more) throws IOException {
    List<Object> args = new ArrayList<>();
    args.addAll(List.of("check", Files.writeString(folder.resolve("t.jsonl"), trace)));
    args.addAll(List.of("--db", "postgresql", "--level", "serializable"));
    args.addAll(List.of(more));
    return Run.of(args.toArray());
  }

  /** Transactions that each fail to see their own write. */
  private static String violations(int count, String sql) {
    StringBuilder trace = new StringBuilder();
    for (int i = 0; i < count; i++) {
      String row = "[{'table':'t','primaryKey':'" + i + "','valueMap':{'v':";
      trace.append(line("T" + i, 0, "INSERT", 10L * i, "'writeTupleList':" + row + "1}}]"));
      trace.append(
          line(
              "T" + i,
              1,
              "SELECT",
              10L * i + 1,
              "'sql':'" + sql + "','readTupleList':" + row + "2}}]"));
      trace.append(line("T" + i, 2, "COMMIT", 10L * i + 2, ""));
    }
    return trace.toString();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", "[]", "{\"threadID\":"})
  void anEmptyTraceIsInconclusive(String trace) throws IOException {
    Run run = check(trace, "--format", "json");
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.json().get("verdict").asText()).isEqualTo("inconclusive");
  }

  @Test
  void theOrderOfLinesDoesNotChangeTheReport() throws IOException {
    List<String> lines = new ArrayList<>(Files.readAllLines(Traces.WRITE_SKEW));
    Run inOrder = check(String.join("\n", lines));
    assertThat(inOrder.code()).isEqualTo(1);
    Collections.reverse(lines);
    assertThat(check(String.join("\n", lines))).isEqualTo(inOrder);
  }

  @Test
  void aTraceCutInItsLastCommitIsCheckedWithAWarning() throws IOException {
    String whole = Files.readString(Traces.WRITE_SKEW);
    Run run = check(whole.substring(0, whole.length() - 20), "--format", "json");
    assertThat(run.code()).isZero();
    assertThat(run.err().lines()).singleElement().asString().contains("t.jsonl:8: the file is cut");
    assertThat(run.json().get("warnings")).hasSize(1);
  }

  @Test
  void writesLostWithTheEndOfOneFileAreNotBlamedOnTheDatabase() throws IOException {
    String row = "[{'table':'t','primaryKey':'x','valueMap':{'v':%d}}]";
    String kept =
        line("A", 0, "INSERT", 1, "'writeTupleList':" + row.formatted(1))
            + line("A", 1, "COMMIT", 2, "");
    String lost = line("B", 0, "UPDATE", 10, "'writeTupleList':" + row.formatted(2));
    String reader =
        line("C", 0, "SELECT", 20, "'readTupleList':" + row.formatted(2))
            + line("C", 1, "COMMIT", 21, "");
    Path writer = Files.writeString(folder.resolve("writer.jsonl"), kept + lost.substring(0, 40));
    Run run = check(reader, writer.toString(), "--format", "json");
    assertThat(run.json().get("violations")).isEmpty();
    assertThat(run.json().get("uncheckedOperations").asLong()).isPositive();

    Files.writeString(writer, kept);
    assertThat(check(reader, writer.toString()).code()).isEqualTo(1);
  }

  @Test
  void anImpossibleTraceIsRefusedWithItsPlace() throws IOException {
    Run run =
        check(
            line("T", 0, "START", 1, "")
                + line("T", 1, "ROLLBACK_TO_SAVEPOINT", 2, "'savepoint':'s'"));
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains("t.jsonl:2: ");
    assertThat(run.out()).isEmpty();
  }

  @Test
  void theTextReportShowsOneExampleOfAPatternAndEscapesWhatItQuotes() throws IOException {
    String trace = violations(12, "SELECT \\u001b[2J");
    Run run = check(trace);
    assertThat(run.code()).isEqualTo(1);
    assertThat(run.out())
        .contains("12 violations", ", 12 times", "11 more violations", "SELECT \\u001b[2J")
        .containsOnlyOnce("Why no order of events")
        .doesNotContain("\033");
    assertThat(check(trace, "--all").out()).contains("Violation 12 of 12");
  }

  @Test
  void theJsonReportSaysWhenItsListIsCut() throws IOException {
    JsonNode report = check(violations(Report.CAP + 1, "s"), "--format", "json").json();
    assertThat(report.get("violations").size()).isEqualTo(Report.CAP);
    assertThat(report.get("violationCount").asLong()).isEqualTo(Report.CAP + 1);
    assertThat(report.get("truncated").asBoolean()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          check                                     | PATH
          check missing.json --db postgresql        | cannot read missing.json: no such file
          check pom.xml                             | --db
          check pom.xml --db postgresql             | pom.xml:1: not valid JSON
          check pom.xml --db nosuch                 | nosuch
          check pom.xml --db postgresql --level x   | unknown level
          check pom.xml --model x                   | unknown model
          check pom.xml --db postgresql --shards 0  | --shards must be
          check pom.xml --db postgresql --shard-rules pom.xml | pom.xml:
          check pom.xml --db postgresql --format x  | --format
          chekc                                     | chekc
          """)
  void misuseExitsWithTwoAndNoStackTrace(String args, String message) {
    Run run = Run.of((Object[]) args.split(" ", -1));
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains(message).doesNotContain("\tat ", "internal error");
    assertThat(run.out()).isEmpty();
  }

  @Test
  void everyCommandHasHelpWithAnExample() {
    assertThat(Run.of().err()).contains("name a command");
    List<String> commands =
        Run.of("--help")
            .out()
            .lines()
            .dropWhile(line -> !line.equals("Commands:"))
            .takeWhile(line -> !line.isBlank())
            .filter(line -> line.matches("  \\S.*"))
            .map(line -> line.strip().split(" ", 2)[0])
            .toList();
    assertThat(commands).contains("check", "convert");
    for (String command : commands) {
      Run run = Run.of(command, "--help");
      assertThat(run.code()).isZero();
      assertThat(run.out()).contains("Example", "  isowatch " + command);
    }
  }
}
