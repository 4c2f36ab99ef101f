package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.profiles.Terms;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A transaction's part in one shard, from its first step until nothing more can come of it. */
public final class Transaction {
  /** Stands for the reader where no version is to be left out. */
  public static final long NOBODY = Long.MIN_VALUE;

  private static final int SHORT_LIST = 16;

  public final long id;
  public final long client;
  public final long begin;
  public final Terms terms;
  public final Rules rules;
  public final List<Step> steps = new ArrayList<>();
  public final List<PendingWrites> writes = new ArrayList<>(0);
  public final List<Lock> locks = new ArrayList<>(0);

  /** Reads by others that may have seen its writes, and wait for its outcome. */
  public final List<Observation> waiting = new ArrayList<>(0);

  public final List<ConditionalFinding> conditionals = new ArrayList<>(0);

  public @Nullable Step end;
  public Outcome outcome = Outcome.OPEN;

  /** Checks that are still to come, which keep it alive after its end. */
  public int unfinishedChecks;

  /** Pairs of conflicting locks that are still to be judged, which also keep it alive. */
  public int unjudgedLockConflicts;

  /** Its end has taken full effect. */
  public boolean ended;

  /** It has made writes that the trace does not show. */
  public boolean hasGaps;

  /** Its place among the live transactions, or -1. */
  int slot;

  /** A memory limit has cost it a check. */
  public boolean hitMemoryLimit;

  /** The first rollback to a savepoint that may have cost it its snapshot. */
  public @Nullable Step snapshotDrop;

  private @Nullable Map<RowState, PendingWrites> writesByRow;

  public enum Outcome {
    OPEN,
    COMMITTED,
    ABORTED,
    UNKNOWN
  }

  public Transaction(TransactionContext context, Terms terms) {
    this.id = context.id();
    this.client = context.client();
    this.begin = context.begin().start();
    this.terms = terms;
    this.rules = terms.rules();
  }

  /** Records the end, and the outcome that it shows. */
  public void end(Step step) {
    Operation op = step.operation();
    end = step;
    if (op.type() == OperationType.COMMIT && op.outcomeUnknown()) {
      outcome = Outcome.UNKNOWN;
    } else if (op.type() == OperationType.ROLLBACK || op.error() != null) {
      outcome = Outcome.ABORTED;
    } else {
      // Where an error dooms the transaction, COMMIT answers as usual and rolls back, unless the
      // driver has set a savepoint of its own.
      outcome = step.afterError() && rules.errorAborts() ? Outcome.UNKNOWN : Outcome.COMMITTED;
    }
  }

  /** Its step with an index, which this shard must have had. */
  public Step step(int index) {
    int at = steps.size() - 1;
    while (steps.get(at).index() != index) {
      at--;
    }
    return steps.get(at);
  }

  /** Undoes the writes since a savepoint. */
  public void undo(Step rollback) {
    writes.forEach(pending -> pending.undo(rollback));
    if (snapshotDrop == null
        && rules.savepointDropsSnapshot()
        && rollback.undoAfter() == 0
        && rollback.transaction().snapshot() == TransactionContext.Snapshot.DEFAULT
        && Window.snapshot(rules, rollback).kind() == Window.Kind.TRANSACTION) {
      snapshotDrop = rollback;
    }
  }

  /** Whether a step may have a newer snapshot than the transaction's first. */
  public boolean mayHaveNewSnapshot(int step) {
    return snapshotDrop != null && snapshotDrop.index() < step;
  }

  /** Whether the statement and the commit were one call. */
  public boolean isAutocommit(Step statement) {
    return end != null && end.operation().start() <= statement.operation().start();
  }

  /** Whether the database promises that no cycle leaves this read by an rw edge. */
  public boolean certifies(Step read) {
    // A lock that lets other columns change is no promise about the row as a whole.
    return terms.certified() && read.operation().lock() != LockMode.KEY_SHARE;
  }

  /** Whether a SELECT reads a snapshot although its level would have it lock. */
  public boolean skipsLock(Step select) {
    return !rules.autocommitReadsLock() && isAutocommit(select);
  }

  /** The step that has already freed what a statement locks, if one has. */
  public @Nullable Step releaseOf(Step statement) {
    Step release = null;
    for (int i = steps.size() - 1; steps.get(i).index() > statement.index(); i--) {
      Step later = steps.get(i);
      OperationType type = later.operation().type();
      if (type.isEnd()
          || (type == OperationType.ROLLBACK_TO_SAVEPOINT
              && later.undoAfter() < statement.index())) {
        release = later;
      }
    }
    return release;
  }

  @Nullable PendingWrites pending(RowState row) {
    if (writesByRow != null) {
      return writesByRow.get(row);
    }
    for (int i = 0; i < writes.size(); i++) {
      if (writes.get(i).row == row) {
        return writes.get(i);
      }
    }
    return null;
  }

  /** Its own write of a row as a step finds it. */
  public @Nullable Write ownWrite(RowState row, int step) {
    PendingWrites pending = pending(row);
    return pending == null ? null : pending.before(step);
  }

  public void write(RowState row, Step step, @Nullable Object[] cells) {
    PendingWrites pending = pending(row);
    if (pending == null) {
      pending = new PendingWrites(this, row);
      row.pins++;
      writes.add(pending);
      if (writesByRow != null) {
        writesByRow.put(row, pending);
      } else if (writes.size() > SHORT_LIST) {
        writesByRow = new HashMap<>();
        for (PendingWrites each : writes) {
          writesByRow.put(each.row, each);
        }
      }
    }
    pending.write(step, cells);
  }
}
