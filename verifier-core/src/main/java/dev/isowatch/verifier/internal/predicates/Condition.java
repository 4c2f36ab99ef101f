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

  /** Every row that may meet it lies in one of these. */
  public final List<Region> regions;

  /** A part of it is undecided, so it is a pair of bounds: rows that meet it, and rows that may. */
  public final boolean partial;

  private final Expression expression;
  private final Expression widest;

  Condition(Expression expression, Set<Integer> used, boolean understood) {
    this.expression = expression;
    this.understood = understood;
    this.widest = expression.assuming(true);
    this.partial = !widest.equals(expression);
    this.regions = Region.covering(widest);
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

  /** Whether the row certainly does not exist, or certainly does not meet the condition. */
  public boolean fails(IntFunction<Object> cell) {
    Object existence = cell.apply(Cell.EXISTENCE);
    return existence == Cell.ABSENT
        || (existence == Cell.PRESENT && expression.test(cell) == Expression.Truth.FALSE);
  }

  /** Whether just the undecided parts stand between the row and the condition. */
  public boolean leavesOpen(IntFunction<Object> cell) {
    return cell.apply(Cell.EXISTENCE) == Cell.PRESENT
        && widest.test(cell) == Expression.Truth.TRUE
        && !holds(cell);
  }

  /** Whether it holds whatever the row, as a table lock does. */
  public boolean coversTable() {
    return expression.test(column -> Cell.UNKNOWN) == Expression.Truth.TRUE;
  }
}
