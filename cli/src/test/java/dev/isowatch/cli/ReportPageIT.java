package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Has headless Chromium draw the pages. They are skipped without it, unless -DrequireBrowser=true.
 */
@Timeout(300)
final class ReportPageIT {
  private static final long BEYOND_DOUBLES = (1L << 62) + 1;

  private static Optional<Path> browser;

  @TempDir Path folder;

  @BeforeAll
  static void findBrowser() {
    browser =
        Arrays.stream(System.getenv("PATH").split(java.io.File.pathSeparator, -1))
            .flatMap(
                each -> Stream.of("chromium", "google-chrome").map(name -> Path.of(each, name)))
            .filter(Files::isExecutable)
            .findFirst();
    assumeTrue(browser.isPresent() || Boolean.getBoolean("requireBrowser"), "there is no Chromium");
  }

  @Test
  void aFindingHasItsTimelineCycleVersionsAndReasons() throws Exception {
    String page =
        draw(
            "",
            "check",
            "../examples/postgresql12_3-serializable-upserts.jsonl.gz",
            "--db",
            "postgresql");
    assertThat(page)
        .contains(
            "5 violations found",
            "<h2>write skew, 4 times</h2>",
            "class=\"timeline\"",
            "✕ SELECT t[196]",
            ">rw t[196]</text>",
            "{a=2263}",
            "So T1 comes before itself",
            "SELECT id, a FROM t WHERE id = 192")
        .doesNotContain("NaN", "undefined");
    assertThat(page.split("<rect", -1)).hasSize(1 + 6 + 2);
  }

  @Test
  void thePageSaysWhatBecameOfEachModel() throws Exception {
    String page =
        draw(
            "",
            "check",
            "../examples/list-append.edn",
            "--model",
            "snapshot-isolation,serializable");
    assertThat(page)
        .containsSubsequence(
            "in unknown order",
            ">snapshot-isolation<",
            "the strongest left",
            ">serializable<",
            "Ruled out by write skew",
            "Also ruled out: repeatable-read, strong-session-serializable")
        .doesNotContain("NaN", "undefined");
  }

  @Test
  void thePageOpensWithPatternsAndEachLeadsToItsExample() throws Exception {
    String site = "com.shop.Cart.<img src=x>(Cart.java:42)";
    Path trace = new Races().lostUpdates(3, site).writeSkews(2, Races.ROTA).save(folder);
    String page = draw("", "check", trace, "--db", "postgresql", "--model", "serializable");
    assertThat(page)
        .containsSubsequence(
            "<h2>lost update in Cart.&lt;img src=x&gt;, 3 times</h2>",
            "Add FOR UPDATE to the read at Cart.java:42",
            "<h2>write skew in Rota.leave, 2 times</h2>",
            "So T1 comes before itself",
            "Ids and timestamps",
            ">ann0<")
        .doesNotContain("<img", "NaN", "undefined");
    assertThat(page.substring(0, page.indexOf("Ids and timestamps")).replaceAll("<title>[^<]*", ""))
        .doesNotContain("ann0");

    List<String> links =
        Pattern.compile("href=\"(#p\\w+)\"")
            .matcher(page)
            .results()
            .map(link -> link.group(1))
            .toList();
    assertThat(links).hasSize(2);
    String followed = dump(links.get(1));
    assertThat(followed.substring(followed.indexOf("<input")))
        .contains("Example: write skew", "class=\"timeline\"", Races.ROTA)
        .doesNotContain("lost update");
  }

