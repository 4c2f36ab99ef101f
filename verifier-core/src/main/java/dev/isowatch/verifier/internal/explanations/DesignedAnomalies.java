package dev.isowatch.verifier.internal.explanations;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.versions.CandidateVersions;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;

/**
 * Anomalies that a vendor intends. An application suffers them all the same, so they are reported,
 * but each under a name of its own that can be muted without hiding a bug.
 */
public final class DesignedAnomalies {
  private DesignedAnomalies() {}

  /** Whether the read found the row as it was before another transaction deleted it. */
  public static boolean showsDeletedRow(Observation read, CandidateVersions candidates) {
    if (read.sawNoRow() || !read.mayShowDeletedRow()) {
      return false;
    }
    long snapshot = Window.snapshot(read.reader.rules, read.step).hi();
    candidates.find(read);
    for (int nth = 0; nth < candidates.possibleCount(); nth++) {
      int index = candidates.possible(nth);
      if (read.row.get(index).installedFrom <= snapshot && read.fits(index, null)) {
        return true;
      }
    }
    return false;
  }

  public static Finding reinsertedKey(Observation read, long time) {
    Proof proof = new Proof();
    String table = read.row.table.name;
    String key = read.row.key;
    String row = proof.row(table, key);
    Version deletion = read.deletionBeforeOwnWrite();
    if (deletion != null) {
      proof.because(
          proof.cite(requireNonNull(deletion.author).end())
              + " committed a deletion of "
              + row
              + ", which "
              + proof.transaction(read.op())
              + "'s snapshot need not show.");
    }
    Operation insert = requireNonNull(read.own).first;
    proof.because(proof.cite(insert) + " " + Wording.wrote(insert, table, key) + ".");
    proof.because(
        "After that, " + proof.cite(read.op()) + " still returned the snapshot's row of that key.");
    proof.because(
        "So one transaction has two rows for one key. The vendor intends this under "
            + read.reader.terms.name()
            + ": the insert looks at the latest rows, and the query at the snapshot.");
    return proof.conclude(
        Mechanism.CR, "reinserted key shows twice", "", time, read.op().transaction() + "\n" + row);
  }

  /** A read that fits only a snapshot which is newer than the transaction's first. */
  public static Finding snapshotDropped(Observation read, Window first, long time) {
    Proof proof = Proof.timed();
    String table = read.row.table.name;
    proof.row(table, read.row.key);
    proof.because(proof.tookSnapshot(read.op(), first) + ".");
    proof.because(
        proof.cite(requireNonNull(read.reader.snapshotDrop).operation())
            + " went back to a savepoint from before the transaction had used any table.");
    proof.because(
        proof.cite(read.op())
            + " "
            + Wording.saw(read.op(), table, read.row.key)
            + ", which only a later snapshot explains.");
    proof.because(
        "So its reads were not repeatable. The vendor intends this under "
            + read.reader.terms.name()
            + ": such a rollback drops the snapshot, and the next query takes a new one.");
    return proof.conclude(
        Mechanism.CR,
        "snapshot dropped by savepoint",
        "",
        time,
        read.op().transaction() + "\n" + read.op().id());
  }
}
