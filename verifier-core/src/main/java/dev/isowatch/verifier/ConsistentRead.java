package dev.isowatch.verifier;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import org.jspecify.annotations.Nullable;

/**
 * Checks that what a statement saw of a row is a version that could be current when it looked.
 *
 * <p>It runs once the statement has finished, when every commit that it can have seen is known. A
 * read that fits teaches what the row held before the trace, may prove a commit of unknown outcome,
 * and gives {@link Dependencies}. A read that fits an uncommitted write waits for the writer's end,
 * which decides what it was.
 */
final class ConsistentRead {
  private final Outbox outbox;
  private final GarbageCollector collector;
  private final Candidates candidates;
  private final Dependencies dependencies;
  private final LiveTransactions live;
  private final boolean strict;

  ConsistentRead(
      Contract contract,
      Outbox outbox,
      GarbageCollector collector,
      Dependencies dependencies,
      LiveTransactions live) {
    this.live = live;
    this.outbox = outbox;
    this.collector = collector;
    this.candidates = new Candidates(collector.history);
    this.dependencies = dependencies;
    this.strict = contract.model() == Model.STRICT_SERIALIZABLE;
  }

  /** Returns false if the read cannot be judged. */
  boolean check(Observation read) {
    if (read.reader.rules.judgesOnlyCommitted()
        && read.reader.outcome != Transaction.Outcome.COMMITTED) {
      // Such a read proves nothing, and teaches nothing, unless its transaction commits.
      if (read.reader.outcome == Transaction.Outcome.OPEN) {
        live.await(read.reader, read);
      }
      return true;
    }
    if (!canJudge(read.reader, read.window)
        || !read.row.isKnownFrom(read.window.lo())
        || fitsStray(read)) {
      return false;
    }
    if (read.own != null && !read.fits(read.own)) {
      if (DesignedAnomalies.showsDeletedRow(read, candidates)) {
        outbox.reportRead(read.reader, DesignedAnomalies.reinsertedKey(read, outbox.now));
        return true;
      }
      candidates.find(read);
      outbox.reportRead(read.reader, WrongRead.ownWrite(read, candidates, outbox.now));
      return true;
    }
    if (mayHaveMovedPastTheScan(read)) {
      outbox.tally.uncertain++;
      countIfAnEdgeIsLost(read);
      return true;
    }
    candidates.find(read);
    boolean fits = candidates.fittingCount() > 0;
    boolean mayBeDirty = read.window.showsUncommitted() && read.own == null;
    Transaction writer =
        (mayBeDirty || !fits) && read.own == null ? openWriterThatFits(read) : null;
    Discarded discarded = mayBeDirty ? WrongRead.discardedThatFits(read, candidates, false) : null;
    if (mayBeDirty && !read.reader.terms.inGraph() && (writer != null || discarded != null)) {
      outbox.tally.uncertain++;
    } else if (writer != null) {
      live.await(writer, read);
    } else if (fits && read.reader.outcome == Transaction.Outcome.OPEN && mayYetBeToldApart(read)) {
      live.await(read.reader, read);
    } else if (fits) {
      if (discarded == null && read.own == null) {
        learn(read);
      } else if (discarded != null && mayBeOnlyFrom(discarded, read)) {
        outbox.unchecked(read.step, UncheckedCause.Kind.DIRTY_READ);
      }
      dependencies.ofRead(read, candidates);
      checkAgainstSnapshot(read);
    } else if (discarded != null) {
      outbox.reportIfCommitted(read.reader, WrongRead.ofDiscarded(read, discarded, outbox.now));
    } else {
      return reportMisfit(read);
    }
    return true;
  }

  /** A scan that may have missed a matching row gives no edge to the row's writer, or from it. */
  private void countIfAnEdgeIsLost(Observation read) {
    if (read.reader.terms.inGraph()) {
      candidates.find(read);
      if (candidates.fittingCount() < candidates.possibleCount()) {
        outbox.unchecked(read.step, UncheckedCause.Kind.MOVED_ROW);
      }
    }
  }

