package dev.isowatch.verifier;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Checks that conflicting locks were held one after the other.
 *
 * <p>A lock enters the table when its statement finishes and leaves when the operation that frees
 * it starts, so the table holds no waiters and a correct run seldom finds a conflict in it. When it
 * does, the two are judged once both are freed: an error may yet show that one was lost early.
 */
final class MutualExclusion {
  private static final int MOST_RIVALS = 64;

  private final Outbox outbox;
  private final RowCache cache;
  private final LiveTransactions live;

  MutualExclusion(Outbox outbox, RowCache cache, LiveTransactions live) {
    this.outbox = outbox;
    this.cache = cache;
    this.live = live;
  }

  /** Takes the lock, if any, that reading a row takes. */
  void lockRead(Transaction reader, Step step, RowState row, boolean present) {
    Lock.Mode mode = readMode(reader, step);
    if (mode != null && present && step.operation().type() == OperationType.SELECT) {
      acquire(new Lock(reader, step, mode, row.table, row), isBrief(reader, step));
    } else if (!present && locksAbsentRows(reader, step)) {
      acquire(new Lock(reader, step, Lock.Mode.GAP, row.table, row), false);
    }
  }

  /**
   * Checks a locking read against the version that replaced what it saw. That tells which had the
   * lock first, where the intervals alone would allow either. Returns false on a violation.
   */
  boolean allowsUnseen(Observation read, Version unseen) {
    Transaction reader = read.reader;
    boolean select = read.op().type() == OperationType.SELECT;
    boolean locks =
        read.sawNoRow()
            ? (searches(read.op()) || read.failed == null) && locksAbsentRows(reader, read.step)
            : select && readMode(reader, read.step) != null;
    if (!locks
        || unseen.optional
        || !reader.rules.locksWholeRows()
        || !read.conflictsWith(unseen.write)) {
      return true;
    }
    // Only the last write is sure to have brought the row into a predicate.
    Operation write =
        read.failed == null && reader.rules.conflicts() == Rules.Conflicts.ROW
            ? unseen.write.first
            : unseen.write.op;
    Step freedBy = reader.releaseOf(read.step);
    boolean brief = isBrief(reader, read.step);
    if ((brief || freedBy == null ? read.op().start() : freedBy.heldUntil()) > write.finish()) {
      outbox.report(LockFinding.overtaken(read, write, unseen, outbox.now));
      return false;
    }
    if (!brief && freedBy == null) {
      reader.conditionals.add(
          new Conditional(
              LockFinding.overtaken(read, write, unseen, outbox.now),
              read.step.index(),
              write.finish()));
    }
    return true;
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

  void lockWrite(Transaction writer, Step step, RowState row) {
    if (!writer.rules.writeLocks()) {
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
  void lockPredicate(Transaction reader, Step step) {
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
  void release(Transaction owner, Step by, int undoAfter) {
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
      for (Conditional each : owner.conditionals) {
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
    for (Lock held = first; held != null && lock.rivals.size() < MOST_RIVALS; held = held.next) {
      if (held.owner == lock.owner) {
        alreadyHeld |= held.mode == lock.mode || held.mode == Lock.Mode.WRITE;
      } else if (held.mode.conflictsWith(lock.mode) && held.sharesColumnWith(lock)) {
        pair(held, lock);
      }
    }
    return alreadyHeld;
  }

  private static void pair(Lock held, Lock granted) {
    if (held.rivals.size() < MOST_RIVALS && granted.rivals.size() < MOST_RIVALS) {
      addRival(held, granted);
      addRival(granted, held);
    }
  }

  /** Each keeps its owner alive until the two are judged, so that a checkpoint has both. */
  private static void addRival(Lock lock, Lock rival) {
    if (lock.rivals.isEmpty()) {
      lock.rivals = new ArrayList<>();
    }
    lock.rivals.add(rival);
    lock.owner.rivalries++;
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
    for (int i = 0; i < lock.rivals.size(); i++) {
      Lock rival = lock.rivals.get(i);
      if (rival.settled) {
        if (lock.heldUntil > rival.grantedBy() && rival.heldUntil > lock.grantedBy()) {
          outbox.report(
              rival.grantedBy() <= lock.grantedBy()
                  ? LockFinding.overlap(rival, lock, outbox.now)
                  : LockFinding.overlap(lock, rival, outbox.now));
        }
        lock.owner.rivalries--;
        rival.owner.rivalries--;
        live.retireIfDone(rival.owner);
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
