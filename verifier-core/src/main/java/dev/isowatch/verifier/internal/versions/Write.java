package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.predicates.Cell;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A row as one transaction had left it after one of its steps: that step's columns laid over the
 * transaction's earlier ones.
 */
public final class Write {
  public final int step;
  public final Operation op;

  /** The first of the writes that this one builds on; the row has been locked since. */
  public final Operation first;

  /** No older version shows through: the row was inserted or deleted. */
  public final boolean replacesRow;

  /** The transaction deleted the row on the way. */
  public final boolean deleted;

  public @Nullable Object[] cells;

  public Write(
      int step,
      Operation op,
      Operation first,
      boolean replacesRow,
      boolean deleted,
      @Nullable Object[] cells) {
    this.step = step;
    this.op = op;
    this.first = first;
    this.replacesRow = replacesRow;
    this.deleted = deleted;
    this.cells = cells;
  }

  /** The write of {@code cells} by a step, on top of the same transaction's {@code earlier} one. */
  static Write of(Step step, @Nullable Object[] cells, @Nullable Write earlier) {
    Operation op = step.operation();
    boolean deletes = cells[Cell.EXISTENCE] == Cell.ABSENT;
    boolean replacesRow = deletes || op.type() == OperationType.INSERT;
    if (earlier == null) {
      return new Write(step.index(), op, op, replacesRow, deletes, cells);
    }
    @Nullable Object[] merged = cells;
    if (!replacesRow && !earlier.absent()) {
      merged = Arrays.copyOf(earlier.cells, Math.max(cells.length, earlier.cells.length));
      for (int column = 0; column < cells.length; column++) {
        if (cells[column] != null) {
          merged[column] = cells[column];
        }
      }
    }
    return new Write(
        step.index(),
        op,
        earlier.first,
        replacesRow || earlier.replacesRow,
        deletes || earlier.deleted,
        merged);
  }

  /** The cell that this write gives a column, or null if the older version shows through. */
  public @Nullable Object cell(int column) {
    Object cell = Cell.at(cells, column);
    return cell == null && replacesRow ? Cell.UNKNOWN : cell;
  }

  /** The columns that it changes, as {@link Cell#columns} has them. */
  public long columns() {
    return replacesRow ? -1 : Cell.columns(cells) & ~1L;
  }

  /** Whether it changes a column that is not null in {@code marks}. Existence does not count. */
  public boolean setsAnyOf(@Nullable Object[] marks) {
    for (int column = 1; column < marks.length; column++) {
      if (marks[column] != null && cell(column) != null) {
        return true;
      }
    }
    return false;
  }

  /** An upsert is recorded as an UPDATE, so only its text tells. */
  public static boolean isUpsert(Operation op) {
    String sql = op.sql();
    return op.type() == OperationType.UPDATE
        && sql != null
        && !sql.stripLeading().regionMatches(true, 0, "update", 0, 6);
  }

  public boolean listsColumns() {
    return setsAnyOf(cells);
  }

  public boolean absent() {
    return cells[Cell.EXISTENCE] == Cell.ABSENT;
  }

  /** Fills in a cell that was unknown. Arrays of cells may be shared, so this makes a new one. */
  public void learn(int column, Object value) {
    cells = Arrays.copyOf(cells, Math.max(cells.length, column + 1));
    cells[column] = value;
  }

  /** Fills in the cells that another copy of this write knows. */
  public void learnFrom(Write other) {
    for (int column = 0; column < other.cells.length; column++) {
      Object known = other.cells[column];
      if (known != null && known != Cell.UNKNOWN && cell(column) == Cell.UNKNOWN) {
        learn(column, known);
      }
    }
  }

  /** Whether every column that both touch can be read as {@code seen}. */
  boolean agrees(@Nullable Object[] seen) {
    for (int column = 0; column < seen.length; column++) {
      Object wanted = seen[column];
      Object held = cell(column);
      if (wanted != null && wanted != Cell.UNKNOWN && held != null && !Cell.agrees(held, wanted)) {
        return false;
      }
    }
    return true;
  }
}
