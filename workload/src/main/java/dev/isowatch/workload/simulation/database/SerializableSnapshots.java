package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Protocol;

/**
 * Snapshot isolation that never commits all of T1 -rw-> T2 -rw-> T3 where T3 commits first and, if
 * T1 writes nothing, before T1's snapshot. Whichever of T1 and T2 commits last is aborted.
 *
 * <p>A live transaction keeps its SIREAD locks in its read set. At its commit they are folded into
 * one mark for each row and band: the last commit that would be a dangerous T3 with that reader as
 * T1. Aborting as late and as seldom as the rule allows leaves the verifier the most to get wrong.
 */
final class SerializableSnapshots extends MultiVersion {
  private final BandMarks predicateMarks = new BandMarks();

  SerializableSnapshots(Store store) {
    super(store, Protocol.SSI);
  }

  @Override
  void beginStatement(Transaction transaction, Statement statement) {
    super.beginStatement(transaction, statement);
    if (statement.scans()) {
      transaction.reads.add(new Transaction.Read(null, statement.range, transaction.snapshot));
    }
  }

  @Override
  Result admit(Transaction transaction, Statement statement, StoredRow row) {
    Result result = super.admit(transaction, statement, row);
    if (result == Result.DONE
        && statement.kind != Statement.Kind.UPSERT
        && statement.concerns(transaction.view(row, visible(transaction, statement, row)).band())) {
      transaction.reads.add(new Transaction.Read(row, 0, transaction.snapshot));
    }
    return result;
  }

  @Override
  Result commit(Transaction transaction) {
    long mark = transaction.writes.isEmpty() ? transaction.snapshot : store.lastCommit + 1;
    boolean dangerous = false;
    for (Transaction.Read read : transaction.reads) {
      if (read.row() != null) {
        dangerous |= meetOverwriters(transaction, read.row(), 0, mark);
      } else {
        for (StoredRow row : store.rows) {
          dangerous |= meetOverwriters(transaction, row, read.range(), mark);
        }
      }
    }
    if ((dangerous || isPivot(transaction)) && !store.faults.strike(Fault.NO_CERTIFIER)) {
      return Result.ABORTED;
    }
    for (Transaction.Read read : transaction.reads) {
      if (read.row() != null) {
        read.row().readMark = Math.max(read.row().readMark, mark);
      } else {
        predicateMarks.raise(read.range(), mark);
      }
    }
    return super.commit(transaction);
  }

  /** Notes the rw edges out of one read, and says whether one of them makes the reader a T1. */
  private static boolean meetOverwriters(Transaction reader, StoredRow row, int range, long mark) {
    boolean dangerous = false;
    for (StoredRow.Version version = row.newest;
        version != null && version.commit > reader.snapshot;
        version = version.older) {
      if (range == 0 || (range & version.bands) != 0) {
        reader.firstOverwriter = Math.min(reader.firstOverwriter, version.commit);
        dangerous |= version.firstOverwriter <= mark;
      }
    }
    return dangerous;
  }

  private boolean isPivot(Transaction transaction) {
    for (Write write : transaction.writes) {
      if (transaction.firstOverwriter
          <= Math.max(write.row.readMark, predicateMarks.highest(write.bands))) {
        return true;
      }
    }
    return false;
  }
}
