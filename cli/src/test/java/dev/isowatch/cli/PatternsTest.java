package dev.isowatch.cli;

import static dev.isowatch.cli.Races.CART;
import static dev.isowatch.cli.Races.ROTA;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.reports.Report;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/** How findings are grouped into patterns, and how each format shows those. */
final class PatternsTest {
  @TempDir Path folder;

  private Run check(Races races, Object... options) throws IOException {
    List<Object> args = new ArrayList<>(List.of("check", races.save(folder)));
    args.addAll(List.of("--db", "postgresql", "--model", "serializable"));
    args.addAll(List.of(options));
    return Run.of(args.toArray());
  }

  private JsonNode patterns(Races races) throws IOException {
    return check(races, "--format", "json").json().get("patterns");
  }

  private String id(Races races) throws IOException {
    JsonNode patterns = patterns(races);
    assertThat(patterns).hasSize(1);
    return patterns.at("/0/id").asText();
  }

  private static Races twoFaults() {
    return new Races().writeSkews(2, ROTA).lostUpdates(3, CART);
  }

  @Test
  void aStaleReadOfASessionIsBlamedOnTheReadAndSentToThePrimary() throws IOException {
    Path trace = folder.resolve("session.jsonl");
    Files.writeString(
        trace,
        Files.readString(Run.CASES.resolve("small/legal-stale-but-serializable.jsonl"))
            .replace("c2", "c1"));
    JsonNode pattern =
        Run.of("check", trace, "--model", "strong-session-serializable", "--format", "json")
            .json()
            .at("/patterns/0");
    assertThat(pattern.at("/statements/0").asText()).isEqualTo("SELECT on t");
    assertThat(pattern.at("/cures/0/kind").asText()).isEqualTo("primary");
  }

  @Test
  void jsonGivesEachPatternsAnomalyCountStatementsSitesAndExample() throws IOException {
    JsonNode report = check(twoFaults(), "--format", "json").json();
    assertThat(report.get("patterns"))
        .extracting(each -> each.get("anomaly").textValue() + " " + each.get("count").intValue())
        .containsExactly("lost update 3", "write skew 2");
    JsonNode pattern = report.at("/patterns/0");
    assertThat(pattern.get("statements"))
        .extracting(JsonNode::textValue)
        .containsExactly("SELECT v FROM carts WHERE id = ?", "UPDATE carts SET v = ? WHERE id = ?");
    assertThat(pattern.get("sites")).extracting(JsonNode::textValue).containsExactly(CART);
    assertThat(report.get("violations"))
        .filteredOn(each -> each.get("id").equals(pattern.get("example")))
        .singleElement()
        .satisfies(
            example -> {
              assertThat(example.get("pattern")).isEqualTo(pattern.get("id"));
              assertThat(example.at("/evidence/0/site").textValue()).isEqualTo(CART);
            });
  }

  @Test
  void bystandersMakeNoPatternOfTheirOwn() throws IOException {
    JsonNode patterns = patterns(new Races().lostUpdateWithBystanders(CART).lostUpdates(1, CART));
    assertThat(patterns).hasSize(1);
    assertThat(patterns.at("/0/count").asInt()).isEqualTo(2);
    assertThat(patterns.at("/0/sites")).extracting(JsonNode::textValue).containsExactly(CART);
  }

  @Test
  void anIdOutlastsEditsOfTheFileButNotAMoveToAnotherMethod() throws IOException {
    // Teams keep ids in files, so this one must never change.
    String id = "p9bfa62eef5de";
    assertThat(id(new Races().lostUpdates(1, CART))).isEqualTo(id);
    assertThat(id(new Races().lostUpdates(4, "com.shop.Cart.add(Cart.java:99)"))).isEqualTo(id);
    assertThat(id(new Races().lostUpdates(1, "com.shop.Cart.lambda$add$3(Cart.java:5)")))
        .isEqualTo(id);
    assertThat(id(new Races().lostUpdates(1, "com.shop.Cart.remove(Cart.java:42)")))
        .isNotEqualTo(id);
  }

