package dev.isowatch.partitioner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShardRulesTest {
  private static final ShardRules RULES =
      ShardRules.parse(
          """
          # accounts
          range accounts * 100 -> 0
          range accounts 100 2000.5 -> 1   # a comment
          prefix users eu- -> 2

          prefix users "a ""b"" #" -> 3
          range users m "t" -> 3
          table users -> 1
          """,
          4);

  @ParameterizedTest
  @CsvSource({
    "accounts,-7,0",
    "accounts,99,0",
    "accounts,100,1",
    "accounts,999,1",
    "accounts,2000.25,1",
    "accounts,15x,1",
    "users,eu-1,2",
    "users,a \"b\" #1,3",
    "users,m,3",
    "users,t,1"
  })
  void theFirstMatchingRuleDecides(String table, String key, int shard) {
    assertThat(RULES.shardOf(table, key)).isEqualTo(shard);
  }

  @Test
  void otherRowsGoByHash() {
    for (int key = 2001; key < 2050; key++) {
      assertThat(RULES.shardOf("accounts", "" + key))
          .isEqualTo(ShardRules.hash(4).shardOf("accounts", "" + key));
    }
  }

  @Test
  void onlyATableRuleNarrowsATable() {
    assertThat(RULES.shardsOf("users")).containsExactly(1, 2, 3);
    assertThat(RULES.shardsOf("accounts")).containsExactly(0, 1, 2, 3);
  }

  @Test
  void theCanonicalTextReadsBack() {
    ShardRules again = ShardRules.parse(RULES.text(), 4);

    assertThat(again).isEqualTo(RULES).isNotEqualTo(ShardRules.hash(4));
    assertThat(again.shardOf("users", "a \"b\" #1")).isEqualTo(3);
  }

  /** The figures come from the description in docs/sharding.md, run in Python. */
  @Test
  void theHashNeverChanges() {
    assertThat(ShardRules.hash(4096).shardOf("accounts", "1")).isEqualTo(3374);
    assertThat(ShardRules.hash(1000).shardOf("t", "\u4e2d")).isEqualTo(23);
  }

  @Test
  void theHashSpreadsKeysThatCountUp() {
    ShardRules rules = ShardRules.hash(8);
    int[] rows = new int[8];
    for (int key = 0; key < 8000; key++) {
      rows[rules.shardOf("t", String.valueOf(key * 8))]++;
    }

    assertThat(Arrays.stream(rows)).allSatisfy(count -> assertThat(count).isBetween(880, 1120));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "hash t -> 0 | a rule starts with table, range, prefix or column, not hash",
        "table t 0 | expected \"table TABLE -> SHARD\"",
        "table t -> 2 | there is no shard 2; shards run from 0 to 1",
        "table t -> -1 | there is no shard -1",
        "column t c -> 0 | expected \"column TABLE COLUMN\"",
        "table * -> 1 | a rule names one table",
        "range t 10 9 -> 0 | the range is empty: 10 is not before 9",
        "prefix t \"a -> 0 | a quote is not closed",
        "prefix u a -> 0 | never applies, as line 1 takes the whole table"
      })
  void anErrorNamesItsLineAndCause(String line, String cause) {
    assertThatThrownBy(() -> ShardRules.parse("table u -> 0\n\n" + line, 2))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageStartingWith("line 3: " + cause);
  }
}
