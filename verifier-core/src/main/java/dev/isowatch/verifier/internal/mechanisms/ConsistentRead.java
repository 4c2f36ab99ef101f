package dev.isowatch.verifier.internal.mechanisms;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.explanations.DesignedAnomalies;
import dev.isowatch.verifier.internal.explanations.WrongRead;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.profiles.Demands;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.profiles.Terms;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.storage.Forgetting;
import dev.isowatch.verifier.internal.storage.GarbageCollector;
import dev.isowatch.verifier.internal.versions.CandidateVersions;
import dev.isowatch.verifier.internal.versions.DirtyReads;
import dev.isowatch.verifier.internal.versions.DiscardedWrite;
import dev.isowatch.verifier.internal.versions.LiveTransactions;
import dev.isowatch.verifier.internal.versions.NamedRows;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.PendingWrites;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.UnseenDeletions;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;
import org.jspecify.annotations.Nullable;

/**
 * Consistent read (Leopard, Algorithm 2, lines 1 to 9): what a statement saw of a row must be a
 * version that could be current when it looked.
 *
 * <p>The statement's {@link Window} is the paper's visible snapshot time interval, and {@link
 * CandidateVersions} its candidate version set. A read that fits no candidate is a violation. One
 * that fits gives {@link Dependencies}.
 *
 * <p>Beyond the paper, a read that fits also teaches what the row held before the trace, and may
 * prove a commit of unknown outcome. A read that fits an uncommitted write waits for the writer's
 * end, because only that tells what kind of anomaly it is:
 *
 * <pre>
 * T1  |- write x=1 -|                     |- end -|
 * T2                    |- read x: 1 -|
 * </pre>
 *
 * <p>If T1 commits, this was a dirty read. If it rolls back, it was an aborted read (G1a). If it
 * writes x again first, it was an intermediate read (G1b).
 */
public final class ConsistentRead {
  private final Outbox outbox;
  private final GarbageCollector collector;
  private final CandidateVersions candidates;
  private final Dependencies dependencies;
  private final LiveTransactions live;
  private final boolean strict;

  /** The model lets a transaction read what is never committed. */
  private final boolean allowsAbortedReads;

  public ConsistentRead(
      Promises promises,
      Outbox outbox,
      GarbageCollector collector,
      Dependencies dependencies,
      LiveTransactions live) {
    this.live = live;
    this.outbox = outbox;
    this.collector = collector;
    this.candidates = new CandidateVersions(collector.history);
    this.dependencies = dependencies;
    this.strict = promises.demands().order() == Demands.Order.REAL_TIME;
    this.allowsAbortedReads = promises.demands().cycles() == Demands.Cycles.OF_WRITES;
  }

  /** Checks one row of one statement: Leopard's Algorithm 2, lines 1 to 9. */
  public CheckResult check(Observation read) {
    if (read.reader.rules.judgesOnlyCommitted()
        && read.reader.outcome != Transaction.Outcome.COMMITTED) {
      // Such a read proves nothing, and teaches nothing, unless its transaction commits.
      return read.reader.outcome == Transaction.Outcome.OPEN
          ? defer(read, read.reader)
          : CheckResult.PASSED;
    }
    if (!canJudge(read.reader, read.window)
        || !read.row.isKnownFrom(read.window.lo())
        || fitsUnplacedWrite(read)
        || sharesItsValues(read)) {
      return CheckResult.UNCHECKED;
    }
    if (read.row.table.deletions.any() && mayHaveMetDeletion(read)) {
      return excuseByDeletion(read);
    }
    if (read.own != null && !read.fits(read.own)) {
      return reportOwnWriteNotSeen(read);
    }
    if (mayHaveMovedPastTheScan(read)) {
      outbox.tally.uncertain++;
      countIfAnEdgeIsLost(read);
      return CheckResult.UNCERTAIN;
    }
    candidates.find(read);
    return checkAgainstCandidates(read);
  }

