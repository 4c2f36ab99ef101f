package dev.isowatch.verifier.internal.explanations;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.encoding.Hashing;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.versions.CandidateVersions;
import dev.isowatch.verifier.internal.versions.DirtyReads;
import dev.isowatch.verifier.internal.versions.DiscardedWrite;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Names a read that no version explains, and says why. It decides nothing. */
public final class WrongRead {
  private static final int MOST_LISTED = 5;

  private final Observation read;
  private final RowState row;
  private final CandidateVersions candidates;
  private final long time;
  private final Proof proof = Proof.timed();
  private String anomaly = "";
  private String phenomenon = "";

  /** The row may stay wrong, so that later reads see the same. */
  private boolean lasting = true;

  public WrongRead(Observation read, CandidateVersions candidates, long time) {
    this.read = read;
    this.row = read.row;
    this.candidates = candidates;
    this.time = time;
    sayWhatWasSeen(proof, read);
    proof.because(whenItLooked());
    listCandidates();
    if (!blameLaterVersion() && !blameDiscarded() && !blameOlderVersion()) {
      boolean whole = row.get(candidates.floor()).ordinal == 0 && row.get(0).shownBy != null;
      anomaly =
          read.sawNoRow()
              ? "missing row"
              : whole ? "value nobody wrote" : "stale or unwritten value";
    }
    if (read.source == Observation.Source.IMPLIED) {
      anomaly = read.sawNoRow() ? "insert of an existing row" : "delete of a missing row";
    }
    proof.because(
        "No version that can have been current agrees with what it found, whatever the exact"
            + " instants were.");
  }

  public Finding finding() {
    return proof.conclude(Mechanism.CR, anomaly, phenomenon, time, subject(read));
  }

  /** The same for every read that sees this wrong state of the row; 0 if it cannot last. */
  public long lastingFault() {
    if (!lasting || candidates.possibleCount() == 0) {
      return 0;
    }
    Version newest = row.get(candidates.possible(candidates.possibleCount() - 1));
    return Hashing.of(newest.write.op.id(), read.sawNoRow() ? "" : seenText());
  }

  private String seenText() {
    Map<String, Object> cells = new TreeMap<>();
    for (int column = 0; column < read.seen.length; column++) {
      if (read.seen[column] != null) {
        cells.put(row.table.columns().get(column), read.seen[column]);
      }
    }
    return cells.toString();
  }

  private String whenItLooked() {
    Window window = read.window;
    String terms = "Under " + read.reader.terms.name() + ", it sees ";
    String interval = proof.interval(window.lo(), window.hi());
    if (read.own != null) {
      return terms
          + "the columns of "
          + proof.cite(read.own.op)
          + ", and the others as they were at some instant in "
          + interval
          + ".";
    }
    return switch (window.kind()) {
      case TRANSACTION ->
          terms
              + "its transaction's snapshot, taken by "
              + (window.takenBy().equals(read.op().id())
                  ? "this statement"
                  : "an earlier operation")
              + " at some instant in "
              + interval
              + ".";
      case STATEMENT -> terms + "a snapshot taken at some instant in " + interval + ".";
      case ROW -> terms + "the row as it was committed at some instant in " + interval + ".";
      case DIRTY ->
          terms
              + "the latest committed row or any newer write, at some instant in "
              + interval
              + ".";
      case ANY ->
          terms
              + "some version that a committed transaction had written by "
              + proof.time(window.hi())
              + ".";
    };
  }

  private void listCandidates() {
    int count = candidates.possibleCount();
    proof.because(
        count == 1
            ? "Only one version can have been current then."
            : count + " versions can have been current then.");
    for (int nth = 0; nth < Math.min(count, MOST_LISTED); nth++) {
      int index = candidates.possible(nth);
      proof.because((nth == 0 ? "The row was " : "Or it was ") + describe(index) + ".");
    }
  }

  private String describe(int index) {
    Version version = row.get(index);
    StringBuilder text = new StringBuilder(contents(index));
    Operation origin = version.author != null ? version.write.op : version.shownBy;
    if (origin != null) {
      proof.show(
          origin, Wording.row(row.table.name, row.key), version.author != null, text.toString());
    }
    if (version.author == null) {
      text.append(", as before any write in the trace");
    } else {
      text.append(", as left by ")
          .append(proof.cite(version.write.op))
          .append(" and ")
          .append(proof.cite(version.author.end()));
    }
    Set<Version> sources = new LinkedHashSet<>(List.of(version));
    for (int column : row.table.touched(read.seen)) {
      sources.addAll(read.sources(index, column));
    }
    for (Version source : sources) {
      if (source != version && source.author != null) {
        text.append(", over ").append(proof.cite(source.write.op));
      }
      if (source.shownBy != null) {
        text.append(", and as shown by ").append(proof.cite(source.shownBy));
      }
    }
    return text.toString();
  }

