package dev.isowatch.verifier.internal.predicates;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ConditionTest {
  private static final List<String> COLUMNS = List.of("", "a", "b", "s", "n", "at", "u");

  /** Every other name stands for u, whose value is unknown. */
  private static int number(String column) {
    return COLUMNS.indexOf(COLUMNS.contains(column) ? column : "u");
  }

  private boolean holds(String sql) {
    Map<String, Object> row =
        Map.of(
            "",
            Cell.PRESENT,
            "a",
            "7",
            "b",
            "2.50",
            "s",
            "Ann",
            "n",
            Cell.NULL,
            "at",
            "2024-05-01T10:00");
    Condition condition = ConditionParser.parse(sql, "t", ConditionTest::number);
    IntFunction<Object> cells = column -> row.getOrDefault(COLUMNS.get(column), Cell.UNKNOWN);
    RegionMap<String> regions = new RegionMap<>();
    regions.add(condition, sql);
    boolean holds = condition.holds(cells);
    assertThat(!holds || regions.near(cells).contains(sql))
        .as("the regions of %s cover the row", sql)
        .isTrue();
    regions.remove(condition, sql);
    assertThat(regions.isEmpty()).isTrue();
    return holds;
  }

  @Test
  void conditionsThatCertainlyHold() {
    assertThat(
            List.of(
                "a = 7",
                "7.0 = t.a",
                "\"a\" > -1 and `b` <= 2.5",
                "a BETWEEN 1 AND 7 AND s = 'Ann'",
                "a NOT BETWEEN 8 AND 9",
                "a IN (1, 7)",
                "a not in (1, 2)",
                "n IS NULL",
                "a IS NOT NULL",
                "NOT (a < 7)",
                "u = 1 OR a != 8",
                "a % 2 = 1",
                "(a + 1) * 2 = 16",
                "a - 1 - 1 = 5",
                "s <> 'Bob'",
                "t.table = 't'",
                "TRUE",
                "5 < a",
                "a = 1 AND a = 2 OR a = 7",
                "lower(s) = 'x' OR a = 7"))
        .allMatch(this::holds);
  }

  @Test
  void textIsComparedUnderTheCollationThatIsNamed() {
    assertThat(
            List.of(
                "s = 'ann' COLLATE caseless",
                "s <> 'ann' COLLATE exact",
                "s = 'Ann  ' COLLATE exact_padded",
                "s LIKE 'A%' COLLATE exact",
                "s LIKE '%N_' COLLATE caseless",
                "s NOT LIKE 'a%' COLLATE exact",
                "s LIKE '%%n' COLLATE exact"))
        .allMatch(this::holds);
    assertThat(
            List.of(
                "s = 'ann' COLLATE exact",
                "s = 'Ann ' COLLATE caseless",
                "s <> 'Änn' COLLATE caseless",
                "s LIKE 'A_' COLLATE exact",
                "s = 'Ann' COLLATE turkish",
                "n NOT LIKE 'a' COLLATE exact",
                "u LIKE '%' COLLATE exact"))
        .noneMatch(this::holds);
  }

  @Test
  void onlyTimesOfOneKindAreCompared() {
    assertThat(
            List.of(
                "at < TIMESTAMP '2024-05-01T10:00:00.5'",
                "at = TIMESTAMP '2024-05-01T10:00:00'",
                "NOT at > TIMESTAMP '2024-05-02T00:00'"))
        .allMatch(this::holds);
    assertThat(
            List.of(
                "at > TIMESTAMP '2024-05-01T10:00'",
                "at < TIMESTAMP '2025-01-01T00:00:00Z'",
                "at < DATE '2025-01-01'",
                "at < TIMESTAMP 'now'",
                "s < DATE '2025-01-01'"))
        .noneMatch(this::holds);
  }

  @Test
  void whatIsUnknownOrDependsOnACollationProvesNothing() {
    assertThat(
            List.of(
                "a = 8",
                "u = 1",
                "NOT u = 1",
                "n = 1",
                "NOT n = 1",
                "a NOT IN (1, NULL)",
                "s <> 'ann'",
                "s < 'Bob'",
                "s LIKE 'A%'",
                "s NOT LIKE 'B%'",
                "a / 2 = 3.5",
                "a = 7 -- x",
                "a IN (SELECT 7)",
                "other.a = 7",
                "a = 7 XOR a = 7",
                "((a = 7",
                "a =",
                ")",
                "CASE WHEN a = 1 OR a = 7 OR a = 2 THEN 0 END",
                "s <> 'A\\nn'",
                "(".repeat(5000) + "a = 7" + ")".repeat(5000)))
        .noneMatch(this::holds);
  }

  @Test
  void noSoupOfTokensMakesTheParserFail() {
    String[] tokens =
        "a=7 a t . ( ) 7 - + * = < not and or is in null between , 's' table".split(" ", -1);
    Random random = new Random(1);
    int held = 0;
    for (int i = 0; i < 30_000; i++) {
      held +=
          holds(
                  random
                      .ints(1 + random.nextInt(7), 0, tokens.length)
                      .mapToObj(n -> tokens[n])
                      .collect(Collectors.joining(" ")))
              ? 1
              : 0;
    }
    assertThat(held).isPositive();
  }
}
