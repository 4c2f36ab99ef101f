package dev.isowatch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

final class ExplainCommandTest {
  private static final Path CASES = Path.of("src/test/resources/cases");

  @TempDir Path folder;

  static Stream<String> violations() throws IOException {
    return Files.readAllLines(CASES.resolve("small.cases")).stream()
        .filter(line -> line.contains("\"expect\": \"violation\""));
  }

  @ParameterizedTest
  @MethodSource("violations")
  void theCutProvesTheSameFinding(String line) throws Exception {
    JsonNode known = new ObjectMapper().readTree(line);
    List<Object> contract = new ArrayList<>();
    known.get("args").forEach(each -> contract.add(each.asText()));
    Path trace = CASES.resolve(known.get("trace").asText());
    String id =
        run(contract, "check", trace, "--format", "json").json().at("/violations/0/id").asText();

    assertThat(run(contract, "explain", trace, "--finding", id, "--out", folder).code()).isZero();
    Path cut = folder.resolve("trace.jsonl");
    assertThat(run(contract, "check", cut, "--format", "json").json().findValuesAsText("id"))
        .contains(id);
    assertThat(folder.resolve("summary.md"))
        .content(UTF_8)
        .contains(
            id,
            Files.readString(folder.resolve("replay.sql")).strip(),
            "isowatch check trace.jsonl --");
  }

  @Test
  void sitesReachTheReportAndTheCut() throws Exception {
    String site = "com.shop.Cart.add(Cart.java:42)";
    Path trace = folder.resolve("sites.jsonl");
    Files.writeString(
        trace,
        Files.readString(Path.of("src/test/resources/lost-deposit.jsonl"))
            .replace("\"sql\"", "\"site\": \"" + site + "\", \"sql\""));
    List<Object> contract = List.of("--model", "serializable");
    Path out = folder.resolve("cut");
    assertThat(run(contract, "explain", trace, "--out", out).code()).isZero();

    JsonNode report = run(contract, "check", out.resolve("trace.jsonl"), "--format", "json").json();
    assertThat(report.at("/violations/0/evidence/0/site").asText()).isEqualTo(site);
    assertThat(report.at("/violations/0/explanation").asText()).contains("` at " + site);
  }

  @Test
  void aRealTraceIsCutToItsTwoTransactions() throws Exception {
    Run run =
        Run.of(
            "explain",
            "../examples/postgresql12_3-serializable-upserts.jsonl.gz",
            "--db",
            "postgresql",
            "--out",
            folder);
    assertThat(run.out()).startsWith("Cut from 23,753 operations to 8, in 2 transactions.");
    assertThat(folder.resolve("replay.sql"))
        .content(UTF_8)
        .contains(
            "\nSELECT id, a FROM t WHERE id = 196;\n-- => t[196] no row",
            "\n" + " ".repeat(40) + "SELECT id, a FROM t WHERE id = 192;")
        .doesNotContain("t[196] exists");
    assertThat(
            Run.of("explain", "../examples/write-skew.jsonl", "--db", "postgresql", "--out", folder)
                .err())
        .contains("no empty folder");
  }

  @Test
  void aScriptWrittenFromRowsRunsAndKeepsTextAsText() throws Exception {
    String hostile = "'); DROP TABLE t; --\\n```";
    Path trace =
        Files.writeString(
            folder.resolve("in.jsonl"),
            """
            {"transactionID":"a","operationTraceType":"UPDATE","startTimestamp":1,"finishTimestamp":2,"writeTupleList":[{"table":"t\\"x","primaryKey":"k","valueMap":{"v":"%s"}}]}
            {"transactionID":"a","operationTraceType":"SELECT","startTimestamp":3,"finishTimestamp":4,"readTupleList":[{"table":"t\\"x","primaryKey":"k","valueMap":{"v":"old"}}]}
            {"transactionID":"a","operationTraceType":"COMMIT","startTimestamp":5,"finishTimestamp":6}
            """
                .formatted(hostile));
    Path out = folder.resolve("out");
    assertThat(Run.of("explain", trace, "--db", "postgresql", "--out", out).code()).isZero();
    assertThat(out.resolve("summary.md")).content(UTF_8).contains("````sql");
    try (Connection connection = DriverManager.getConnection("jdbc:h2:mem:");
        Statement statement = connection.createStatement()) {
      statement.execute(
          Files.readString(out.resolve("replay.sql")).replace("START TRANSACTION", "BEGIN"));
      try (ResultSet row = statement.executeQuery("SELECT v FROM \"t\"\"x\"")) {
        assertThat(row.next()).isTrue();
        assertThat(row.getString(1)).startsWith("'); DROP TABLE t; --");
      }
    }
  }

  @Test
  void aHistoryIsCutToAHistory() throws Exception {
    assertThat(
            Run.of(
                    "explain",
                    "../examples/list-append.edn",
                    "--model",
                    "serializable",
                    "--out",
                    folder)
                .code())
        .isZero();
    assertThat(Run.of("check", folder.resolve("history.edn"), "--model", "serializable").out())
        .contains("write skew", "T5", "T6");
  }

  private static Run run(List<Object> contract, Object... arguments) {
    return Run.of(Stream.concat(Stream.of(arguments), contract.stream()).toArray());
  }
}
