package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;

/**
 * Nothing waits. Reads see the latest committed rows, and a transaction commits only if none of the
 * rows and predicates that it read has changed since.
 */
final class Optimistic extends Control {
  Optimistic(Store store) {
    super(store);
  }

  @Override
  void beginStatement(Transaction transaction, Statement statement) {
    if (statement.scans()) {
      transaction.reads.add(new Transaction.Read(null, statement.range, store.lastCommit));
    }
  }

  @Override
  Result admit(Transaction transaction, Statement statement, StoredRow row) {
    Write own = transaction.written(row);
    if (own != null && outdated(transaction, row)) {
      // Its private copy is of a version that has been replaced, so it is bound to fail.
      return Result.ABORTED;
    }
    if (statement.kind != Statement.Kind.UPSERT
        && statement.concerns(transaction.view(row, row.newest).band())) {
      transaction.reads.add(new Transaction.Read(row, 0, store.lastCommit));
    }
    return Result.DONE;
  }

  @Override
  Result commit(Transaction transaction) {
    for (Transaction.Read read : transaction.reads) {
      if (changed(read) && !store.faults.exempts(transaction, Fault.NO_CERTIFIER)) {
        return Result.ABORTED;
      }
    }
    return super.commit(transaction);
  }

  private boolean outdated(Transaction transaction, StoredRow row) {
    for (Transaction.Read read : transaction.reads) {
      if (read.row() == row && changed(read)) {
        return true;
      }
    }
    return false;
  }

  private boolean changed(Transaction.Read read) {
    if (read.row() != null) {
      return read.row().newest.commit > read.asOf();
    }
    for (StoredRow row : store.rows) {
      for (StoredRow.Version version = row.newest;
          version != null && version.commit > read.asOf();
          version = version.older) {
        if ((version.bands & read.range()) != 0) {
          return true;
        }
      }
    }
    return false;
  }
}
