package dev.isowatch.verifier;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import org.jspecify.annotations.Nullable;

/**
 * Anomalies that a vendor intends. An application suffers them all the same, so they are reported,
 * but each under a name of its own that can be muted without hiding a bug.
 */
final class DesignedAnomalies {
  private DesignedAnomalies() {}

  /**
   * Whether a query can show its snapshot's row beside the reader's own write. That is so in
   * PostgreSQL when another transaction has deleted the key since, and the reader inserted it anew.
   */
  static boolean mayShowDeletedRow(Observation read) {
    return read.own != null
        && read.reader.rules.reinsertedKeyShowsTwice()
        && (deletion(read) != null || !read.row.isKnownFrom(read.window.lo()));
  }

  /** Whether the read found the row as it was before that deletion. */
  static boolean showsDeletedRow(Observation read, Candidates candidates) {
    if (read.sawNoRow() || !mayShowDeletedRow(read)) {
      return false;
    }
    long snapshot = Window.snapshot(read.reader.rules, read.step).hi();
    candidates.find(read);
    for (int nth = 0; nth < candidates.possibleCount(); nth++) {
      int index = candidates.possible(nth);
      if (read.row.get(index).lo <= snapshot && read.fits(index, null)) {
        return true;
      }
    }
    return false;
  }

  static Finding reinsertedKey(Observation read, long time) {
    Proof proof = new Proof();
    String table = read.row.table.name;
    String key = read.row.key;
    String row = proof.row(table, key);
    Version deletion = deletion(read);
    if (deletion != null) {
      proof.because(
          proof.cite(requireNonNull(deletion.author).end())
              + " committed a deletion of "
              + row
              + ", which "
              + read.op().transaction()
              + "'s snapshot need not show.");
    }
    Operation insert = requireNonNull(read.own).first;
    proof.because(proof.cite(insert) + " " + Wording.wrote(insert, table, key) + ".");
    proof.because(proof.cite(read.op()) + " still returned the snapshot's row of that key.");
    proof.because(
        "So one transaction has two rows for one key. The vendor intends this under "
            + read.reader.terms.name()
            + ": the insert looks at the latest rows, and the query at the snapshot.");
    return proof.conclude(
        Mechanism.CR, "reinserted key shows twice", "", time, read.op().transaction() + "\n" + row);
  }

  /** A read that fits only a snapshot which is newer than the transaction's first. */
  static Finding snapshotDropped(Observation read, Window first, long time) {
    Proof proof = new Proof();
    String table = read.row.table.name;
    proof.row(table, read.row.key);
    proof.because(
        read.op().transaction()
            + "'s snapshot was taken by "
            + first.takenBy()
            + " at some instant in "
            + Wording.interval(first.lo(), first.hi())
            + ".");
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

  /** Another transaction's deletion of the row between the snapshot and the reader's own write. */
  private static @Nullable Version deletion(Observation read) {
    long written = requireNonNull(read.own).first.finish();
    Version found = null;
    for (int i = read.row.lastBy(written); i > 0 && found == null; i--) {
      Version version = read.row.get(i);
      if (version.write.absent() && version.hi >= read.window.lo()) {
        found = version.isBy(read.reader.id) ? null : version;
      } else if (!version.optional && version.hi < read.window.lo()) {
        break;
      }
    }
    return found;
  }
}
