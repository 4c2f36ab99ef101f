package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;
import java.util.ArrayList;
import java.util.List;

/** Shared and exclusive locks on rows, and shared locks on predicates. */
final class Locks {
  /** A lock on a row, or on the bands in {@code range}. */
  static final class Lock {
    final Transaction holder;
    private final List<Lock> queue;
    private final boolean exclusive;
    private final int range;

    Lock(Transaction holder, List<Lock> queue, boolean exclusive, int range) {
      this.holder = holder;
      this.queue = queue;
      this.exclusive = exclusive;
      this.range = range;
    }

    void take() {
      queue.add(this);
      holder.locks.add(this);
    }

    void release() {
      queue.remove(this);
    }
  }

  private final Store store;
  private final boolean woundWait;
  private final List<Lock> predicates = new ArrayList<>();

  Locks(Store store, boolean woundWait) {
    this.store = store;
    this.woundWait = woundWait;
  }

  /** Waits until the statement could lock the row, and keeps the lock if {@code keep}. */
  Result lockRow(Transaction transaction, Statement statement, StoredRow row, boolean keep) {
    boolean exclusive = statement.exclusive();
    boolean held = false;
    int i = 0;
    while (i < row.locks.size()) {
      Lock lock = row.locks.get(i++);
      if (lock.holder == transaction) {
        held |= lock.exclusive || !exclusive;
      } else if (exclusive || lock.exclusive) {
        if (store.faults.strike(Fault.LOCK_NOT_TAKEN)) {
          return Result.DONE;
        }
        if (store.faults.strike(Fault.LOCK_RELEASED_EARLY)) {
          row.locks.removeIf(other -> other.holder == lock.holder);
        } else if (!wound(transaction, lock.holder)) {
          return transaction.await(lock.holder);
        }
        i = 0;
      }
    }
    if (keep && !held) {
      new Lock(transaction, row.locks, exclusive, 0).take();
    }
    return Result.DONE;
  }

  /** Never waits: the scan that follows meets the writers that came first, at their rows. */
  void lockPredicate(Transaction transaction, int range) {
    new Lock(transaction, predicates, false, range).take();
  }

  /** Waits until no other transaction has locked a predicate that the row leaves or enters. */
  Result passPredicates(Write write) {
    int i = 0;
    while (i < predicates.size()) {
      Lock lock = predicates.get(i++);
      if (lock.holder != write.transaction && (lock.range & write.bands) != 0) {
        if (store.faults.strike(Fault.PREDICATE_LOCK_NOT_TAKEN)) {
          lock.release();
        } else if (!wound(write.transaction, lock.holder)) {
          return write.transaction.await(lock.holder);
        }
        i = 0;
      }
    }
    return Result.DONE;
  }

  private boolean wound(Transaction wanting, Transaction holder) {
    if (woundWait && wanting.timestamp < holder.timestamp) {
      store.abort(holder);
      return true;
    }
    return false;
  }
}
