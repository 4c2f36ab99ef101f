package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.profiles.Rules;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** What one statement learned of one row: its cells, or that it does not meet a condition. */
public final class Observation {
  public final Transaction reader;
  public final Step step;
  public final RowState row;
  public final Window window;
  public final Source source;

  /** The cells seen. For a row that was not returned, marks on the columns of the condition. */
  public final @Nullable Object[] seen;

  /** If the row was not returned, the condition that it must therefore not meet. */
  public final @Nullable Condition unmetCondition;

  /** The reader's own write of the row, which comes before any version. */
  public final @Nullable Write own;

  public enum Source {
    RETURNED,
    NOT_RETURNED,
    /** An insert shows that the row was absent, and a delete that it was present. */
    IMPLIED
  }

  public Observation(
      Transaction reader,
      Step step,
      RowState row,
      Window window,
      Source source,
      @Nullable Object[] seen,
      @Nullable Condition unmetCondition) {
    this.reader = reader;
    this.step = step;
    this.row = row;
    this.source = source;
    this.seen = seen;
    this.unmetCondition = unmetCondition;
    this.own = reader.ownWrite(row, step.index());
    this.window = own == null ? window : window.including(own, reader.rules);
  }

  public static Observation returned(
      Transaction reader, Step step, RowState row, Window window, Row seen) {
    return new Observation(reader, step, row, window, Source.RETURNED, row.table.cells(seen), null);
  }

  public static Observation notReturned(
      Transaction reader, Step step, RowState row, Window window, Condition condition) {
    return new Observation(
        reader, step, row, window, Source.NOT_RETURNED, condition.columns, condition);
  }

  /** The same observation, had it been made in another window. */
  public Observation in(Window other) {
    return new Observation(reader, step, row, other, source, seen, unmetCondition);
  }

  /** Fills in what the recorder did not know of the reader's own write, if it is sure to last. */
  public void teachOwnWrite() {
    Rules rules = reader.rules;
    if (own == null
        || rules.sameValueWritesVanish()
        || sawNoRow()
        || !own.agrees(seen)
        || mayShowDeletedRow()) {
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
  public long columns() {
    return reader.rules.conflicts() == Rules.Conflicts.ROW ? -1 : Cell.columns(seen);
  }

  public boolean conflictsWith(Write write) {
    return columns() == -1 || (columns() & write.columns()) != 0;
  }

  public Operation op() {
    return step.operation();
  }

  /** Whether the row can look as observed while the version at {@code index} is current. */
  public boolean fits(int index) {
    return fits(index, own);
  }

  /** The one committed value that the read can find in a column of a version, or UNKNOWN. */
  public Object value(int index, int column) {
    return row.value(index, column, reader.id, since());
  }

  /** The versions from which that value can come. */
  public List<Version> sources(int index, int column) {
    return row.sources(index, column, reader.id, since());
  }

  /** The read has missed no commit that finished before this. */
  private long since() {
    return window.kind() == Window.Kind.ANY ? Long.MIN_VALUE : window.lo();
  }

  /** The row as the reader has it while the version at {@code index} is current. */
  public IntFunction<Object> cells(int index) {
    return column -> {
      Object cell = own == null ? null : own.cell(column);
      return cell != null ? cell : value(index, column);
    };
  }

  /** The same as {@link #fits(int)}, with a write laid over that version. */
  public boolean fits(int index, @Nullable Write over) {
    if (unmetCondition != null) {
      return !unmetCondition.holds(
          column -> {
            Object cell = over == null ? null : over.cell(column);
            return cell != null ? cell : value(index, column);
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
          && !row.mayHold(index, column, beneath, reader.id, since())) {
        return false;
      }
      if (cell == null
          && !window.showsUncommitted()
          && Deltas.ruleOut(row, index, column, wanted)) {
        return false;
      }
      if (!(cell != null
          ? Cell.agrees(cell, wanted)
          : row.mayHold(index, column, wanted, reader.id, since()))) {
        return false;
      }
    }
    return true;
  }

  /** Whether the row can look as observed with this write on top, whatever lies beneath. */
  public boolean fits(Write write) {
    return unmetCondition == null
        ? write.agrees(seen)
        : !unmetCondition.holds(
            column -> Objects.requireNonNullElse(write.cell(column), Cell.UNKNOWN));
  }

  public boolean sawNoRow() {
    return unmetCondition != null || seen[Cell.EXISTENCE] == Cell.ABSENT;
  }

  /**
   * Whether a query can show its snapshot's row beside the reader's own write. That is so in
   * PostgreSQL when another transaction has deleted the key since, and the reader inserted it anew.
   */
  public boolean mayShowDeletedRow() {
    return own != null
        && reader.rules.reinsertedKeyShowsTwice()
        && (deletionBeforeOwnWrite() != null || !row.isKnownFrom(window.lo()));
  }

  /** Another transaction's deletion of the row between the snapshot and the reader's own write. */
  public @Nullable Version deletionBeforeOwnWrite() {
    long written = Objects.requireNonNull(own).first.finish();
    Version found = null;
    for (int i = row.lastBy(written); i > 0 && found == null; i--) {
      Version version = row.get(i);
      if (version.write.absent() && version.installedBy >= window.lo()) {
        found = version.isBy(reader.id) ? null : version;
      } else if (!version.unproven && version.installedBy < window.lo()) {
        break;
      }
    }
    return found;
  }
}
