package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;

/**
 * Aborts a transaction that comes too late for its timestamp: to read what a younger one has
 * committed, or to write what a younger one has read or written. It waits for an older one's
 * uncommitted write, so nothing dirty is read and a row's versions are in commit order.
 */
final class TimestampOrdering extends Control {
  private final BandMarks predicateMarks = new BandMarks();

  TimestampOrdering(Store store) {
    super(store);
  }

  @Override
  void beginStatement(Transaction transaction, Statement statement) {
    predicateMarks.raise(statement.range, transaction.timestamp);
  }

  @Override
  Result admit(Transaction transaction, Statement statement, StoredRow row) {
    Write pending = row.pending;
    if (pending != null
        && pending.transaction.timestamp < transaction.timestamp
        && statement.concerns(pending.bands)) {
      return transaction.await(pending.transaction);
    }
    for (StoredRow.Version version = row.newest;
        version != null && version.timestamp > transaction.timestamp;
        version = version.older) {
      if (statement.concerns(version.bands) && refuses(transaction)) {
        return Result.ABORTED;
      }
    }
    if (statement.kind != Statement.Kind.UPSERT && statement.concerns(row.newest.image.band())) {
      row.readMark = Math.max(row.readMark, transaction.timestamp);
    }
    return Result.DONE;
  }

  @Override
  Result admitWrite(Write write) {
    Transaction writer = write.transaction;
    if (write.row.pending != null && write.row.pending.transaction != writer) {
      return Result.ABORTED;
    }
    long lastReader = Math.max(write.row.readMark, predicateMarks.highest(write.bands));
    return lastReader > writer.timestamp && refuses(writer) ? Result.ABORTED : Result.DONE;
  }

  private boolean refuses(Transaction late) {
    return !store.faults.exempts(late, Fault.NO_CERTIFIER);
  }
}
