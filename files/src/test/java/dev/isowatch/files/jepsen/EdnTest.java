package dev.isowatch.files.jepsen;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class EdnTest {
  /** Each line spells one value in several ways, and no two lines have the same value. */
  private static final String VALUES =
      """
      7 | 7N | +7 | 0x7 | 07 | 14/2 | ^:meta 7 | #_ 8 7 | #_ #_ 8 9 7
      0 | -0 | 0N
      12345678901234567890123 | 12345678901234567890123N
      -7 | -7N
      7.0 | 7. | 7.00 | 0.7e1 | 70E-1
      0.0 | -0.0
      7M | 7.0M | 0.7e1M
      7/2 | 14/4
      "7" | "\\u0037"
      \\7 | \\u0037
      :7
      :x
      :X
      x
      "x"
      ":x"
      \\x
      :a/x
      nil
      "nil"
      :nil
      true
      "true"
      \\newline | \\u000a
      "a\\nb" | "a\\u000Ab"
      "a\\\\nb"
      "a\\"b"
      "\\ud83d"
      [] | ()
      {}
      #{}
      ""
      [1 2] | (1, 2) | [1N #_ 3 +2]
      [2 1]
      "[1 2]"
      ["1 2"]
      ["1" "2"]
      [[1] 2]
      #{1 2} | #{2 1}
      {1 2}
      {:a 1 :b [2]} | {:b (2), :a 1}
      {"a" 1 "b" [2]}
      {:n/a 1 :b 2} | #:n{:a 1 :_/b 2}
      #my.Record{:a 1 :b [2]} | #my.Record {:b [2] :a 1}
      #uuid "f81d4fae-7dec-11d0-a765-00a0c91e6bf6" | #uuid "F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6"
      "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
      #inst "2020-01-01" | #inst "2020-01-01T01:00:00.000+01:00" | #inst "2020-01-01T00:00:00-00:00"
      ##Inf | 1e999
      """;

  @Test
  void valuesAreSpelledAlikeExactlyWhenTheyAreEqual() throws IOException {
    List<String> spellings = new ArrayList<>();
    for (String line : VALUES.lines().toList()) {
      String[] forms = line.split(" \\| ", -1);
      String spelling = edn(forms[0]);
      for (String form : forms) {
        assertThat(edn(form)).as(form).isEqualTo(spelling);
      }
      assertThat(edn(spelling)).as("read again").isEqualTo(spelling);
      spellings.add(spelling);
    }
    assertThat(spellings).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "7|7",
        "7.0|7.0",
        "7e0|7.0",
        "\"7\"|\"7\"",
        "\":x\"|\":x\"",
        "null|nil",
        "\"nil\"|\"nil\"",
        "\"\\u0041\\/\"|\"A/\"",
        "{\"b\":[1],\"a\":true}|{\"a\" true \"b\" (1)}"
      })
  void aJsonValueIsEdnsOfTheSameType(String json, String edn) throws IOException {
    assertThat(first(new JsonEntries(new StringReader("{\"k\":" + json + "}"))))
        .isEqualTo(edn(edn));
  }

  /** Tokens cross the ends of buffers, and share slots in the table of recent ones. */
  @Test
  void everyTokenOfALongTextIsReadAsWritten() throws IOException {
    Random random = new Random(1);
    List<String> tokens = new ArrayList<>();
    for (int i = 0; i < 200_000; i++) {
      tokens.add(
          List.of("", ":", ":k", ":é").get(random.nextInt(4))
              + (random.nextLong() >> random.nextInt(64)));
    }
    String vector = "[" + String.join(" ", tokens) + "]";
    assertThat(edn(vector).equals(vector)).isTrue();
  }

  private static String edn(String value) throws IOException {
    return first(new EdnEntries(new StringReader("{:k " + value + "}")));
  }

  private static String first(Entries entries) throws IOException {
    return Edn.spell(((Edn.Pairs) requireNonNull(entries.next())).items().get(1));
  }
}
