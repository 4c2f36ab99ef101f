package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.testservers.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Coo and HISTEX on real databases. -Drounds=10 repeats the matrices of Coo. */
@Timeout(1200)
final class ProbeIT {
  private static final Set<Integer> AT_READ_COMMITTED =
      Set.of(6, 14, 18, 23, 24, 25, 27, 28, 29, 30, 31, 32, 33);

  /** The anomalies that Coo's authors published for each. */
  private static final Map<String, Map<String, Set<Integer>>> PUBLISHED =
      Map.of(
          "postgresql",
              Map.of(
                  "read-uncommitted",
                  AT_READ_COMMITTED,
                  "read-committed",
                  AT_READ_COMMITTED,
                  "repeatable-read",
                  Set.of(6, 7, 14, 31, 32, 33),
                  "serializable",
                  Set.of()),
          "mysql",
              Map.of(
                  "read-uncommitted",
                  Set.of(
                      1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 18, 20, 23, 24, 25, 27, 28, 29,
                      30, 31, 32, 33),
                  "read-committed",
                  AT_READ_COMMITTED,
                  "repeatable-read",
                  Set.of(6, 14, 18, 23, 24, 25, 28, 30, 31, 32, 33),
                  "serializable",
                  Set.of()));

  private static final Map<String, TestServer> SERVERS = new HashMap<>();

  @TempDir Path folder;

  @AfterAll
  static void stop() {
    SERVERS.values().forEach(TestServer::close);
  }

  private static String url(String name) {
    return SERVERS.computeIfAbsent(name, TestServer::database).url();
  }

  @ParameterizedTest
  @CsvSource({"postgresql, snapshot isolation", "mysql, snapshot reads without first updater wins"})
  void theAnomaliesAreThePublishedOnes(String name, String repeatableRead) throws Exception {
    for (int round = 0; round < Integer.getInteger("rounds", 1); round++) {
      Run run = Run.of("probe", "--url", url(name), "--format", "json");
      assertThat(run.code()).as(run.err()).isZero();
      Map<String, Set<Integer>> found = new HashMap<>();
      for (JsonNode cell : run.json().get("results")) {
        Set<Integer> numbers =
            found.computeIfAbsent(cell.get("level").asText(), unused -> new HashSet<>());
        String outcome = cell.get("outcome").asText();
        if (outcome.equals("A")) {
          numbers.add(cell.get("number").asInt());
        }
        assertThat(outcome)
            .as("%s", cell)
            .isIn(
                Set.of(21, 22, 26).contains(cell.get("number").asInt())
                    ? List.of("D")
                    : List.of("A", "P", "R", "D"));
        assertThat(cell.get("disagreement").asText()).as("%s", cell).isEmpty();
      }
      assertThat(found).isEqualTo(PUBLISHED.get(name));
      assertThat(run.json().at("/levels/2/amountsTo").asText()).isEqualTo(repeatableRead);
    }
    assertThat(tables(url(name))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"postgresql, tables", "postgresql, partitions", "mysql, partitions"})
  void distributedObjectsBehaveAlike(String name, String placement) throws Exception {
    JsonNode report =
        Run.of(
                "probe",
                "--url",
                url(name),
                "--level",
                "repeatable-read",
                "--only",
                "21,29,31,31i",
                "--distribute",
                placement,
                "--format",
                "json")
            .json();
    assertThat(report.findValuesAsText("outcome")).containsExactly("D", "P", "A", "A");
    assertThat(report.findValuesAsText("disagreement")).containsOnly("");
  }

  @Test
  void onlyWhatTheProfileForbidsIsExitCode1() {
    Run run =
        Run.of(
            "probe",
            "--url",
            url("mysql"),
            "--level",
            "repeatable-read",
            "--only",
            "28",
            "--db",
            "postgresql");
    assertThat(run.code()).isOne();
    assertThat(run.out())
        .contains("A!", "Forbidden by the profile: lost update")
        .containsPattern("W1\\[x2] +W1\\[x2]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"postgresql", "mysql"})
  void aScriptReplaysItsCell(String name) throws Exception {
    String script =
        Run.of("probe", "--url", url(name), "--level", "read-committed", "--only", "29", "--script")
            .out();
    Map<String, Connection> sessions = new HashMap<>();
    List<String> read = new ArrayList<>();
    for (String line : script.lines().filter(each -> each.matches("[A-Z].*")).toList()) {
      String session = line.replaceFirst("^[^;]*;( -- )?", "").replaceFirst(":.*", "");
      if (!sessions.containsKey(session)) {
        sessions.put(session, DriverManager.getConnection(url(name)));
      }
      try (Statement statement = sessions.get(session).createStatement()) {
        if (statement.execute(line.substring(0, line.indexOf(';')))
            && statement.getResultSet().next()) {
          read.add(statement.getResultSet().getString("v"));
        }
      }
    }
    for (Connection connection : sessions.values()) {
      connection.close();
    }
    assertThat(read).containsExactly("0", "1");
  }

  @Test
  void aSignalLeavesNoTable() throws Exception {
    Process probe =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "histex",
                "matrix",
                "--url",
                url("postgresql"))
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("out").toFile())
            .start();
    try {
      while (tables(url("postgresql")).size() < 4 && probe.isAlive()) {
        Thread.sleep(50);
      }
      probe.destroy();
      assertThat(probe.waitFor()).isEqualTo(143);
    } finally {
      probe.destroyForcibly();
    }
    assertThat(tables(url("postgresql"))).isEmpty();
    assertThat(folder.resolve("out")).isEmptyFile();
  }

