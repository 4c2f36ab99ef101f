package dev.isowatch.partitioner;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Says which shard owns a row: the first of the user's rules that matches, or else a hash of table
 * and key. Immutable. docs/sharding.md gives the syntax and the hash.
 */
@API(status = API.Status.STABLE)
public final class ShardRules {
  public static final int MAX_SHARDS = 4096;

  private final int shards;
  private final String text;
  private final List<Integer> allShards;
  private final Map<String, List<ShardRule>> rulesByTable = new HashMap<>();

  /** For each table that never falls back to the hash. */
  private final Map<String, List<Integer>> shardsByTable = new HashMap<>();

  private final Map<String, ColumnRule> columnRules = new HashMap<>();

  private ShardRules(List<Rule> rules, int shards) {
    this.shards = shards;
    this.allShards = IntStream.range(0, shards).boxed().toList();
    StringBuilder lines = new StringBuilder();
    for (Rule line : rules) {
      lines.append(RuleSyntax.print(line)).append('\n');
      if (!(line instanceof ShardRule rule)) {
        columnRules.put(line.table(), (ColumnRule) line);
        continue;
      }
      List<ShardRule> ofTable = rulesByTable.computeIfAbsent(rule.table(), t -> new ArrayList<>());
      ofTable.add(rule);
      if (rule instanceof ShardRule.Table) {
        TreeSet<Integer> owners = new TreeSet<>();
        ofTable.forEach(each -> owners.add(each.shard()));
        shardsByTable.put(rule.table(), List.copyOf(owners));
      }
    }
    this.text = lines.toString();
  }

  /**
   * Spreads all rows by hash.
   *
   * @throws IllegalArgumentException if the number of shards is out of range
   */
  public static ShardRules hash(int shards) {
    return parse("", shards);
  }

  /**
   * Reads a rules file.
   *
   * @throws IllegalArgumentException with a message for users that names the line and the cause
   */
  public static ShardRules parse(String text, int shards) {
    if (shards < 1 || shards > MAX_SHARDS) {
      throw new IllegalArgumentException(
          "the number of shards must be from 1 to " + MAX_SHARDS + ", not " + shards);
    }
    List<Rule> rules = new ArrayList<>();
    Map<String, Integer> tableRuleLines = new HashMap<>();
    List<String> lines = (text.startsWith("\uFEFF") ? text.substring(1) : text).lines().toList();
    for (int line = 1; line <= lines.size(); line++) {
      Rule rule;
      try {
        rule = RuleSyntax.parse(lines.get(line - 1), shards);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException("line " + line + ": " + e.getMessage(), e);
      }
      if (rule == null) {
        continue;
      }
      Integer earlier = tableRuleLines.get(rule.table());
      if (earlier != null) {
        throw new IllegalArgumentException(
            "line " + line + ": never applies, as line " + earlier + " takes the whole table");
      }
      if (rule instanceof ColumnRule
          && rules.stream().map(Rule::table).anyMatch(rule.table()::equals)) {
        throw new IllegalArgumentException(
            "line " + line + ": a column rule must be the only rule of its table");
      }
      if (rule instanceof ShardRule.Table || rule instanceof ColumnRule) {
        tableRuleLines.put(rule.table(), line);
      }
      rules.add(rule);
    }
    return new ShardRules(rules, shards);
  }

  public int shards() {
    return shards;
  }

  public int shardOf(String table, String key) {
    if (columnRules.containsKey(table)) {
      return ColumnRule.shardOf(key, shards);
    }
    List<ShardRule> rules = rulesByTable.get(table);
    if (rules != null) {
      ShardRule.Key parsed = ShardRule.Key.of(key);
      for (ShardRule rule : rules) {
        if (rule.matches(parsed)) {
          return rule.shard();
        }
      }
    }
    return StableHash.bucket(StableHash.of(table, key), shards);
  }

  /** Every shard that can own a row of the table, ascending. */
  public List<Integer> shardsOf(String table) {
    return shardsByTable.getOrDefault(table, allShards);
  }

  @Nullable ColumnRule columnRule(String table) {
    return columnRules.get(table);
  }

  /** The rules in a canonical form that {@link #parse} reads; empty for the hash alone. */
  public String text() {
    return text;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof ShardRules that && shards == that.shards && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return 31 * shards + text.hashCode();
  }

  @Override
  public String toString() {
    return shards + (text.isEmpty() ? " shards by hash" : " shards by rules");
  }
}