  /** The row as the version at {@code index} has it, in the columns that were read. */
  private String contents(int index) {
    if (row.value(index, Cell.EXISTENCE, read.reader.id) == Cell.ABSENT) {
      return "no row";
    }
    StringJoiner text = new StringJoiner(", ", "{", "}").setEmptyValue("a row");
    for (int column : row.table.touched(read.seen)) {
      Object value = read.value(index, column);
      text.add(row.table.columns().get(column) + "=" + (value == Cell.UNKNOWN ? "?" : value));
    }
    return Wording.shorten(text.toString());
  }

  private boolean blameLaterVersion() {
    for (int index = row.lastBy(read.window.hi()) + 1; index < row.size(); index++) {
      Version version = row.get(index);
      if (version.author != null
          && !version.isBy(read.reader.id)
          && version.write.op.start() <= read.op().finish()
          && read.fits(index)) {
        boolean dirty = version.installedFrom > read.op().finish();
        anomaly = dirty ? "dirty read" : "read from after the snapshot";
        phenomenon = dirty ? "" : "G-SIa";
        lasting = false;
        proof.show(version.write.op, row.table.name, row.key);
        proof.because(
            "What it found agrees with "
                + proof.cite(version.write.op)
                + ", which only became visible with "
                + proof.cite(version.author.end())
                + ", after "
                + (dirty ? "the read had finished." : "the snapshot."));
        return true;
      }
    }
    return false;
  }

  private boolean blameDiscarded() {
    DiscardedWrite discarded = discardedThatFits(read, candidates, true);
    if (discarded == null) {
      return false;
    }
    anomaly = anomaly(discarded);
    phenomenon = phenomenon(discarded);
    lasting = discarded.until() < read.op().start();
    sayDiscarded(proof, read, discarded);
    return true;
  }

  private boolean blameOlderVersion() {
    int oldest = candidates.possibleCount() == 0 ? 0 : candidates.possible(0);
    for (int index = row.lastBy(read.window.hi()); index >= candidates.floor(); index--) {
      Version version = row.get(index);
      if ((index < oldest || version.replacedBy < read.window.lo())
          && read.fits(index)
          && (version.author != null || version.shownBy != null)) {
        boolean deleted = row.get(oldest).write.absent();
        anomaly = read.sawNoRow() ? "missing row" : deleted ? "deleted row returned" : "stale read";
        phenomenon = "G-SIb";
        proof.because(
            "What it found agrees with an older version, "
                + describe(index)
                + ", which had been replaced before "
                + proof.time(read.window.lo())
                + ".");
        return true;
      }
    }
    return false;
  }

  /**
   * The newest write that never committed and fits the read: one that a dirty read can have seen,
   * or with {@code orRecent} one of the row's last few.
   */
  public static @Nullable DiscardedWrite discardedThatFits(
      Observation read, CandidateVersions candidates, boolean orRecent) {
    List<DiscardedWrite> all = read.row.discarded;
    for (int i = all.size() - 1; i >= 0; i--) {
      DiscardedWrite each = all.get(i);
      boolean recent = orRecent && i >= all.size() - DiscardedWrite.HISTORY;
      if ((recent || each.until() >= read.op().start())
          && candidates.fitUnder(read, each.write())) {
        return each;
      }
    }
    return null;
  }

  /** A dirty read that the level permits and the model does not. */
  public static Finding ofDiscarded(Observation read, DiscardedWrite discarded, long time) {
    Proof proof = Proof.timed();
    sayWhatWasSeen(proof, read);
    sayDiscarded(proof, read, discarded);
    proof.because(
        "No committed version that it can have seen agrees with that, and "
            + proof.transaction(read.op())
            + " committed: it rests on a state that no serial order of the committed transactions"
            + " has.");
    return proof.conclude(
        Mechanism.CR, anomaly(discarded), phenomenon(discarded), time, subject(read));
  }

  /** A dirty read of a row whose first values only a later read has shown. */
  public static Finding provedAborted(DirtyReads.Suspect suspect, Observation later, long time) {
    Proof proof = new Proof();
    String table = later.row.table.name;
    String key = later.row.key;
    proof.row(table, key);
    proof.because(
        proof.cite(suspect.read())
            + " "
            + Wording.saw(suspect.read(), table, key)
            + ", and its transaction committed.");
    proof.because(
        proof.cite(suspect.write())
            + " "
            + Wording.wrote(suspect.write(), table, key)
            + ", but "
            + proof.cite(suspect.rollback())
            + " undid that.");
    proof.because(
        proof.cite(later.op())
            + " "
            + Wording.saw(later.op(), table, key)
            + ", and no committed write lies between. So the row had those values all along, and"
            + " the first read saw the write that was undone.");
    return proof.conclude(
        Mechanism.CR,
        "aborted read",
        "G1a",
        time,
        suspect.read().transaction() + "\n" + suspect.read().id());
  }

