package dev.isowatch.verifier;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What one statement learned of one row: its cells, or that it does not meet a condition. */
final class Observation {
  final Transaction reader;
  final Step step;
  final RowState row;
  final Window window;
  final Source source;

  /** The cells seen. For a row that was not returned, marks on the columns of the condition. */
  final @Nullable Object[] seen;

  /** The condition that the row failed, if it was not returned. */
  final @Nullable Condition failed;

  /** The reader's own write of the row, which comes before any version. */
  final @Nullable Write own;

  enum Source {
    RETURNED,
    NOT_RETURNED,
    /** An insert shows that the row was absent, and a delete that it was present. */
    IMPLIED
  }

  Observation(
      Transaction reader,
      Step step,
      RowState row,
      Window window,
      Source source,
      @Nullable Object[] seen,
      @Nullable Condition failed) {
    this.reader = reader;
    this.step = step;
    this.row = row;
    this.source = source;
    this.seen = seen;
    this.failed = failed;
    this.own = reader.ownWrite(row, step.index());
    this.window = own == null ? window : window.including(own, reader.rules);
  }

  static Observation returned(
      Transaction reader, Step step, RowState row, Window window, Row seen) {
    return new Observation(reader, step, row, window, Source.RETURNED, row.table.cells(seen), null);
  }

  static Observation notReturned(
      Transaction reader, Step step, RowState row, Window window, Condition condition) {
    return new Observation(
        reader, step, row, window, Source.NOT_RETURNED, condition.columns, condition);
  }

  /** The same observation, had it been made in another window. */
  Observation in(Window other) {
    return new Observation(reader, step, row, other, source, seen, failed);
  }

  /** Fills in what the recorder did not know of the reader's own write, if it is sure to last. */
  void teachOwnWrite() {
    Rules rules = reader.rules;
    if (own == null
        || rules.sameValueWritesVanish()
        || sawNoRow()
        || !own.agrees(seen)
        || DesignedAnomalies.mayShowDeletedRow(this)) {
      return;
    }
    if (rules.locksWholeRows()
        || rules.firstUpdaterWins()
        || rules.certifier() != Rules.Certification.NONE) {
      for (int column = 1; column < seen.length; column++) {
        Object value = seen[column];
        if (value != null && own.cell(column) == Cell.UNKNOWN) {
          own.learn(column, value);
        }
      }
    }
  }

  /** The columns of which a write conflicts with this read. */
  long columns() {
    return reader.rules.conflicts() == Rules.Conflicts.ROW ? -1 : Cell.columns(seen);
  }

  boolean conflictsWith(Write write) {
    return columns() == -1 || (columns() & write.columns()) != 0;
  }

  Operation op() {
    return step.operation();
  }

  /** Whether the row can look as observed while the version at {@code index} is current. */
  boolean fits(int index) {
    return fits(index, own);
  }

  /** The same, with a write laid over that version. */
  boolean fits(int index, @Nullable Write over) {
    if (failed != null) {
      return !failed.holds(
          column -> {
            Object cell = over == null ? null : over.cell(column);
            return cell != null ? cell : row.value(index, column, reader.id);
          });
    }
    for (int column = 0; column < seen.length; column++) {
      Object wanted = seen[column];
      if (wanted == null || wanted == Cell.UNKNOWN) {
        continue;
      }
      Object cell = over == null ? null : over.cell(column);
      String beneath =
          over != null && cell == Cell.UNKNOWN ? Deltas.subtract(wanted, over, row, column) : null;
      if (beneath != null
          && over == own
          && !reader.rules.locksWholeRows()
          && !row.mayHold(index, column, beneath, reader.id)) {
        return false;
      }
      if (!(cell != null
          ? Cell.agrees(cell, wanted)
          : row.mayHold(index, column, wanted, reader.id))) {
        return false;
      }
    }
    return true;
  }

  /** Whether the row can look as observed with this write on top, whatever lies beneath. */
  boolean fits(Write write) {
    return failed == null
        ? write.agrees(seen)
        : !failed.holds(column -> Objects.requireNonNullElse(write.cell(column), Cell.UNKNOWN));
  }

  boolean sawNoRow() {
    return failed != null || seen[Cell.EXISTENCE] == Cell.ABSENT;
  }
}
