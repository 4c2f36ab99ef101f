package dev.isowatch.partitioner;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A condition that only compares columns with constants, joined by AND. That is all that routing
 * needs to understand: any other condition goes to every shard that it may concern.
 */
record Conjunction(List<Comparison> comparisons) {
  private static final Pattern COMPARISON =
      Pattern.compile(
          "\\G[( ]*+(?<name>[A-Za-z_][\\w.]*+) *+(?<operator><>|[<>!]?=|[<>]) *+"
              + "(?:(?<number>-?\\d++(?:\\.\\d++)?+)|'(?<text>[^',\\\\]*+)')"
              + "[) ]*+(?:(?<=[) '])(?i:AND)(?=[( ].)|$)");

  record Comparison(String name, String operator, String constant) {}

  /** Null for a condition of any other form. */
  static @Nullable Conjunction parse(String sql) {
    List<Comparison> comparisons = new ArrayList<>();
    Matcher next = COMPARISON.matcher(sql);
    while (next.find()) {
      String number = next.group("number");
      comparisons.add(
          new Comparison(
              next.group("name"),
              next.group("operator"),
              number != null ? number : next.group("text")));
      if (next.end() == sql.length()) {
        return new Conjunction(comparisons);
      }
    }
    return null;
  }

  /** The constant that a column, with or without its table's name, must equal; or null. */
  @Nullable String valueOf(String table, String column) {
    for (Comparison each : comparisons) {
      if (each.operator().equals("=")
          && (each.name().equals(column) || column.equals(columnOf(each, table)))) {
        return each.constant();
      }
    }
    return null;
  }

  /** Whether every name is qualified, and by this table. */
  boolean namesOnly(String table) {
    return comparisons.stream().allMatch(each -> columnOf(each, table) != null);
  }

  private static @Nullable String columnOf(Comparison comparison, String table) {
    String name = comparison.name();
    int dot = name.lastIndexOf('.');
    return dot == table.length() && name.startsWith(table) ? name.substring(dot + 1) : null;
  }
}
