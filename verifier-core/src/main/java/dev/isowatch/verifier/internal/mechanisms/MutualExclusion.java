package dev.isowatch.verifier.internal.mechanisms;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.explanations.LockFinding;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.predicates.ConditionParser;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.ConditionalFinding;
import dev.isowatch.verifier.internal.versions.LiveTransactions;
import dev.isowatch.verifier.internal.versions.Lock;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Mutual exclusion (Leopard, Algorithm 2, lines 10 to 17): conflicting locks must be held one after
 * the other.
 *
 * <p>A lock is taken at some instant of its statement, and freed at some instant of a commit or
 * rollback. These are the paper's lock acquiring and releasing time intervals (Definition 3).
 * Between the two, the lock is certainly held. If each of two locks was granted before the other
 * can have been freed, neither order is possible:
 *
 * <pre>
 * T1  |- write x -|=======================|- commit -|
 * T2         |- write x -|=====|- commit -|                  violation
 * T3         |------------- write x ------------|==|- commit -|    legal: it may have waited for T1
 * </pre>
 *
 * <p>Otherwise just one order is possible (Theorem 3). {@link Version#precedes} keeps that order,
 * and {@link Dependencies} makes the ww edge of it.
 *
 * <p>The lock table holds a lock only while it is certainly held, so it has no waiters, and a
 * correct run seldom finds a conflict in it. When it does, the two are judged once both are freed,
 * because an error may yet show that one was lost early.
 */
public final class MutualExclusion {
  private static final int MOST_CONFLICTS = 64;

  private final Outbox outbox;
  private final RowCache cache;
  private final LiveTransactions live;

  public MutualExclusion(Outbox outbox, RowCache cache, LiveTransactions live) {
    this.outbox = outbox;
    this.cache = cache;
    this.live = live;
  }

  /** Takes the lock, if any, that reading a row takes. */
  public void lockRead(Transaction reader, Step step, RowState row, boolean present) {
    Lock.Mode mode = readMode(reader, step);
    if (mode != null && present && step.operation().type() == OperationType.SELECT) {
      acquire(new Lock(reader, step, mode, row.table, row), isBrief(reader, step));
    } else if (!present && locksAbsentRows(reader, step)) {
      acquire(new Lock(reader, step, Lock.Mode.GAP, row.table, row), false);
    }
  }

  /**
   * Checks a locking read against the version that replaced what it saw. That tells which had the
   * lock first, where the intervals alone would allow either:
   *
   * <pre>
   * T1  |------ read x for update: 0 ------|       |- commit -|
   * T2      |- write x=1 -| |- commit -|
   * </pre>
   *
   * <p>By the intervals, T1 may have waited for T2. But then it would have seen 1. So T1 had the
   * lock first, and T2 did not wait for it.
   */
  CheckResult checkAgainstNextWrite(Observation read, Version unseen) {
    Transaction reader = read.reader;
    boolean select = read.op().type() == OperationType.SELECT;
    boolean locks =
        read.sawNoRow()
            ? (searches(read.op()) || read.unmetCondition == null)
                && locksAbsentRows(reader, read.step)
            : select && readMode(reader, read.step) != null;
    if (!locks
        || unseen.unproven
        || !reader.rules.locksWholeRows()
        || !read.conflictsWith(unseen.write)) {
      return CheckResult.PASSED;
    }
    // Only the last write is sure to have brought the row into a predicate.
    Operation write =
        read.unmetCondition == null && reader.rules.conflicts() == Rules.Conflicts.ROW
            ? unseen.write.first
            : unseen.write.op;
    Step freedBy = reader.releaseOf(read.step);
    boolean brief = isBrief(reader, read.step);
    if ((brief || freedBy == null ? read.op().start() : freedBy.heldUntil()) > write.finish()) {
      outbox.report(LockFinding.overtaken(read, write, unseen, outbox.now));
      return CheckResult.VIOLATED;
    }
    if (!brief && freedBy == null) {
      reader.conditionals.add(
          new ConditionalFinding(
              LockFinding.overtaken(read, write, unseen, outbox.now),
              read.step.index(),
              write.finish()));
      return CheckResult.DEFERRED;
    }
    return CheckResult.PASSED;
  }

  /** Whether a statement keeps every row that it has read locked. */
  static boolean keepsLocks(Transaction reader, Step step) {
    return readMode(reader, step) != null && !isBrief(reader, step);
  }

  /** Whether a statement certainly looked for all the rows of its predicate. */
  private static boolean searches(Operation op) {
    return op.type() == OperationType.SELECT
        || (!op.unfollowed()
            && (op.type() == OperationType.UPDATE || op.type() == OperationType.DELETE));
  }

  private static boolean locksAbsentRows(Transaction reader, Step step) {
    return reader.rules.predicateLocks() && keepsLocks(reader, step);
  }

  public void lockWrite(Transaction writer, Step step, RowState row) {
    if (!writer.rules.writeLocks() || step.operation().keyless()) {
      return;
    }
    Lock lock = new Lock(writer, step, Lock.Mode.WRITE, row.table, row);
    if (!row.table.index.locks.isEmpty()) {
      IntFunction<Object> cells = writtenCells(lock);
      for (Lock predicate : row.table.index.locks.near(cells)) {
        if (predicate.owner != writer && covers(predicate, cells)) {
          pair(predicate, lock);
        }
      }
    }
    acquire(lock, false);
  }

  /** Takes a statement's predicate lock, if any: the one in the trace, or else its predicate. */
  public void lockPredicate(Transaction reader, Step step) {
    Operation op = step.operation();
    if (!searches(op) || !locksAbsentRows(reader, step)) {
      return;
    }
    // Only a query can name a range of its own.
    String text = op.type() == OperationType.SELECT ? op.predicateLock() : null;
    Set<String> tables = text == null ? Set.of() : ConditionParser.tablesOf(text);
    if (text != null) {
      tables.forEach(table -> lockPredicate(reader, step, cache.table(table), text));
    }
    if (tables.isEmpty() && op.predicate() != null) {
      lockPredicate(reader, step, cache.table(op.predicate().table()), op.predicate().where());
    }
  }

  private void lockPredicate(Transaction reader, Step step, Table table, String sql) {
    Lock lock = new Lock(reader, step, Lock.Mode.PREDICATE, table, null);
    lock.condition = table.index.condition(sql);
    for (Transaction other : live.all()) {
      for (int i = 0; other != reader && i < other.locks.size(); i++) {
        Lock held = other.locks.get(i);
        if (held.mode == Lock.Mode.WRITE
            && held.table == table
            && covers(lock, writtenCells(held))) {
          pair(held, lock);
        }
      }
    }
    acquire(lock, false);
  }

  /** Frees the locks that steps after {@code undoAfter} took. */
  public void release(Transaction owner, Step by, int undoAfter) {
    List<Lock> locks = owner.locks;
    int kept = 0;
    for (int i = 0; i < locks.size(); i++) {
      Lock lock = locks.get(i);
      if (lock.step.index() <= undoAfter || !release(lock, by.operation(), by.heldUntil())) {
        locks.set(kept++, lock);
      }
    }
    locks.subList(kept, locks.size()).clear();
    if (!owner.conditionals.isEmpty()) {
      for (ConditionalFinding each : owner.conditionals) {
        if (each.step() > undoAfter && by.heldUntil() > each.heldPast()) {
          outbox.reportNow(each.finding());
        }
      }
      owner.conditionals.removeIf(each -> each.step() > undoAfter);
    }
  }

  private static Lock.@Nullable Mode readMode(Transaction reader, Step step) {
    Rules rules = reader.rules;
    if (step.operation().type() != OperationType.SELECT) {
      return rules.writeLocks() ? Lock.Mode.EXCLUSIVE : null;
    }
    if (step.operation().keyless()) {
      return null; // each copy of a row has a lock of its own
    }
    return switch (step.operation().lock()) {
      case EXCLUSIVE ->
          rules.forUpdateLocks() && (rules.autocommitForUpdateLocks() || !reader.isAutocommit(step))
              ? Lock.Mode.EXCLUSIVE
              : null;
      case KEY_SHARE -> null;
      case SHARE, NONE -> {
        boolean locks =
            rules.locksPlainReads()
                || (step.operation().lock() == LockMode.SHARE
                    && rules.shareLocks() != Rules.ShareLocks.NONE);
        yield locks && !reader.skipsLock(step) ? Lock.Mode.SHARED : null;
      }
    };
  }

  private static boolean isBrief(Transaction reader, Step step) {
    return step.operation().type() == OperationType.SELECT
        && switch (step.operation().lock()) {
          case NONE -> reader.rules.reads() == Rules.Reads.SHORT_LOCK;
          case SHARE ->
              reader.rules.shareLocks() == Rules.ShareLocks.SHORT
                  && reader.rules.reads() != Rules.Reads.LONG_LOCK;
          default -> false;
        };
  }

  private void acquire(Lock lock, boolean brief) {
    RowState row = lock.row;
    boolean alreadyHeld = false;
    if (row != null) {
      alreadyHeld = meet(lock, row.exclusiveLocks);
      if (lock.mode.isExclusive()) {
        meet(lock, row.sharedLocks);
      } else {
        alreadyHeld |=
            row.sharedLocks != null
                && row.sharedLocks.owner == lock.owner
                && row.sharedLocks.mode == lock.mode;
      }
    }
    Step freedBy = lock.owner.releaseOf(lock.step);
    if (brief || freedBy != null) {
      Step by = brief ? lock.step : requireNonNull(freedBy);
      if (!release(lock, by.operation(), brief ? by.operation().start() : by.heldUntil())) {
        lock.owner.locks.add(lock);
      }
    } else {
      lock.owner.locks.add(lock);
      if (!alreadyHeld || lock.owner.rules.conflicts() != Rules.Conflicts.ROW) {
        lock.list();
      }
    }
  }

  /**
   * Pairs a new lock with the conflicting ones in a list; says if its owner has a write lock there.
   */
  private static boolean meet(Lock lock, @Nullable Lock first) {
    boolean alreadyHeld = false;
    for (Lock held = first;
        held != null && lock.conflicts.size() < MOST_CONFLICTS;
        held = held.next) {
      if (held.owner == lock.owner) {
        alreadyHeld |= held.mode == lock.mode || held.mode == Lock.Mode.WRITE;
      } else if (held.mode.conflictsWith(lock.mode) && held.sharesColumnWith(lock)) {
        pair(held, lock);
      }
    }
    return alreadyHeld;
  }

  private static void pair(Lock held, Lock granted) {
    if (held.conflicts.size() < MOST_CONFLICTS && granted.conflicts.size() < MOST_CONFLICTS) {
      addConflict(held, granted);
      addConflict(granted, held);
    }
  }

  /** Each keeps its owner alive until the two are judged, so that a checkpoint has both. */
  private static void addConflict(Lock lock, Lock other) {
    if (lock.conflicts.isEmpty()) {
      lock.conflicts = new ArrayList<>();
    }
    lock.conflicts.add(other);
    lock.owner.unjudgedLockConflicts++;
  }

  /** Returns false if the lock is to be judged later, when its owner's outcome is known. */
  private boolean release(Lock lock, Operation by, long heldUntil) {
    lock.unlist();
    if (lock.release == null) {
      lock.release = by;
      // A write that was committed kept its lock, whatever failed after it.
      boolean committed =
          lock.mode == Lock.Mode.WRITE
              && by.type().isEnd()
              && lock.owner.outcome == Transaction.Outcome.COMMITTED;
      lock.heldUntil = committed ? by.start() : heldUntil;
    }
    if (lock.owner.rules.holdersMayBeAborted()) {
      if (lock.owner.outcome == Transaction.Outcome.OPEN) {
        return false;
      }
      lock.heldUntil =
          lock.owner.outcome == Transaction.Outcome.COMMITTED ? lock.heldUntil : Long.MIN_VALUE;
    }
    lock.settled = true;
    for (int i = 0; i < lock.conflicts.size(); i++) {
      Lock other = lock.conflicts.get(i);
      if (other.settled) {
        if (lock.heldUntil > other.grantedBy() && other.heldUntil > lock.grantedBy()) {
          outbox.report(
              other.grantedBy() <= lock.grantedBy()
                  ? LockFinding.overlap(other, lock, outbox.now)
                  : LockFinding.overlap(lock, other, outbox.now));
        }
        lock.owner.unjudgedLockConflicts--;
        other.owner.unjudgedLockConflicts--;
        live.retireIfDone(other.owner);
      }
    }
    return true;
  }

  private static boolean covers(Lock predicate, IntFunction<Object> cells) {
    Condition condition = requireNonNull(predicate.condition);
    return condition.coversTable() || condition.holds(cells);
  }

  /** The row as a write lock's statement left it. */
  private static IntFunction<Object> writtenCells(Lock lock) {
    RowState row = requireNonNull(lock.row);
    Write write = requireNonNull(lock.owner.ownWrite(row, lock.step.index() + 1));
    return column -> {
      Object cell = write.cell(column);
      return cell != null ? cell : row.valueUnderLock(lock.owner, lock.step, column);
    };
  }
}