  @ParameterizedTest
  @CsvSource({
    "derby, TIMEOUT, TIMEOUT, committed a value that was then rolled back",
    "postgresql, EXECUTED=, EXECUTED=, reads only committed values",
    "mysql, EXECUTED=, EXECUTED=, committed a value that was then rolled back"
  })
  @Tag("long")
  void thePlanRuns(String name, String writeThenRead, String readThenWrite, String readUncommitted)
      throws Exception {
    Run run =
        Run.of(
            "histex",
            "matrix",
            "--url",
            url(name),
            "--levels",
            "RR",
            "--layout",
            "prkey_index,noprkey_noindex",
            "--format",
            "json");
    assertThat(run.code()).as(run.err()).isZero();
    Map<String, Set<String>> results = new HashMap<>();
    run.json()
        .get("runs")
        .forEach(
            each ->
                results
                    .computeIfAbsent(each.get("history").asText(), unused -> new HashSet<>())
                    .add(each.get("outcome").asText() + each.get("mark").asText()));
    assertThat(results)
        .hasSize(39)
        .containsEntry("h.01.w_w", Set.of("TIMEOUT"))
        .containsEntry("h.10.w_r", Set.of(writeThenRead))
        .containsEntry("h.25.r_w", Set.of(readThenWrite))
        .containsEntry("h.35.pr_w", Set.of("TIMEOUT+"));
    assertThat(run.json().findValuesAsText("mark")).doesNotContain("*", "?");
    assertThat(run.json().at("/readUncommitted/conclusion").asText()).endsWith(readUncommitted);
  }

  @Test
  void aPairThatRunsAgainstItsTagIsStarred() throws Exception {
    Path template =
        Files.writeString(
            folder.resolve("t"),
            "%BEGIN MATRIX\na b w_w\n%END\n%BEGIN GROUP a\nw,A\n%END\n%BEGIN GROUP b\nw,B\n%END\n");
    assertThat(
            Run.of(
                    "histex",
                    "matrix",
                    "--url",
                    url("derby"),
                    "--template",
                    template,
                    "--levels",
                    "RC",
                    "--layout",
                    "prkey_index")
                .out())
        .containsPattern("t.01.w_w +E\\*")
        .contains("The engine proves no violation of the profile in 1 of");
  }

  @Test
  void comparesDatabasesAndSavedRuns() throws Exception {
    String history = "../examples/lost-update.in";
    Path saved =
        Files.writeString(
            folder.resolve("saved.json"),
            Run.of(
                    "histex",
                    "run",
                    history,
                    "--url",
                    url("postgresql"),
                    "-D",
                    "IL=RR",
                    "--format",
                    "json")
                .out());
    assertThat(
            Run.of(
                    "histex",
                    "compare",
                    history,
                    "--url",
                    url("postgresql"),
                    "--against",
                    saved,
                    "-D",
                    "IL=RR")
                .code())
        .isZero();
    Run run =
        Run.of(
            "histex", "compare", history, "--url", url("mysql"), "--against", saved, "-D", "IL=RR");
    assertThat(run.code()).isOne();
    assertThat(run.out())
        .contains("from operation 7", "(2, w, A, Y+10) RULE", "[=10010]", "1 of 1 runs differ");
  }

  private static List<String> tables(String url) throws SQLException {
    List<String> names = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection(url);
        ResultSet rows =
            connection
                .getMetaData()
                .getTables(connection.getCatalog(), null, "isowatch%", new String[] {"TABLE"})) {
      while (rows.next()) {
        names.add(rows.getString("TABLE_NAME"));
      }
    }
    return names;
  }
}
