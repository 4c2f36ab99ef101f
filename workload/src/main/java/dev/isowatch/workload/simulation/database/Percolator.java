package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;

/**
 * Snapshot isolation with buffered writes. A commit first locks its rows, failing on another's lock
 * or on a version newer than its snapshot; then takes its timestamp; then installs. A reader waits
 * at a lock whose holder may get, or have, a timestamp inside the reader's snapshot.
 */
final class Percolator extends Control {
  Percolator(Store store) {
    super(store);
  }

  @Override
  void beginStatement(Transaction transaction, Statement statement) {
    if (transaction.snapshot == Transaction.NO_SNAPSHOT) {
      transaction.snapshot = transaction.beganAfter;
    }
  }

  @Override
  Result admit(Transaction transaction, Statement statement, StoredRow row) {
    if (!row.locks.isEmpty() && row.locks.get(0).holder.snapshot < transaction.snapshot) {
      return transaction.await(row.locks.get(0).holder);
    }
    if (statement.plainRead()) {
      store.faults.age(transaction, row, statement);
    }
    return Result.DONE;
  }

  @Override
  StoredRow.Version visible(Transaction transaction, Statement statement, StoredRow row) {
    return row.asOf(transaction.snapshot);
  }

  @Override
  Result commit(Transaction transaction) {
    if (transaction.writes.isEmpty() || transaction.commit != 0) {
      return Result.DONE;
    }
    if (transaction.prewritten) {
      transaction.commit = ++store.lastCommit;
      return Result.PAUSED;
    }
    for (Write write : transaction.writes) {
      StoredRow row = write.row;
      if (write.previous == null) {
        if (!row.locks.isEmpty()
            || (row.newest.commit > transaction.snapshot
                && !store.faults.exempts(transaction, Fault.NO_FIRST_UPDATER_CHECK))) {
          return Result.ABORTED;
        }
        new Locks.Lock(transaction, row.locks, true, 0).take();
      }
    }
    transaction.prewritten = true;
    return Result.PAUSED;
  }
}