  /** Whether the versions that a window needs are still there. */
  boolean canJudge(Transaction reader, Window window) {
    if (window.lo() < collector.forcedHorizon && !reader.cutShort) {
      reader.cutShort = true;
      outbox.tally.lost++;
    }
    return window.lo() >= collector.forcedHorizon;
  }

  /** Checks a row that one statement lists twice. */
  void checkRepeat(Observation read, Row first, Row second) {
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
    if (read.source != Observation.Source.RETURNED || !DesignedAnomalies.mayShowDeletedRow(read)) {
      return false;
    }
    Write own = requireNonNull(read.own);
    Observation one = Observation.returned(read.reader, read.step, read.row, read.window, first);
    Observation other = Observation.returned(read.reader, read.step, read.row, read.window, second);
    return (one.fits(own) && DesignedAnomalies.showsDeletedRow(other, candidates))
        || (other.fits(own) && DesignedAnomalies.showsDeletedRow(one, candidates));
  }

  /** Checks a read that fits a later window than the transaction's snapshot against that too. */
  private void checkAgainstSnapshot(Observation read) {
    Transaction reader = read.reader;
    boolean dropped =
        reader.mayHaveNewSnapshot(read.step.index())
            && read.op().type() == OperationType.SELECT
            && read.op().lock() == LockMode.NONE;
    if (!dropped && (read.own != null || !FirstUpdaterWins.bindsToSnapshot(read))) {
      return;
    }
    Window snapshot = Window.snapshot(reader.rules, read.step);
    Version seen = read.row.get(candidates.fitting(0));
    if (snapshot.kind() != Window.Kind.TRANSACTION
        || seen.author == null
        || seen.lo <= snapshot.hi()
        || !canJudge(reader, snapshot)
        || !read.row.isKnownFrom(snapshot.lo())) {
      return;
    }
    candidates.find(read.in(snapshot));
    if (candidates.fittingCount() == 0) {
      outbox.reportRead(
          reader,
          dropped
              ? DesignedAnomalies.snapshotDropped(read, snapshot, outbox.now)
              : FirstUpdaterWins.passedChange(read, snapshot, seen, outbox.now));
    }
  }