  public static Finding ownWrite(Observation read, CandidateVersions candidates, long time) {
    Write own = requireNonNull(read.own);
    RowState row = read.row;
    Proof proof = new Proof();
    proof.row(row.table.name, row.key);
    if (own.first.start() != own.op.start()) {
      proof.because(
          proof.cite(own.first) + " " + Wording.wrote(own.first, row.table.name, row.key) + ".");
    }
    proof.because(proof.cite(own.op) + " " + Wording.wrote(own.op, row.table.name, row.key) + ".");
    proof.show(own.op, row.table.name, row.key);
    sayWhatWasSeen(proof, read);
    boolean repeats = false;
    for (int nth = candidates.possibleCount() - 1;
        nth >= 0 && !repeats && read.reader.rules.sameValueWritesVanish();
        nth--) {
      int index = candidates.possible(nth);
      Version version = row.get(index);
      repeats =
          version.author != null
              && version.installedBy >= read.window.lo()
              && row.mayEqual(index, own, read.reader.id);
      if (repeats && version.author != null) {
        proof.because(
            "The row already had that value from "
                + proof.cite(version.write.op)
                + " and "
                + proof.cite(version.author.end())
                + ", which the snapshot does not show. The write changed nothing, so the database"
                + " kept showing the snapshot's row.");
      }
    }
    proof.because(
        "A transaction sees its own writes at every level, and this write came before the read and"
            + " was neither undone nor replaced.");
    String subject = read.op().transaction() + "\n" + Wording.row(row.table.name, row.key);
    return proof.conclude(
        Mechanism.CR,
        repeats ? "same-value write not seen" : "own write not seen",
        "",
        time,
        subject);
  }

  public static Finding listedTwice(Observation read, Row first, Row second, long time) {
    Proof proof = new Proof();
    String verb = read.source == Observation.Source.RETURNED ? "returned" : "written";
    proof.because(
        "In "
            + proof.cite(read.op())
            + ", "
            + proof.row(first.table(), first.key())
            + " was "
            + verb
            + " twice: as "
            + Wording.shorten(first.contents())
            + " and as "
            + Wording.shorten(second.contents())
            + ".");
    proof.because("A key has one row at any instant, so no state of the table holds both.");
    return proof.conclude(Mechanism.CR, "row " + verb + " twice", "", time, subject(read));
  }

  /** A scan did not return a row that {@code read} shows to have been there all along. */
  public static Finding missedByEarlyScan(Operation scan, Observation read, long time) {
    Proof proof = new Proof();
    String table = read.row.table.name;
    String key = read.row.key;
    proof.row(table, key);
    proof.because(proof.cite(scan) + " " + Wording.saw(scan, table, key) + ".");
    proof.because(
        proof.cite(read.op())
            + " "
            + Wording.saw(read.op(), table, key)
            + ", which meets that condition.");
    proof.because(
        "No write in the trace can have given the row those values, so it had them all along, and"
            + " the first read missed it.");
    return proof.conclude(
        Mechanism.CR, "missing row", "", time, scan.transaction() + "\n" + scan.id());
  }

  private static void sayWhatWasSeen(Proof proof, Observation read) {
    proof.show(read.op(), read.row.table.name, read.row.key);
    proof.row(read.row.table.name, read.row.key);
    proof.because(
        proof.cite(read.op())
            + " "
            + Wording.saw(read.op(), read.row.table.name, read.row.key)
            + ".");
  }

  private static void sayDiscarded(Proof proof, Observation read, DiscardedWrite discarded) {
    Operation write = discarded.write().op;
    proof.show(write, read.row.table.name, read.row.key);
    String fate =
        switch (discarded.reason()) {
          case ABORTED -> "was aborted by ";
          case UNDONE -> "was rolled back to a savepoint before ";
          case INTERMEDIATE -> "was overwritten in the same transaction before ";
        };
    proof.because(
        "What it found agrees with "
            + proof.cite(write)
            + ", which "
            + Wording.wrote(write, read.row.table.name, read.row.key)
            + " but "
            + fate
            + proof.cite(discarded.author().end())
            + ".");
  }

  private static String anomaly(DiscardedWrite discarded) {
    return switch (discarded.reason()) {
      case ABORTED -> "aborted read";
      case UNDONE -> "read of an undone write";
      case INTERMEDIATE -> "intermediate read";
    };
  }

  private static String phenomenon(DiscardedWrite discarded) {
    return discarded.reason() == DiscardedWrite.Reason.INTERMEDIATE ? "G1b" : "G1a";
  }

  private static String subject(Observation read) {
    return read.op().transaction() + "\n" + read.op().id();
  }
}
