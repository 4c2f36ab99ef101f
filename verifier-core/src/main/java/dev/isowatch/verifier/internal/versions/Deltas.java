package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.predicates.Cell;
import java.math.BigDecimal;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Works out {@code SET x = x + 5} once it is certain what x was. Until then the cell is unknown.
 */
public final class Deltas {
  private Deltas() {}

  public static boolean has(Row written) {
    for (int i = 0; i < written.columns().size(); i++) {
      if (written.kind(i) == Row.Kind.DELTA) {
        return true;
      }
    }
    return false;
  }

  /** With the row's lock, that is when the statement finishes. */
  public static void resolveUnderLock(Transaction writer, Step step, RowState row, Row written) {
    if (has(written)
        && writer.rules.locksWholeRows()
        && row.isKnownFrom(step.operation().start())) {
      Write earlier = writer.ownWrite(row, step.index());
      add(
          row,
          written,
          requireNonNull(writer.ownWrite(row, step.index() + 1)),
          column -> {
            Object own = earlier == null ? null : earlier.cell(column);
            return own != null ? own : row.valueUnderLock(writer, step, column);
          });
    }
  }

  /** Without it, that is when the commit has finished and fixed the version's place. */
  public static void resolveAtCommit(PendingWrites pending) {
    RowState row = pending.row;
    Transaction writer = pending.transaction;
    int index = row.size() - 1;
    while (index > 0 && !row.get(index).isBy(writer.id)) {
      index--;
    }
    if (index == 0
        || requireNonNull(pending.newest()).earlier() != null
        || row.epoch != row.table.epoch
        || !row.isKnownFrom(writer.begin)
        || !row.unplacedWrites.isEmpty()) {
      return;
    }
    Version version = row.get(index);
    int before = index - 1;
    if (isPlaced(row, index)) {
      add(
          row,
          requireNonNull(NamedRows.find(version.write.op.writes(), row.table.name, row.key)),
          version.write,
          column -> row.value(before, column, writer.id));
      row.table.index.add(row, index);
      row.changed = true;
    }
  }

  /**
   * Whether a version whose sum is not worked out yet cannot be what a committed read saw. Any
   * version beneath one that was seen has begun to commit by then, so the row has it already.
   */
  static boolean ruleOut(RowState row, int index, int column, Object seen) {
    Version version = row.get(index);
    if (index == 0 || version.write.cell(column) != Cell.UNKNOWN) {
      return false;
    }
    String beneath = subtract(seen, version.write, row, column);
    return beneath != null
        && row.unplacedWrites.isEmpty()
        && isPlaced(row, index)
        && !row.mayHold(index - 1, column, beneath, Transaction.NOBODY, Long.MIN_VALUE);
  }

  /** Whether the version at an index certainly lies right on top of the one before it. */
  private static boolean isPlaced(RowState row, int index) {
    Version version = row.get(index);
    int before = index - 1;
    return row.allPrecede(before, version.installedFrom)
        && row.allPrecede(before - 1, row.get(before).installedFrom)
        && !row.get(before).unproven
        && (index + 1 == row.size() || version.precedes(row.get(index + 1)));
  }

  /**
   * What a column held if a transaction's only write added to it and left {@code seen}; or null.
   */
  static @Nullable String subtract(Object seen, Write write, RowState row, int column) {
    Row written =
        write.first.id().equals(write.op.id())
            ? NamedRows.find(write.op.writes(), row.table.name, row.key)
            : null;
    int at =
        written == null ? -1 : written.columns().names().indexOf(row.table.columns().get(column));
    BigDecimal delta =
        written != null && at >= 0 && written.kind(at) == Row.Kind.DELTA
            ? Cell.number(written.value(at))
            : null;
    BigDecimal after = Cell.number(seen);
    return delta == null || after == null
        ? null
        : after.subtract(delta).stripTrailingZeros().toPlainString();
  }

  private static void add(RowState row, Row written, Write write, IntFunction<Object> before) {
    for (int i = 0; i < written.columns().size(); i++) {
      if (written.kind(i) != Row.Kind.DELTA) {
        continue;
      }
      int column = row.table.column(written.columns().names().get(i));
      BigDecimal old = Cell.number(before.apply(column));
      BigDecimal delta = Cell.number(written.value(i));
      if (old != null && delta != null && write.cell(column) == Cell.UNKNOWN) {
        write.learn(column, old.add(delta).stripTrailingZeros().toPlainString());
      }
    }
  }
}
