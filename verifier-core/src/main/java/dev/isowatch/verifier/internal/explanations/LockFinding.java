package dev.isowatch.verifier.internal.explanations;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.versions.Lock;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.Version;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Explains why two conflicting locks cannot have been held one after the other. */
public final class LockFinding {
  private LockFinding() {}

  /** Each was granted before the other can have been freed. */
  public static Finding overlap(Lock first, Lock second, long time) {
    Proof proof = Proof.timed();
    for (Lock lock : List.of(first, second)) {
      Operation release = requireNonNull(lock.release);
      String taker = proof.cite(lock.step.operation());
      String until =
          release.equals(lock.step.operation())
              ? "freed it at once"
              : "kept it until " + proof.cite(release);
      proof.because(
          taker
              + " took "
              + describe(lock, proof)
              + " and "
              + until
              + ": it had the lock by "
              + proof.time(lock.grantedBy())
              + ", and cannot have lost it before "
              + proof.time(lock.heldUntil)
              + ".");
    }
    proof.because(
        "Under "
            + second.owner.terms.name()
            + " the two locks exclude each other, yet each was granted before the other can have"
            + " been freed: "
            + proof.transaction(second.step.operation())
            + " did not wait for "
            + proof.transaction(first.step.operation())
            + ".");
    Set<Lock.Mode> modes = EnumSet.of(first.mode, second.mode);
    if (modes.equals(Set.of(Lock.Mode.WRITE))) {
      return proof.conclude(Mechanism.ME, "dirty write", "G0", time);
    }
    return proof.conclude(
        Mechanism.ME,
        anomaly(modes.contains(Lock.Mode.PREDICATE) || modes.contains(Lock.Mode.GAP)),
        "",
        time);
  }

  /**
   * A locking read came before a write, which was granted its lock while the reader kept its own.
   */
  public static Finding overtaken(Observation read, Operation write, Version unseen, long time) {
    Proof proof = Proof.timed();
    String table = read.row.table.name;
    proof.row(table, read.row.key);
    proof.because(
        proof.cite(read.op())
            + " "
            + Wording.saw(read.op(), table, read.row.key)
            + ", under a lock.");
    proof.because(
        proof.cite(write)
            + " "
            + Wording.wrote(write, table, read.row.key)
            + " in a later version, which "
            + proof.cite(requireNonNull(unseen.author).end())
            + " committed. So the reader had the lock first.");
    proof.because(
        "Under "
            + read.reader.terms.name()
            + " the write had to wait for that lock, yet it had finished by "
            + proof.time(write.finish())
            + ", before "
            + proof.transaction(read.op())
            + " can have let go.");
    return proof.conclude(Mechanism.ME, anomaly(read.sawNoRow()), "", time);
  }

  private static String anomaly(boolean ofAbsentRow) {
    return ofAbsentRow ? "predicate lock ignored" : "lock ignored";
  }

  private static String describe(Lock lock, Proof proof) {
    Operation op = lock.step.operation();
    if (lock.row == null) {
      Predicate predicate = op.predicate();
      String text =
          op.predicateLock() != null || predicate == null ? op.predicateLock() : predicate.where();
      return "a lock on the rows of "
          + lock.table.name
          + " where "
          + Wording.shorten(String.valueOf(text));
    }
    String row = proof.row(lock.table.name, lock.row.key);
    return switch (lock.mode) {
      case GAP -> "a lock on the absence of " + row;
      case SHARED -> "a shared lock on " + row;
      case WRITE ->
          "an exclusive lock when it " + Wording.wrote(op, lock.table.name, lock.row.key) + ",";
      default -> "an exclusive lock on " + row;
    };
  }
}
