package dev.isowatch.verifier;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;

/**
 * Checks that a transaction with one snapshot changes or locks only rows that nobody has changed
 * since: of two neighbouring versions, the first commits before the second's snapshot.
 */
final class FirstUpdaterWins {
  private final Outbox outbox;

  FirstUpdaterWins(Outbox outbox) {
    this.outbox = outbox;
  }

  /** Checks a version against one before it. Returns false if it reported a violation. */
  boolean allowsWrite(Transaction writer, RowState row, Version earlier, Version later) {
    if (!writer.rules.firstUpdaterWins() || isExempt(writer.rules, row, earlier, later)) {
      return true;
    }
    Step end = requireNonNull(writer.end);
    Window snapshot = Window.snapshot(writer.rules, end);
    Operation write = later.write.first;
    if (snapshot.kind() != Window.Kind.TRANSACTION
        || snapshot.hi() > write.finish()
        || writer.mayHaveNewSnapshot(later.write.step)
        || end.transaction().snapshot() == TransactionContext.Snapshot.UNKNOWN
        || earlier.hi < snapshot.lo()) {
      return true;
    }
    if (earlier.lo <= snapshot.hi() || earlier.optional || later.optional) {
      // The instants may allow it; the certifier knows what else has been deduced of them.
      Instant taken = Instant.snapshot(snapshot, writer.id, end, later.optional);
      outbox.constrain(
          Instant.commit(earlier),
          taken,
          Signal.Constraint.Cause.FIRST_UPDATER,
          earlier.write.op,
          write,
          row);
      return true;
    }
    if (writer.rules.writeLocks() && earlier.lo > write.finish()) {
      return true; // both held the lock at once, which MutualExclusion reports
    }
    Proof proof = begin(writer, snapshot, row, earlier);
    proof.because(
        "Yet "
            + proof.cite(write)
            + " "
            + Wording.wrote(write, row.table.name, row.key)
            + ", without an error, before "
            + proof.cite(end.operation())
            + ".");
    proof.because(
        "Under "
            + writer.terms.name()
            + ", the second of two concurrent writers of a row must fail. "
            + write.transaction()
            + " overwrote a version that its snapshot cannot have held.");
    outbox.report(proof.conclude(Mechanism.FUW, "lost update", "G-SIa", outbox.now));
    return false;
  }

  /** Checks a read that did not see a version. Returns false if it reported a violation. */
  boolean allowsLock(Observation read, Version unseen) {
    Rules rules = read.reader.rules;
    Operation op = read.op();
    boolean locks =
        op.lock() == LockMode.EXCLUSIVE
            ? rules.forUpdateLocks()
            : op.lock() == LockMode.SHARE && rules.shareLocks() == Rules.ShareLocks.LONG;
    if (!locks
        || !rules.firstUpdaterWins()
        || !rules.locksWholeRows()
        || rules.sameValueWritesVanish()
        || op.type() != OperationType.SELECT
        || read.window.kind() != Window.Kind.TRANSACTION
        || read.sawNoRow()
        || unseen.optional
        || unseen.gate >= op.start()) {
      return true;
    }
    Proof proof = new Proof();
    proof.because(
        proof.cite(op) + " locked and " + Wording.saw(op, read.row.table.name, read.row.key) + ".");
    sayChanged(proof, read.row, unseen, "a later version, before the lock was asked for");
    proof.because(
        "Under "
            + read.reader.terms.name()
            + ", locking a row that has changed since the snapshot fails. "
            + op.transaction()
            + " was given a lock on a version that was no longer current.");
    outbox.reportRead(
        read.reader, proof.conclude(Mechanism.FUW, "lock on a stale row", "", outbox.now));
    return false;
  }

  /**
   * Whether a read must fit its snapshot although it sees the latest row. A {@code FOR UPDATE} must
   * fail where the two differ.
   */
  static boolean bindsToSnapshot(Observation read) {
    Rules rules = read.reader.rules;
    return rules.firstUpdaterWins()
        && rules.lockingReads() == Rules.LockingReads.LATEST
        && rules.forUpdateLocks()
        && rules.locksWholeRows()
        && read.op().type() == OperationType.SELECT
        && read.op().lock() == LockMode.EXCLUSIVE
        && !read.reader.mayHaveNewSnapshot(read.step.index());
  }

  /** Explains such a read that fits no version of its snapshot. */
  static Finding passedChange(Observation read, Window snapshot, Version seen, long time) {
    Proof proof = new Proof();
    Operation op = read.op();
    proof.because(
        op.transaction()
            + "'s snapshot was taken by "
            + snapshot.takenBy()
            + " at some instant in "
            + Wording.interval(snapshot.lo(), snapshot.hi())
            + ".");
    sayChanged(proof, read.row, seen, "after that snapshot");
    proof.because(
        proof.cite(op)
            + " asked for locks and "
            + Wording.saw(op, read.row.table.name, read.row.key)
            + ", which no version in the snapshot explains.");
    proof.because(
        "Under "
            + read.reader.terms.name()
            + ", a locking read fails if one of its rows has changed since the snapshot.");
    return proof.conclude(Mechanism.FUW, "locking read passed a change", "G-SIa", time);
  }

  private static Proof begin(Transaction writer, Window snapshot, RowState row, Version earlier) {
    Proof proof = new Proof();
    proof.because(
        requireNonNull(writer.end).operation().transaction()
            + "'s snapshot was taken by "
            + snapshot.takenBy()
            + " at some instant in "
            + Wording.interval(snapshot.lo(), snapshot.hi())
            + ".");
    sayChanged(proof, row, earlier, "after that snapshot");
    return proof;
  }

  private static void sayChanged(Proof proof, RowState row, Version version, String when) {
    proof.row(row.table.name, row.key);
    proof.because(
        proof.cite(version.write.op)
            + " "
            + Wording.wrote(version.write.op, row.table.name, row.key)
            + ", and "
            + proof.cite(requireNonNull(version.author).end())
            + " committed it: "
            + when
            + ".");
  }

  /**
   * Whether a version may have stored what was there, and so have left no trace in the database.
   */
  private static boolean mayChangeNothing(RowState row, Version version) {
    int index = row.lastBy(version.lo);
    while (row.get(index) != version) {
      index--;
    }
    return index == 0
        || row.get(index - 1).optional
        || !row.allPrecede(index - 1, version.lo)
        || row.mayEqual(index - 1, version.write, Transaction.NOBODY);
  }

  private static boolean isExempt(Rules rules, RowState row, Version earlier, Version later) {
    Operation write = later.write.first;
    if (rules.conflicts() == Rules.Conflicts.COLUMN
        && (earlier.write.columns() & later.write.columns()) == 0) {
      return true;
    }
    if (rules.sameValueWritesVanish()
        && earlier.write.op.type() == OperationType.UPDATE
        && mayChangeNothing(row, earlier)) {
      return true;
    }
    if (!rules.insertMayFollowDelete()) {
      return false;
    }
    // An upsert is recorded as an UPDATE, and inserts if the row has been deleted.
    String sql = write.sql();
    boolean mayBeUpsert =
        write.type() == OperationType.UPDATE
            && sql != null
            && !sql.stripLeading().regionMatches(true, 0, "update", 0, 6);
    return write.type() == OperationType.INSERT || (mayBeUpsert && earlier.write.absent());
  }
}
