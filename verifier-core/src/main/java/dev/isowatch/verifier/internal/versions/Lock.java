package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.profiles.Rules;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A lock on a row or a predicate. Its owner certainly held it from the finish of its statement to
 * {@link #heldUntil}; if that span is empty, at some instant between the two.
 */
public final class Lock {
  public enum Mode {
    /** On a row that was looked up and is absent: it excludes only a write. */
    GAP,
    SHARED,
    /** Taken by a locking read. */
    EXCLUSIVE,
    WRITE,
    /** On all rows that meet a condition: it excludes a write that makes one. */
    PREDICATE;

    public boolean isExclusive() {
      return this == EXCLUSIVE || this == WRITE;
    }

    public boolean conflictsWith(Mode other) {
      if (this == GAP || other == GAP) {
        return this == WRITE || other == WRITE;
      }
      return isExclusive() || other.isExclusive();
    }
  }

  public final Transaction owner;
  public final Step step;
  public final Mode mode;
  public final Table table;

  /** Null for a predicate lock. */
  public final @Nullable RowState row;

  public @Nullable Condition condition;

  /** What freed it; null while it is held. */
  public @Nullable Operation release;

  public long heldUntil;

  /** It is freed, and {@link #heldUntil} is final. */
  public boolean settled;

  /** Conflicting locks that were held when this one was granted, or the other way round. */
  public List<Lock> conflicts = List.of();

  public @Nullable Lock next;
  private @Nullable Lock previous;
  private boolean listed;

  public Lock(Transaction owner, Step step, Mode mode, Table table, @Nullable RowState row) {
    this.owner = owner;
    this.step = step;
    this.mode = mode;
    this.table = table;
    this.row = row;
  }

  public long grantedBy() {
    return step.operation().finish();
  }

  public boolean sharesColumnWith(Lock other) {
    boolean byRow =
        owner.rules.conflicts() == Rules.Conflicts.ROW
            && other.owner.rules.conflicts() == Rules.Conflicts.ROW;
    boolean bothWrite =
        mode == Mode.WRITE && other.mode == Mode.WRITE && owner.rules.locksWholeRows();
    return byRow || bothWrite || (columns() & other.columns()) != 0;
  }

  private long columns() {
    RowState locked = requireNonNull(row);
    Write write = mode == Mode.WRITE ? owner.ownWrite(locked, step.index() + 1) : null;
    return write != null
        ? write.columns()
        : Cell.columns(
            table.cells(
                requireNonNull(NamedRows.find(step.operation().reads(), table.name, locked.key))));
  }

  /** Enters the lock table. */
  public void list() {
    listed = true;
    if (row == null) {
      table.index.locks.add(requireNonNull(condition), this);
      return;
    }
    row.pins++;
    next = mode.isExclusive() ? row.exclusiveLocks : row.sharedLocks;
    if (next != null) {
      next.previous = this;
    }
    setFirst(row, this);
  }

  /** Leaves the lock table, if it is in it. */
  public void unlist() {
    if (!listed) {
      return;
    }
    listed = false;
    if (row == null) {
      table.index.locks.remove(requireNonNull(condition), this);
      return;
    }
    row.pins--;
    if (previous == null) {
      setFirst(row, next);
    } else {
      previous.next = next;
    }
    if (next != null) {
      next.previous = previous;
    }
    next = null;
    previous = null;
  }

  private void setFirst(RowState of, @Nullable Lock first) {
    if (mode.isExclusive()) {
      of.exclusiveLocks = first;
    } else {
      of.sharedLocks = first;
    }
  }
}
