package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Step;
import org.jspecify.annotations.Nullable;

/** One open transaction's writes of one row. */
public final class PendingWrites {
  public final Transaction transaction;
  public final RowState row;
  public @Nullable PendingWrites next;
  private @Nullable PendingWrites previous;
  private @Nullable Change newest;

  /** From a step on, the row is as {@code write} has it; null if all was undone. */
  public record Change(Step step, @Nullable Write write, @Nullable Change earlier) {}

  /** Joins the row's list of writers. */
  PendingWrites(Transaction transaction, RowState row) {
    this.transaction = transaction;
    this.row = row;
    next = row.writers;
    if (next != null) {
      next.previous = this;
    }
    row.writers = this;
  }

  /** Leaves the row's list of writers. */
  public void unlink() {
    if (previous == null) {
      row.writers = next;
    } else {
      previous.next = next;
    }
    if (next != null) {
      next.previous = previous;
    }
    next = null;
    previous = null;
  }

  public @Nullable Change newest() {
    return newest;
  }

  public @Nullable Write current() {
    return newest == null ? null : newest.write();
  }

  /** The transaction's own write as the step with this index finds it. */
  public @Nullable Write before(int step) {
    Change change = newest;
    while (change != null && change.step().index() >= step) {
      change = change.earlier();
    }
    return change == null ? null : change.write();
  }

  void write(Step step, @Nullable Object[] cells) {
    newest = new Change(step, Write.of(step, cells, current()), newest);
  }

  void undo(Step rollback) {
    if (newest != null && newest.step().index() > rollback.undoAfter()) {
      newest = new Change(rollback, before(rollback.undoAfter()), newest);
    }
  }
}
