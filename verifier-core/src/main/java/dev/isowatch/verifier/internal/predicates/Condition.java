package dev.isowatch.verifier.internal.predicates;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A predicate over one table's rows. */
public final class Condition {
  /** Nothing in it is beyond the engine. */
  public final boolean understood;

  /** Marks the columns that it uses, in the layout of a row's cells. */
  public final @Nullable Object[] columns;

  /** Every row that meets it lies in one of these. */
  public final List<Region> regions;

  private final Expression expression;

  Condition(Expression expression, Set<Integer> used, boolean understood) {
    this.expression = expression;
    this.understood = understood;
    this.regions = Region.covering(expression);
    this.columns = new Object[used.isEmpty() ? 1 : Collections.max(used) + 1];
    for (int column : used) {
      columns[column] = Cell.UNKNOWN;
    }
  }

  /** Whether the row certainly exists and meets the condition. */
  public boolean holds(IntFunction<Object> cell) {
    return cell.apply(Cell.EXISTENCE) == Cell.PRESENT
        && expression.test(cell) == Expression.Truth.TRUE;
  }

  /** Whether it holds whatever the row, as a table lock does. */
  public boolean coversTable() {
    return expression.test(column -> Cell.UNKNOWN) == Expression.Truth.TRUE;
  }
}
