package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class SmallCasesTest {
  @TestFactory
  List<DynamicTest> eachCaseGetsItsVerdictOnOneShardAndOnSeven() throws IOException {
    List<DynamicTest> tests = new ArrayList<>();
    for (String line : Files.readAllLines(Run.CASES.resolve("small.cases"))) {
      JsonNode known = new ObjectMapper().readTree(line);
      for (int shards : new int[] {1, 7}) {
        String name = known.get("name").asText() + " on " + shards;
        tests.add(DynamicTest.dynamicTest(name, () -> check(name, known, shards)));
      }
    }
    assertThat(tests).isNotEmpty();
    return tests;
  }

  @TestFactory
  List<DynamicTest> eachHistoryGetsItsVerdict() throws IOException {
    List<DynamicTest> tests = new ArrayList<>();
    for (String line : Files.readAllLines(Run.CASES.resolve("history.cases"))) {
      JsonNode known = new ObjectMapper().readTree(line);
      String name = known.get("name").asText();
      tests.add(DynamicTest.dynamicTest(name, () -> check(name, known, 1)));
    }
    assertThat(tests).isNotEmpty();
    return tests;
  }

  private static void check(String name, JsonNode known, int shards) throws IOException {
    List<Object> args = new ArrayList<>();
    args.addAll(List.of("check", Run.CASES.resolve(known.get("trace").asText())));
    args.addAll(texts(known.get("args")));
    args.addAll(List.of("--shards", shards, "--format", "json"));
    Run run = Run.of(args.toArray());
    String expected = known.get("expect").asText();
    assertThat(run.code()).as("%s: %s", name, run).isEqualTo(expected.equals("valid") ? 0 : 1);
    assertThat(run.json().get("verdict").asText()).as(name).isEqualTo(expected);

    List<String> guilty = new ArrayList<>();
    known.path("culprits").forEach(group -> guilty.addAll(texts(group)));
    List<String> blamed = new ArrayList<>();
    List<String> mechanisms = new ArrayList<>();
    List<String> names = new ArrayList<>();
    for (JsonNode violation : run.json().get("violations")) {
      List<String> transactions = texts(violation.get("transactions"));
      assertThat(violation.get("explanation").asText()).as(name).isNotBlank();
      if (known.path("only").asBoolean()) {
        assertThat(transactions).as(name).containsAnyElementsOf(guilty);
      }
      blamed.addAll(transactions);
      names.add(violation.get("anomaly").asText() + " " + violation.get("phenomenon").asText());
      mechanisms.add(violation.get("mechanism").asText());
    }
    for (String pattern : texts(known.path("named"))) {
      assertThat(names).as(name).anyMatch(Pattern.compile(pattern).asPredicate());
    }
    if (known.has("mechanisms")) {
      assertThat(mechanisms).as(name).containsAnyElementsOf(texts(known.get("mechanisms")));
    }
    for (JsonNode group : known.path("culprits")) {
      assertThat(blamed).as(name).containsAnyElementsOf(texts(group));
    }
  }

  private static List<String> texts(JsonNode array) {
    List<String> texts = new ArrayList<>();
    array.forEach(item -> texts.add(item.asText()));
    return texts;
  }
}
