package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Protocol;

/** Plain reads see a snapshot and never wait. Writes and locking reads take row locks. */
class MultiVersion extends Control {
  private final Protocol protocol;
  private final Locks locks;

  MultiVersion(Store store, Protocol protocol) {
    super(store);
    this.protocol = protocol;
    locks = new Locks(store, false);
  }

  @Override
  void beginStatement(Transaction transaction, Statement statement) {
    if (protocol == Protocol.STATEMENT_SNAPSHOT
        || (transaction.snapshot == Transaction.NO_SNAPSHOT && seesSnapshot(statement))) {
      transaction.snapshot = store.lastCommit;
      transaction.snapshotSettled = false;
    }
  }

  @Override
  Result admit(Transaction transaction, Statement statement, StoredRow row) {
    if (statement.plainRead()) {
      store.faults.age(transaction, row, statement);
      return Result.DONE;
    }
    boolean needed = statement.takes(transaction.view(row, visible(transaction, statement, row)));
    if (!protocol.firstUpdaterWins()) {
      return statement.concerns(row.bands())
          ? locks.lockRow(transaction, statement, row, needed)
          : Result.DONE;
    }
    if (!needed) {
      return Result.DONE;
    }
    Result locked = locks.lockRow(transaction, statement, row, true);
    boolean overtaken = locked == Result.DONE && row.newest.commit > transaction.snapshot;
    return overtaken && !store.faults.exempts(transaction, Fault.NO_FIRST_UPDATER_CHECK)
        ? Result.ABORTED
        : locked;
  }

  @Override
  final StoredRow.Version visible(Transaction transaction, Statement statement, StoredRow row) {
    return seesSnapshot(statement) ? row.asOf(transaction.snapshot) : row.newest;
  }

  private boolean seesSnapshot(Statement statement) {
    return statement.plainRead() || protocol.firstUpdaterWins();
  }
}