  private CheckResult checkAgainstCandidates(Observation read) {
    boolean fits = candidates.fittingCount() > 0;
    boolean mayBeDirty = read.window.showsUncommitted() && read.own == null;
    Transaction writer =
        (mayBeDirty || !fits) && read.own == null ? openWriterThatFits(read) : null;
    DiscardedWrite discarded =
        mayBeDirty ? WrongRead.discardedThatFits(read, candidates, false) : null;
    Terms terms = read.reader.terms;
    boolean mayStayDirty = !terms.inGraph() || (allowsAbortedReads && !terms.certified());
    if (mayBeDirty && mayStayDirty && (writer != null || discarded != null)) {
      outbox.tally.uncertain++;
      return CheckResult.UNCERTAIN;
    }
    if (writer != null) {
      return defer(read, writer);
    }
    if (!fits && discarded != null) {
      outbox.reportIfCommitted(read.reader, WrongRead.ofDiscarded(read, discarded, outbox.now));
      return switch (read.reader.outcome) {
        case COMMITTED -> CheckResult.VIOLATED;
        case OPEN -> CheckResult.DEFERRED;
        case ABORTED, UNKNOWN -> CheckResult.PASSED;
      };
    }
    if (!fits) {
      return reportMisfit(read);
    }
    if (read.reader.outcome == Transaction.Outcome.OPEN && mayYetBeToldApart(read)) {
      return defer(read, read.reader);
    }
    if (discarded == null && read.own == null) {
      learn(read);
    } else if (discarded != null && mayBeOnlyFrom(discarded, read)) {
      if (read.reader.outcome == Transaction.Outcome.OPEN) {
        return defer(read, read.reader);
      }
      outbox.unchecked(read.step, UncheckedCause.Kind.DIRTY_READ);
      suspect(read, discarded);
    }
    dependencies.ofRead(read, candidates);
    return checkAgainstSnapshot(read);
  }

  /**
   * Whether another transaction has written copies of a keyless row that the reader has written
   * too.
   */
  private static boolean sharesItsValues(Observation read) {
    return read.own != null
        && read.own.op.keyless()
        && read.row.unseenWritesUntil >= read.reader.begin;
  }

  /** Whether one of the table's {@link UnseenDeletions} may explain what was seen. */
  private boolean mayHaveMetDeletion(Observation read) {
    UnseenDeletions deletions = read.row.table.deletions;
    if (read.sawNoRow() && read.own != null && !read.fits(read.own)) {
      return deletions.since(read.own.first.start());
    }
    candidates.find(read);
    for (int nth = 0; nth < candidates.possibleCount(); nth++) {
      int index = candidates.possible(nth);
      Version version = read.row.get(index);
      // A row that was found missing before any write may still be in an older snapshot.
      boolean explains =
          read.sawNoRow()
              ? !read.fits(index)
                  && deletions.since(
                      read.own == null ? version.installedFrom : read.own.first.start())
              : read.own == null
                  && version.author == null
                  && version.write.absent()
                  && deletions.since(read.window.lo());
      if (explains) {
        return true;
      }
    }
    return false;
  }

  private CheckResult excuseByDeletion(Observation read) {
    UnseenDeletions deletions = read.row.table.deletions;
    if (read.source != Observation.Source.IMPLIED) {
      outbox.unchecked(read.step, UncheckedCause.Kind.CASCADE);
    }
    if (read.sawNoRow() && read.row.writers == null && !deletions.since(read.window.lo())) {
      Forgetting.forget(read.row, deletions.until, outbox); // so that later reads can be judged
      collector.changed(read.row, outbox.now);
    }
    return CheckResult.UNCERTAIN;
  }

  /** Keeps a dirty read until the row's first values are known, if those alone could explain it. */
  private void suspect(Observation read, DiscardedWrite discarded) {
    RowState row = read.row;
    if (row.size() == 1
        && row.get(0).author == null
        && row.unseenWritesUntil == Long.MIN_VALUE
        && !read.sawNoRow()
        && !read.op().keyless()
        && discarded.reason() == DiscardedWrite.Reason.ABORTED
        && read.reader.outcome == Transaction.Outcome.COMMITTED) {
      row.table.dirtyReads.add(
          new DirtyReads.Suspect(
              NamedRows.about(read.op(), row.table.name, row.key),
              NamedRows.about(discarded.write().op, row.table.name, row.key),
              discarded.author().end()));
    }
  }