  @Test
  void tenThousandFindingsStayTextAndExactAndAreDrawnOnDemand() throws Exception {
    String hostile = "</script><img src=x onerror=alert(1)><!--";
    StringBuilder trace = new StringBuilder();
    for (long i = 0; i < 3 * 10_001; i++) {
      String rows =
          List.of(",\"writeTupleList\":[%s]", ",\"readTupleList\":[%s]", "")
              .get((int) (i % 3))
              .formatted(
                  "{\"table\":\""
                      + hostile
                      + "\",\"primaryKey\":1,\"valueMap\":{\"v\":\""
                      + hostile
                      + i
                      + "\"}}");
      trace.append(
          "{\"transactionID\":\"t%d\",\"operationTraceType\":\"%s\",\"startTimestamp\":%d,\"finishTimestamp\":%d,\"sql\":\"%s\"%s}\n"
              .formatted(
                  i / 3,
                  List.of("UPDATE", "SELECT", "COMMIT").get((int) (i % 3)),
                  BEYOND_DOUBLES + 2 * i,
                  BEYOND_DOUBLES + 2 * i + 1,
                  hostile,
                  rows));
    }
    Path file = Files.writeString(folder.resolve("trace.jsonl"), trace);

    String page = draw("", "check", file, "--db", "postgresql");
    assertThat(page)
        .contains(
            "10,001 violations found",
            "Only the first 10,000",
            "Show more (9,980 left)",
            "&lt;/script&gt;&lt;img",
            "[" + BEYOND_DOUBLES + ", " + (BEYOND_DOUBLES + 1) + "]")
        .doesNotContain("<img");
    assertThat(page.split("class=\"timeline\"", -1)).hasSize(2);
    assertThat(dump("#t9999")).contains("1 finding", "[" + (BEYOND_DOUBLES + 6 * 9999) + ", ");
  }

  @Test
  void thePageSaysWhatWentUncheckedAndWhatToDo() throws Exception {
    assertThat(draw("", "check", UncheckedReportTest.TRACE, "--db", "postgresql"))
        .contains(
            ">Inconclusive</h1>",
            "only 1 of 5 reads (20.0%) could be checked",
            "Why 5 operations went unchecked",
            "<code>CALL pay(?, ?)</code>",
            "Includes 2 reads that may have seen its writes.",
            "Name the underlying table",
            "&lt;/script&gt;&lt;img")
        .doesNotContain("<img", "hunter2", "NaN", "undefined");
  }

  @Test
  void aCellOfAMatrixOpensItsRun() throws Exception {
    assertThat(
            draw(
                "#2",
                "probe",
                "--url",
                "embedded:h2",
                "--level",
                "read-committed",
                "--only",
                "1,29"))
        .contains(
            "Dirty Read",
            "<dialog open",
            "Read Skew Committed at read-committed: anomaly",
            "R1W2[x] - W2C2R1[y]",
            "CREATE TABLE isowatch_replay");
    assertThat(
            draw(
                "#1",
                "histex",
                "run",
                "../examples/lost-update.in",
                "--url",
                "embedded:h2",
                "-D",
                "IL=RC"))
        .contains("<dialog open", "Y+10 [=10010]", "Not serializable: lost update");
  }

  private String draw(String fragment, Object... command) throws Exception {
    Run run =
        Run.of(
            Stream.concat(Stream.of(command), Stream.of("--report", folder.resolve("page.html")))
                .toArray());
    assertThat(run.code()).as(run.err()).isNotEqualTo(2);
    return dump(fragment);
  }

  /** The page's main element, once its script has run. */
  private String dump(String fragment) throws Exception {
    Path out = folder.resolve("dom");
    Process chromium =
        new ProcessBuilder(
                browser.orElseThrow().toString(),
                "--headless",
                "--no-sandbox",
                "--disable-gpu",
                "--disable-background-networking",
                "--user-data-dir=" + folder.resolve("profile"),
                "--dump-dom",
                folder.resolve("page.html").toUri() + fragment)
            .redirectOutput(out.toFile())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      assertThat(chromium.waitFor()).isZero();
    } finally {
      chromium.destroyForcibly();
    }
    String dom = Files.readString(out);
    return dom.substring(dom.indexOf("<main>"), dom.indexOf("</main>"));
  }
}
