package dev.isowatch.workload.simulation.database;

/**
 * A concurrency control: it says when a statement may touch a row, which version it sees there, and
 * whether a transaction may commit. A step that returns {@link Result#WAITING} is tried again from
 * {@link #admit}.
 */
abstract class Control {
  final Store store;

  Control(Store store) {
    this.store = store;
  }

  void beginStatement(Transaction transaction, Statement statement) {}

  /** Called for each key that the statement names, or for every row if it scans. */
  abstract Result admit(Transaction transaction, Statement statement, StoredRow row);

  /** The version that the statement sees, unless its transaction has written the row. */
  StoredRow.Version visible(Transaction transaction, Statement statement, StoredRow row) {
    return row.newest;
  }

  /** Called after {@link #admit}, once the new image is known. */
  Result admitWrite(Write write) {
    return Result.DONE;
  }

  /** If this returns {@link Result#DONE}, the transaction has its place in the order of commits. */
  Result commit(Transaction transaction) {
    transaction.commit = ++store.lastCommit;
    return Result.DONE;
  }

  boolean readsDirty() {
    return false;
  }

  /** Whether locks outlive a rollback to a savepoint before them. */
  boolean keepsLocksOnUndo() {
    return false;
  }
}