  /** Has the read checked again when a transaction ends. */
  private CheckResult defer(Observation read, Transaction until) {
    live.await(until, read);
    return CheckResult.DEFERRED;
  }

  private CheckResult reportOwnWriteNotSeen(Observation read) {
    if (DesignedAnomalies.showsDeletedRow(read, candidates)) {
      outbox.reportRead(read.reader, DesignedAnomalies.reinsertedKey(read, outbox.now));
    } else {
      candidates.find(read);
      outbox.reportRead(read.reader, WrongRead.ownWrite(read, candidates, outbox.now));
    }
    return CheckResult.VIOLATED;
  }

  /** A scan that may have missed a matching row gives no edge from the row's writer. */
  private void countIfAnEdgeIsLost(Observation read) {
    if (read.reader.terms.inGraph()) {
      candidates.find(read);
      dependencies.ofDisturbedScan(read, candidates);
      if (candidates.fittingCount() < candidates.possibleCount()) {
        outbox.unchecked(read.step, UncheckedCause.Kind.MOVED_ROW);
      }
    }
  }

  /** Whether the versions that a window needs are still there. */
  public boolean canJudge(Transaction reader, Window window) {
    if (window.lo() < collector.forcedHorizon && !reader.hitMemoryLimit) {
      reader.hitMemoryLimit = true;
      outbox.tally.lost++;
    }
    return window.lo() >= collector.forcedHorizon;
  }

  /** Whether an undecided part of its condition is all that explains why a scan left a row out. */
  public boolean isLeftOpen(Observation read) {
    candidates.find(read);
    for (int nth = 0; nth < candidates.possibleCount(); nth++) {
      if (requireNonNull(read.unmetCondition).leavesOpen(read.cells(candidates.possible(nth)))) {
        return true;
      }
    }
    return false;
  }

  /** Checks a row that one statement lists twice. */
  public void checkRepeat(Observation read, Row first, Row second) {
    // A scan that keeps neither a snapshot nor its locks can meet a row again once it has changed.
    boolean excused =
        !first.equals(second)
            && !MutualExclusion.keepsLocks(read.reader, read.step)
            && isScanDisturbed(read);
    if (first.state() == Row.State.PRESENT && second.state() == Row.State.PRESENT && !excused) {
      outbox.reportRead(
          read.reader,
          isReinsertion(read, first, second)
              ? DesignedAnomalies.reinsertedKey(read, outbox.now)
              : WrongRead.listedTwice(read, first, second, outbox.now));
    }
  }

  /** Whether one of the two is the reader's own row, and the other the one deleted before it. */
  private boolean isReinsertion(Observation read, Row first, Row second) {
    if (read.source != Observation.Source.RETURNED || !read.mayShowDeletedRow()) {
      return false;
    }
    Write own = requireNonNull(read.own);
    Observation one = Observation.returned(read.reader, read.step, read.row, read.window, first);
    Observation other = Observation.returned(read.reader, read.step, read.row, read.window, second);
    return (one.fits(own) && DesignedAnomalies.showsDeletedRow(other, candidates))
        || (other.fits(own) && DesignedAnomalies.showsDeletedRow(one, candidates));
  }

  /** Checks a read that fits a later window than the transaction's snapshot against that too. */
  private CheckResult checkAgainstSnapshot(Observation read) {
    Transaction reader = read.reader;
    boolean dropped =
        reader.mayHaveNewSnapshot(read.step.index())
            && read.op().type() == OperationType.SELECT
            && read.op().lock() == LockMode.NONE;
    if (!dropped && (read.own != null || !FirstUpdaterWins.bindsToSnapshot(read))) {
      return CheckResult.PASSED;
    }
    Window snapshot = Window.snapshot(reader.rules, read.step);
    Version seen = read.row.get(candidates.fitting(0));
    if (snapshot.kind() != Window.Kind.TRANSACTION
        || seen.author == null
        || seen.installedFrom <= snapshot.hi()
        || !canJudge(reader, snapshot)
        || !read.row.isKnownFrom(snapshot.lo())) {
      return CheckResult.PASSED;
    }
    candidates.find(read.in(snapshot));
    if (candidates.fittingCount() > 0) {
      return CheckResult.PASSED;
    }
    outbox.reportRead(
        reader,
        dropped
            ? DesignedAnomalies.snapshotDropped(read, snapshot, outbox.now)
            : FirstUpdaterWins.passedChange(read, snapshot, seen, outbox.now));
    return CheckResult.VIOLATED;
  }

