package dev.isowatch.verifier.internal.versions;

import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.predicates.Condition;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/**
 * Finds the writes of which nobody can say whether they bring their row into a watched predicate,
 * because a value is unknown. Such a write may owe the predicate's readers an rw edge.
 *
 * <p>No index can look up an unknown value. So the predicates are grouped by their columns, and a
 * group is searched only for a write that sets one of those while one of them is unknown.
 */
public final class UndecidedWrites {
  /** A larger group is not searched: the write is taken to be undecided. */
  private static final int MOST_SEARCHED = 1024;

  private final Table table;
  private final Map<List<Integer>, Map<String, Condition>> groups = new HashMap<>();

  UndecidedWrites(Table table) {
    this.table = table;
  }

  void watch(String sql, Condition condition) {
    // The readers of any other predicate are counted as unchecked themselves.
    if (condition.understood && !condition.partial) {
      groups
          .computeIfAbsent(table.touched(condition.columns), unused -> new LinkedHashMap<>())
          .put(sql, condition);
    }
  }

  void forget(String sql, Condition condition) {
    List<Integer> columns = table.touched(condition.columns);
    Map<String, Condition> group = groups.get(columns);
    if (group != null && group.remove(sql) != null && group.isEmpty()) {
      groups.remove(columns);
    }
  }

  /**
   * Whether a write leaves some predicate undecided.
   *
   * @param cells the row after the write
   * @param before the row as it certainly was before
   */
  public boolean includes(Write write, IntFunction<Object> cells, IntFunction<Object> before) {
    if (write.absent()) {
      return false;
    }
    for (Map.Entry<List<Integer>, Map<String, Condition>> group : groups.entrySet()) {
      if (setsAny(write, group.getKey())
          && hasUnknown(cells, group.getKey())
          && (group.getValue().size() > MOST_SEARCHED
              || leavesOpen(group.getValue(), cells, before))) {
        return true;
      }
    }
    return false;
  }

  private static boolean setsAny(Write write, List<Integer> columns) {
    for (int column : columns) {
      if (write.cell(column) != null) {
        return true;
      }
    }
    return false;
  }

  private static boolean hasUnknown(IntFunction<Object> cells, List<Integer> columns) {
    for (int column : columns) {
      if (cells.apply(column) == Cell.UNKNOWN) {
        return true;
      }
    }
    return false;
  }

  /** A row that matched already was returned, and its readers depend on the row itself. */
  private boolean leavesOpen(
      Map<String, Condition> group, IntFunction<Object> cells, IntFunction<Object> before) {
    for (Map.Entry<String, Condition> each : group.entrySet()) {
      Condition condition = each.getValue();
      if (!condition.holds(cells)
          && !table.index.condition("NOT (" + each.getKey() + ")").holds(cells)
          && !condition.holds(before)) {
        return true;
      }
    }
    return false;
  }
}
