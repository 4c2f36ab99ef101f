package dev.isowatch.verifier.internal.mechanisms;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;

/**
 * First updater wins (Leopard, Algorithm 2, lines 18 to 26): a transaction with one snapshot may
 * change or lock only rows that nobody has changed since. So of two neighbouring versions, the
 * first must commit before the second's snapshot. If it cannot have, they are what the paper calls
 * concurrent versions, and an update is lost:
 *
 * <pre>
 * T1         |- write x -| |- commit -|
 * T2  |- snapshot -|                     |- write x -| |- commit -|
 * </pre>
 *
 * <p>Where T1's commit overlaps T2's snapshot, just one order of the two is legal (Theorem 4). It
 * goes to the certifier as a constraint, which what is known from other rows may contradict.
 */
final class FirstUpdaterWins {
  private final Outbox outbox;

  FirstUpdaterWins(Outbox outbox) {
    this.outbox = outbox;
  }

  /** Checks a version against one before it. */
  CheckResult checkWrite(Transaction writer, RowState row, Version earlier, Version later) {
    if (!writer.rules.firstUpdaterWins() || isExempt(writer.rules, row, earlier, later)) {
      return CheckResult.PASSED;
    }
    Step end = requireNonNull(writer.end);
    Window snapshot = Window.snapshot(writer.rules, end);
    Operation write = later.write.first;
    if (snapshot.kind() != Window.Kind.TRANSACTION
        || snapshot.hi() > write.finish()
        || writer.mayHaveNewSnapshot(later.write.step)
        || end.transaction().snapshot() == TransactionContext.Snapshot.UNKNOWN
        || earlier.installedBy < snapshot.lo()) {
      return CheckResult.PASSED;
    }
    // Under a lock, the write itself had to fail, whatever became of its commit.
    boolean inDoubt =
        later.unproven
            && !(writer.rules.locksWholeRows()
                && !writer.rules.judgesOnlyCommitted()
                && earlier.predecessorsCommittedBy < end.heldUntil());
    if (earlier.installedFrom <= snapshot.hi() || earlier.unproven || inDoubt) {
      // The instants may allow it; the certifier knows what else has been deduced of them.
      Moment taken = Moment.snapshot(snapshot, writer.id, end, inDoubt);
      outbox.constrain(
          Moment.commit(earlier),
          taken,
          Signal.Constraint.Cause.FIRST_UPDATER,
          earlier.write.op,
          write,
          row);
      return CheckResult.DEFERRED;
    }
    if (writer.rules.writeLocks() && earlier.installedFrom > write.finish()) {
      return CheckResult.PASSED; // both held the lock at once, which MutualExclusion reports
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
            + proof.transaction(write)
            + " overwrote a version that its snapshot cannot have held.");
    outbox.report(proof.conclude(Mechanism.FUW, "lost update", "G-SIa", outbox.now));
    return CheckResult.VIOLATED;
  }

  /** Checks that a read did not get a lock on a row of which it missed a later version. */
  CheckResult checkLockingRead(Observation read, Version unseen) {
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
        || unseen.unproven
        || unseen.predecessorsCommittedBy >= op.start()) {
      return CheckResult.PASSED;
    }
    Proof proof = new Proof();
    proof.because(
        proof.cite(op) + " locked and " + Wording.saw(op, read.row.table.name, read.row.key) + ".");
    sayChanged(proof, read.row, unseen, "a later version, before the lock was asked for");
    proof.because(
        "Under "
            + read.reader.terms.name()
            + ", locking a row that has changed since the snapshot fails. "
            + proof.transaction(op)
            + " was given a lock on a version that was no longer current.");
    outbox.reportRead(
        read.reader, proof.conclude(Mechanism.FUW, "lock on a stale row", "", outbox.now));
    return CheckResult.VIOLATED;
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
    Proof proof = Proof.timed();
    Operation op = read.op();
    sayChanged(proof, read.row, seen, "a new version");
    proof.because("Before that commit, " + proof.tookSnapshot(op, snapshot) + ".");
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
    Proof proof = Proof.timed();
    sayChanged(proof, row, earlier, "a new version");
    Operation end = requireNonNull(writer.end).operation();
    proof.because("Before that commit, " + proof.tookSnapshot(end, snapshot) + ".");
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
    int index = row.lastBy(version.installedFrom);
    while (row.get(index) != version) {
      index--;
    }
    return index == 0
        || row.get(index - 1).unproven
        || !row.allPrecede(index - 1, version.installedFrom)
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
    // An upsert inserts if the row has been deleted.
    return write.type() == OperationType.INSERT
        || (Write.isUpsert(write) && earlier.write.absent());
  }
}