  /**
   * Whether a dirty read may have seen a write that never committed, and fits the committed
   * versions only because their values are unknown.
   */
  private boolean mayBeOnlyFrom(DiscardedWrite discarded, Observation read) {
    if (read.source != Observation.Source.RETURNED
        || read.reader.outcome == Transaction.Outcome.ABORTED) {
      return false;
    }
    for (int nth = 0; nth < candidates.fittingCount(); nth++) {
      boolean known = true;
      for (int column = 0; known && column < read.seen.length; column++) {
        known =
            read.seen[column] == null
                || discarded.write().cell(column) == null
                || read.row.value(candidates.fitting(nth), column, read.reader.id) != Cell.UNKNOWN;
      }
      if (known) {
        return false;
      }
    }
    return true;
  }

  /** Whether a read fits a write and also an old row, of which a later read may show more. */
  private boolean mayYetBeToldApart(Observation read) {
    Version oldest = read.row.get(candidates.fitting(0));
    if (candidates.fittingCount() == 1
        || oldest.author != null
        || read.unmetCondition != null
        || read.own != null) {
      return false;
    }
    for (int column = 0; column < read.seen.length; column++) {
      if (read.seen[column] != null
          && oldest.write.cell(column) == Cell.UNKNOWN
          && read.sources(candidates.fitting(1), column).get(0) != oldest) {
        return true;
      }
    }
    return false;
  }

  private CheckResult reportMisfit(Observation read) {
    RowState row = read.row;
    boolean forgotten =
        row.get(candidates.floor()).ordinal > 0 || row.unseenWritesUntil != Long.MIN_VALUE;
    if (read.window.kind() == Window.Kind.ANY && forgotten && !strict) {
      return CheckResult.UNCHECKED;
    }
    if (read.window.kind() == Window.Kind.ANY
        && allowsAbortedReads
        && (!row.discarded.isEmpty() || row.writers != null)) {
      return CheckResult
          .UNCHECKED; // it may be of an aborted write too old to be kept, or of several
    }
    WrongRead wrong = new WrongRead(read, candidates, outbox.now);
    long fault = wrong.lastingFault();
    if (fault == 0 || fault != row.lastWrongRead) {
      row.lastWrongRead = fault;
      row.changed = true;
      outbox.reportRead(read.reader, wrong.finding());
    }
    return CheckResult.VIOLATED;
  }

  /**
   * A scan with neither a snapshot nor a predicate lock can miss a row that moves in its index. And
   * a statement that waits for a row does not find it if it was deleted and inserted again.
   */
  private static boolean mayHaveMovedPastTheScan(Observation read) {
    if (!read.sawNoRow() || read.source == Observation.Source.IMPLIED || !isScanDisturbed(read)) {
      return false;
    }
    if (read.unmetCondition != null) {
      // A scan of versions that do not change under it misses nothing.
      return read.reader.rules.reads() != Rules.Reads.ROW_SNAPSHOT
          || read.op().type() != OperationType.SELECT
          || read.op().lock() != LockMode.NONE;
    }
    if (read.reader.rules.reads() == Rules.Reads.LONG_LOCK) {
      return false;
    }
    for (int i = read.row.size() - 1;
        i >= 0 && read.row.get(i).installedBy >= read.window.lo();
        i--) {
      if (read.row.get(i).write.deleted && !read.row.get(i).write.absent()) {
        return true;
      }
    }
    return false;
  }