  @Test
  void shardsChangeNoPattern() throws IOException {
    assertThat(check(twoFaults(), "--format", "json", "--shards", 7).json().get("patterns"))
        .isEqualTo(patterns(twoFaults()));
  }

  @Test
  void findingsBeyondTheListAreCountedAndStillHaveAnExample() throws IOException {
    Races flood = new Races().lostUpdates(Report.CAP + 50, CART).writeSkews(1, ROTA);
    JsonNode report = check(flood, "--format", "json").json();
    assertThat(report.get("violations").size()).isEqualTo(Report.CAP);
    assertThat(report.get("patterns"))
        .extracting(each -> each.get("count").asInt())
        .containsExactly(Report.CAP + 50, 1);
    assertThat(report.get("examples")).hasSize(1);
    assertThat(report.at("/examples/0/id")).isEqualTo(report.at("/patterns/1/example"));
  }

  @Test
  void beyondAThousandPatternsTheRestShareOne() throws IOException {
    Races races = new Races();
    for (int i = 0; i < 1003; i++) {
      races.lostUpdates(1, "com.shop.Cart.add" + i + "(Cart.java:1)");
    }
    assertThat(check(races).out())
        .contains("1,003 violations", "Pattern 1 of 1,001: other", ", 3 times", "991 more patterns")
        .contains("Example of pattern 10")
        .doesNotContain("Example of pattern 11");
  }

  @Test
  void textOpensWithThePatternsAndLeavesIdsToTheDetails() throws IOException {
    String text = check(twoFaults()).out();
    assertThat(text)
        .containsSubsequence(
            "Pattern 1 of 2: lost update in Cart.add, 3 times",
            "at " + CART,
            "Add FOR UPDATE to the read at Cart.java:42",
            "Pattern 2 of 2: write skew in Rota.leave, 2 times",
            "Example of pattern 1: lost update",
            "T1 comes before T2",
            "= ann2",
            "Example of pattern 2: write skew",
            "3 more violations");
    assertThat(text.substring(0, text.indexOf("  Finding:"))).doesNotContain("ann2", "bob2");
  }

  @Test
  void aFaultOfTheDatabaseGetsNoCureForTheApplication() throws IOException {
    JsonNode pattern = patterns(new Races().ownWriteMissed(CART)).get(0);
    assertThat(pattern.get("cures").findValuesAsText("kind")).containsExactly("database-fault");
    assertThat(pattern.at("/cures/0/advice").asText())
        .contains("--finding " + pattern.get("example").asText());
  }

  @Test
  void junitHasAFailedTestForEachPattern() throws Exception {
    Races races = twoFaults().lostUpdates(1, "com.shop.Cart.<init>(Cart.java:9)");
    Run run = check(races, "--format", "junit");
    Element xml =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(run.out().getBytes(UTF_8)))
            .getDocumentElement();
    assertThat(run.code()).isOne();
    assertThat(attributes(xml, "testsuite", "failures")).containsExactly("3");
    assertThat(attributes(xml, "failure", "message"))
        .containsExactly(
            "lost update in Cart.add, 3 times",
            "write skew in Rota.leave, 2 times",
            "lost update in Cart.<init>, once");
    // A name has no count in it, so that a CI server knows the test again in the next run.
    assertThat(attributes(xml, "testcase", "name"))
        .hasSize(4)
        .contains("no lost update in Cart.add [" + patterns(races).at("/0/id").asText() + "]");
    assertThat(xml.getTextContent()).contains("at " + CART, "T1 -rw-> T2", "Add FOR UPDATE");
  }

  private static List<String> attributes(Element root, String tag, String name) {
    NodeList nodes = root.getElementsByTagName(tag);
    List<String> values = new ArrayList<>();
    for (int i = 0; i < nodes.getLength(); i++) {
      values.add(((Element) nodes.item(i)).getAttribute(name));
    }
    return values;
  }
}