  /**
   * Whether a dirty read may have seen a write that never committed, and fits the committed
   * versions only because their values are unknown.
   */
  private boolean mayBeOnlyFrom(Discarded discarded, Observation read) {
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
        || read.failed != null
        || read.own != null) {
      return false;
    }
    for (int column = 0; column < read.seen.length; column++) {
      if (read.seen[column] != null
          && oldest.write.cell(column) == Cell.UNKNOWN
          && read.row.sources(candidates.fitting(1), column, read.reader.id).get(0) != oldest) {
        return true;
      }
    }
    return false;
  }

  private boolean reportMisfit(Observation read) {
    RowState row = read.row;
    boolean forgotten =
        row.get(candidates.floor()).ordinal > 0 || row.blindThrough != Long.MIN_VALUE;
    if (read.window.kind() == Window.Kind.ANY && forgotten && !strict) {
      return false;
    }
    WrongRead wrong = new WrongRead(read, candidates, outbox.now);
    long fault = wrong.lastingFault();
    if (fault == 0 || fault != row.lastFault) {
      row.lastFault = fault;
      row.changed = true;
      outbox.reportRead(read.reader, wrong.finding());
    }
    return true;
  }

  /**
   * A scan with neither a snapshot nor a predicate lock can miss a row that moves in its index. And
   * a statement that waits for a row does not find it if it was deleted and inserted again.
   */
  private static boolean mayHaveMovedPastTheScan(Observation read) {
    if (!read.sawNoRow() || read.source == Observation.Source.IMPLIED || !isScanDisturbed(read)) {
      return false;
    }
    if (read.failed != null) {
      // A scan of versions that do not change under it misses nothing.
      return read.reader.rules.reads() != Rules.Reads.ROW_SNAPSHOT
          || read.op().type() != OperationType.SELECT
          || read.op().lock() != LockMode.NONE;
    }
    if (read.reader.rules.reads() == Rules.Reads.LONG_LOCK) {
      return false;
    }
    for (int i = read.row.size() - 1; i >= 0 && read.row.get(i).hi >= read.window.lo(); i--) {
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
      for (Pending writer = read.row.writers; writer != null; writer = writer.next) {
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
        && read.row.hasVersionSince(window.lo());
  }

  /** Whether any part of what was seen can have come from a write that may land at any time. */
  private static boolean fitsStray(Observation read) {
    for (Write stray : read.row.strays) {
      if (read.failed != null) {
        // Later writes may cover some of its columns, so it is harmless only if it decides alone.
        if (read.fits(stray) || read.row.table.touched(read.seen).size() > 1) {
          return true;
        }
        continue;
      }
      boolean overlaps = false;
      for (int column = 1; column < read.seen.length; column++) {
        Object held = stray.cell(column);
        Object seen = read.seen[column];
        overlaps |= held != null && seen != null;
        boolean mayBeAddedTo = read.own != null && read.own.cell(column) == Cell.UNKNOWN;
        if (held != null
            && seen != null
            && (seen == Cell.UNKNOWN || mayBeAddedTo || Cell.agrees(held, seen))) {
          return true;
        }
      }
      if (!overlaps && stray.absent() == read.sawNoRow()) {
        return true;
      }
    }
    return false;
  }

  /** The open transaction, the least by id, with a write that the read may have seen. */
  private @Nullable Transaction openWriterThatFits(Observation read) {
    Transaction found = null;
    for (Pending pending = read.row.writers; pending != null; pending = pending.next) {
      Transaction writer = pending.transaction;
      for (Pending.Change change = pending.newest(); change != null; change = change.earlier()) {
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
    if (candidates.fittingCount() == 1 && only.optional && !read.window.showsUncommitted()) {
      only.optional = false;
      only.hi = Math.min(only.hi, read.window.hi());
      only.witness = read.op();
      collector.changed(row, outbox.now);
      outbox.send(new Signal.Proven(outbox.now, requireNonNull(only.author).id()));
    }
    boolean learned = false;
    boolean wasUnknown =
        row.get(0).author == null && row.get(0).write.cell(Cell.EXISTENCE) == Cell.UNKNOWN;
    for (int column = 0; read.failed == null && column < read.seen.length; column++) {
      Object seen = read.seen[column];
      if (seen != null
          && seen != Cell.UNKNOWN
          && row.value(candidates.fitting(0), column, read.reader.id) == Cell.UNKNOWN) {
        Version source = onlySource(read, column, seen);
        if (source != null && source.write.cell(column) == Cell.UNKNOWN) {
          source.write.learn(column, seen);
          source.witness = read.op();
          learned = true;
        }
      }
    }
    Finding missed = learned && wasUnknown ? row.table.earlyScans.check(read, outbox.now) : null;
    if (missed != null) {
      outbox.report(missed);
    }
    if (learned) {
      row.table.index.add(row, candidates.floor());
      collector.changed(row, outbox.now);
    }
  }

  /** The one version from which the value seen can have come, if there is just one. */
  private @Nullable Version onlySource(Observation read, int column, Object seen) {
    Version only = null;
    for (int nth = 0; nth < candidates.fittingCount(); nth++) {
      for (Version source : read.row.sources(candidates.fitting(nth), column, read.reader.id)) {
        if (Cell.agrees(requireNonNull(source.write.cell(column)), seen)) {
          if (only != null && only != source) {
            return null;
          }
          only = source;
        }
      }
    }
    return only;
  }
}
