package dev.isowatch.partitioner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.StepBatch;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnRuleTest {
  private static final int SHARDS = 8;
  private static final ShardRules RULES =
      ShardRules.parse("column t w\ncolumn u w\ntable fixed -> 5", SHARDS);

  @Test
  void rowsOfOneValueShareAShardAcrossTablesAndSpellings() {
    Set<Integer> used = new HashSet<>();
    for (int w = 0; w < 100; w++) {
      used.add(RULES.shardOf("t", w + ",1"));
      assertThat(
              List.of(
                  RULES.shardOf("t", w + ",2,3"),
                  RULES.shardOf("u", "" + w),
                  RULES.shardOf("u", "0" + w + ".00,9")))
          .containsOnly(RULES.shardOf("t", w + ",1"));
    }
    assertThat(used).hasSize(SHARDS);
    assertThat(ShardRules.parse(RULES.text(), SHARDS)).isEqualTo(RULES);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "w = 7 | 7",
        "t.w=7.0 | 7",
        "(d >= -1 AND w = 7) and o < 20 | 7",
        "name = 'a AND w = 3' AND w = 7 | 7",
        "w = 'north' | north"
      })
  void aPredicateThatFixesTheColumnGoesToItsShardAlone(String where, String value) {
    assertThat(shardsOfLast(scan("t", where, null)))
        .containsExactly(RULES.shardOf("t", value + ",1"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "w = 7 OR w = 8",
        "w = 7 AND d = 1 OR d = 2",
        "NOT (w = 7)",
        "NOT w = 7",
        "w = 7 + 1",
        "w = 7e1",
        "w >= 7",
        "w <> 7",
        "w = 7 AND",
        "d BETWEEN 1 AND w = 7",
        "(w = 7) = false",
        "other.w = 7",
        "w = 'it''s'",
        "w = 'a,b'",
        ""
      })
  void anyOtherGoesToEveryShard(String where) {
    assertThat(shardsOfLast(scan("t", where, null))).hasSize(SHARDS);
  }

  @Test
  void aPredicateLockFollowsOnlyIfItSaysAsMuch() {
    assertThat(shardsOfLast(scan("t", "w = 7", "t.w = 7 AND t.d = 1")))
        .containsExactly(RULES.shardOf("t", "7"));
    assertThat(shardsOfLast(scan("fixed", "d = 1", "fixed.d = 1"))).containsExactly(5);
    for (String lock : List.of("t.d = 1", "t.table = 't'", "t.w = 7 AND u.d = 1", "t.w IN (7)")) {
      assertThat(shardsOfLast(scan("t", "w = 7", lock))).as(lock).hasSize(SHARDS);
    }
  }

  @Test
  void aRowThatBeliesTheRuleSendsLaterPredicatesToEveryShard() {
    Operation scan = scan("t", "w = 7", null);
    assertThat(shardsOfLast(insert("3,1", "3"), scan)).hasSize(1);
    assertThat(shardsOfLast(insert("3,1", "1"), scan)).hasSize(SHARDS);
  }

  @Test
  void itMustBeItsTablesOnlyRule() {
    assertThatThrownBy(() -> ShardRules.parse("prefix t a -> 0\ncolumn t w", 2))
        .hasMessage("line 2: a column rule must be the only rule of its table");
    assertThatThrownBy(() -> ShardRules.parse("column t w\ntable t -> 0", 2))
        .hasMessageStartingWith("line 2: never applies");
  }

  private static Operation insert(String key, String w) {
    Row row = Row.of("t", key, Columns.of(List.of("w")), new String[] {w});
    return Script.op("W", OperationType.INSERT, 1, 2).writes(List.of(row)).build();
  }

  private static Operation scan(String table, String where, String lock) {
    return Script.op("R", OperationType.SELECT, 3, 4)
        .predicate(new Predicate(table, where))
        .predicateLock(lock)
        .build();
  }

  private static List<Integer> shardsOfLast(Operation... operations) {
    Operation last = operations[operations.length - 1];
    return Script.split(1, RULES, 100, List.of(operations)).stream()
        .filter(batch -> batch.steps().stream().anyMatch(step -> step.operation().equals(last)))
        .map(StepBatch::shard)
        .toList();
  }
}