  private static boolean isScanDisturbed(Observation read) {
    Window window = read.window;
    if (read.own != null) {
      return false;
    }
    if (window.kind() == Window.Kind.DIRTY) {
      for (PendingWrites writer = read.row.writers; writer != null; writer = writer.next) {
        if (writer.transaction != read.reader
            && requireNonNull(writer.newest()).step().operation().finish() >= window.lo()) {
          return true;
        }
      }
      return read.row.hasVersionSince(window.lo())
          || read.row.discarded.stream().anyMatch(each -> each.until() >= window.lo());
    }
    return window.kind() == Window.Kind.ROW
        && !(read.reader.rules.predicateLocks() && read.op().type() == OperationType.SELECT)
        && read.row.hasVersionBetween(window.lo(), window.hi());
  }

  /** Whether any part of what was seen can have come from a write that may land at any time. */
  private static boolean fitsUnplacedWrite(Observation read) {
    for (Write unplaced : read.row.unplacedWrites) {
      if (read.unmetCondition != null) {
        // Later writes may cover some of its columns, so it is harmless only if it decides alone.
        if (read.fits(unplaced) || read.row.table.touched(read.seen).size() > 1) {
          return true;
        }
        continue;
      }
      boolean overlaps = false;
      for (int column = 1; column < read.seen.length; column++) {
        Object held = unplaced.cell(column);
        Object seen = read.seen[column];
        overlaps |= held != null && seen != null;
        boolean mayBeAddedTo = read.own != null && read.own.cell(column) == Cell.UNKNOWN;
        if (held != null
            && seen != null
            && (seen == Cell.UNKNOWN || mayBeAddedTo || Cell.agrees(held, seen))) {
          return true;
        }
      }
      if (!overlaps && unplaced.absent() == read.sawNoRow()) {
        return true;
      }
    }
    return false;
  }

  /** The open transaction, the least by id, with a write that the read may have seen. */
  private @Nullable Transaction openWriterThatFits(Observation read) {
    Transaction found = null;
    for (PendingWrites pending = read.row.writers; pending != null; pending = pending.next) {
      Transaction writer = pending.transaction;
      for (PendingWrites.Change change = pending.newest();
          change != null;
          change = change.earlier()) {
        Write write = change.write();
        if (writer != read.reader
            && (found == null || writer.id < found.id)
            && write != null
            && candidates.fitUnder(read, write)) {
          found = writer;
        }
      }
    }
    return found;
  }

  private void learn(Observation read) {
    RowState row = read.row;
    Version only = row.get(candidates.fitting(0));
    if (candidates.fittingCount() == 1 && only.unproven && !read.window.showsUncommitted()) {
      row.prove(candidates.fitting(0), read.window.hi());
      only.shownBy = read.op();
      collector.changed(row, outbox.now);
      outbox.send(new Signal.Proven(outbox.now, requireNonNull(only.author).id()));
    }
    row.changed |= candidates.settleOrder(read);
    boolean learned = false;
    boolean wasUnknown =
        row.get(0).author == null && row.get(0).write.cell(Cell.EXISTENCE) == Cell.UNKNOWN;
    for (int column = 0; read.unmetCondition == null && column < read.seen.length; column++) {
      Object seen = read.seen[column];
      if (seen != null
          && seen != Cell.UNKNOWN
          && row.value(candidates.fitting(0), column, read.reader.id) == Cell.UNKNOWN) {
        Version source = candidates.onlySource(read, column, seen);
        if (source != null && source.write.cell(column) == Cell.UNKNOWN) {
          source.write.learn(column, seen);
          source.shownBy = read.op();
          learned = true;
        }
      }
    }
    Operation scan =
        learned && wasUnknown && !row.table.deletions.any()
            ? row.table.earlyScans.thatMissed(row)
            : null;
    if (scan != null) {
      outbox.report(WrongRead.missedByEarlyScan(scan, read, outbox.now));
    }
    DirtyReads.Suspect dirty = learned ? row.table.dirtyReads.takeProved(row) : null;
    if (dirty != null) {
      outbox.report(WrongRead.provedAborted(dirty, read, outbox.now));
    }
    if (learned) {
      row.table.index.add(row, candidates.floor());
      collector.changed(row, outbox.now);
    }
  }
}
