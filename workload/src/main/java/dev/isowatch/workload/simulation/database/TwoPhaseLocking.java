package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Protocol;

/** Locks on a single version, at the four levels that differ in how long reads keep theirs. */
final class TwoPhaseLocking extends Control {
  private final Protocol protocol;
  private final Locks locks;

  TwoPhaseLocking(Store store, Protocol protocol) {
    super(store);
    this.protocol = protocol;
    locks = new Locks(store, protocol == Protocol.WOUND_WAIT);
  }

  @Override
  void beginStatement(Transaction transaction, Statement statement) {
    if (statement.scans() && protocol.locksPredicates()) {
      locks.lockPredicate(transaction, statement.range);
    }
  }

  @Override
  Result admit(Transaction transaction, Statement statement, StoredRow row) {
    if ((statement.plainRead() && readsDirty()) || !statement.concerns(row.bands())) {
      return Result.DONE;
    }
    boolean brief = statement.plainRead() && protocol == Protocol.LOCKING_READ_COMMITTED;
    // A lock on an absent key is a predicate lock.
    boolean needed =
        statement.takes(transaction.view(row, row.newest))
            || (protocol.locksPredicates() && !statement.scans());
    return locks.lockRow(transaction, statement, row, needed && !brief);
  }

  @Override
  Result admitWrite(Write write) {
    return locks.passPredicates(write);
  }

  @Override
  boolean readsDirty() {
    return protocol == Protocol.LOCKING_READ_UNCOMMITTED;
  }

  @Override
  boolean keepsLocksOnUndo() {
    return true;
  }
}
