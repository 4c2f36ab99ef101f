package dev.isowatch.verifier.internal.mechanisms;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.profiles.Demands;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Constraint.Cause;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import dev.isowatch.verifier.internal.versions.Author;
import dev.isowatch.verifier.internal.versions.CandidateVersions;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.PredicateIndex;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Deduces what reads and writes of one row say of the order of transactions: edges for the
 * dependency graph, and constraints between instants where the intervals leave the order open.
 *
 * <p>The version that replaces what a read saw may come much later. The shard does not keep the
 * reader till then. It subscribes it to the row at the certifier, which alone knows how long that
 * transaction can still be part of a cycle, and the next writer notifies the subscribers.
 *
 * <p>The wr and rw edges of a row that was read are here only for a database's certifier. A model
 * gets those of {@link ColumnDependencies}.
 */
public final class Dependencies {
  /** The bit of a row's existence among a signal's columns. */
  private static final long EXISTENCE = 1L << Cell.EXISTENCE;

  private final Outbox outbox;
  private final FirstUpdaterWins firstUpdaterWins;
  private final MutualExclusion mutualExclusion;
  private final boolean strict;

  /** The model asks which very writes a read saw. */
  private final boolean needsSources;

  /** Null without a model. */
  private final @Nullable ColumnDependencies byColumn;

  public Dependencies(Promises promises, Outbox outbox, MutualExclusion mutualExclusion) {
    this.mutualExclusion = mutualExclusion;
    this.outbox = outbox;
    this.firstUpdaterWins = new FirstUpdaterWins(outbox);
    this.strict = promises.demands().order() == Demands.Order.REAL_TIME;
    this.needsSources = promises.demands().visibility() != Demands.Visibility.FREE;
    this.byColumn = promises.model() == null ? null : new ColumnDependencies(outbox);
  }

  /**
   * A read comes after the earliest version that fits, and before the successor of the latest.
   *
   * <pre>
   * versions   x=1 by T1    x=2 by T2    x=2 by T3    x=4 by T4
   * R reads x: 2            |---- either fits ----|
   * </pre>
   *
   * <p>Whichever R saw, it comes after T2 (wr) and before T4 (rw). Nothing orders it against T3.
   */
  void ofRead(Observation read, CandidateVersions candidates) {
    if (read.own != null || read.source == Observation.Source.IMPLIED) {
      return; // its own write orders it
    }
    int seen = candidates.lastCertainlySeen(read.row);
    if (read.unmetCondition == null && candidates.fittingCount() > 1) {
      outbox.tally.uncertain++;
    } else if (read.unmetCondition == null && seen >= 0 && read.row.get(seen).author != null) {
      outbox.tally.deduced++;
    }
    if (seen >= 0) {
      afterSeen(read, seen, candidates);
    }
    if (needsSources && read.unmetCondition == null) {
      requireNonNull(byColumn).afterSources(read, candidates);
    }
    beforeUnseen(read, candidates);
  }

  /**
   * A scan that missed a row which was changing under it breaks no promise. But it has acted as if
   * it had seen one of the versions that do not match, so for a model it comes before the next.
   */
  void ofDisturbedScan(Observation read, CandidateVersions candidates) {
    RowState row = read.row;
    int next =
        candidates.fittingCount() == 0
            ? row.size()
            : candidates.fitting(candidates.fittingCount() - 1) + 1;
    if (byColumn == null
        || next == row.size()
        || read.unmetCondition == null
        || read.window.kind() != Window.Kind.ROW) {
      return;
    }
    Version version = row.get(next);
    Author author = requireNonNull(version.author);
    if (author.inGraph()
        && !version.unproven
        && !read.fits(next)
        && row.allPrecede(next - 1, version.installedFrom)) {
      edge(
          Dependency.PREDICATE_RW,
          read.reader.id,
          read.step.index(),
          author.id(),
          version.write.step,
          false,
          false,
          row);
    }
  }

  private void afterSeen(Observation read, int index, CandidateVersions candidates) {
    RowState row = read.row;
    int floor = candidates.floor();
    Version seen = row.get(index);
    Window window = read.window;
    if (seen.author == null) {
      return;
    }
    if (window.isSnapshot() && seen.installedBy >= window.lo()) {
      outbox.constrain(
          Moment.commit(seen), snapshotOf(read), Cause.SEEN, seen.write.op, read.op(), row);
    } else if (window.kind() == Window.Kind.ROW && seen.installedBy >= window.hi()) {
      outbox.constrain(
          Moment.commit(seen),
          endOf(read, Moment.Kind.FINISH, window.hi()),
          Cause.SEEN,
          seen.write.op,
          read.op(),
          row);
    }
    if (read.unmetCondition == null) {
      if (seen.author.certified() && read.reader.terms.certified()) {
        edgeToReader(Dependency.WR, seen, read, false);
      }
      if (byColumn != null) {
        byColumn.afterSeen(read, index, floor);
      }
      return;
    }
    // A predicate read depends only on the write that took the row out of the predicate.
    for (int i = index;
        i > floor && !row.get(i).unproven && row.get(i - 1).precedes(row.get(i));
        i--) {
      // Where the order before it is open, an earlier write may have been the one.
      if (!read.fits(i - 1)
          && !row.get(i - 1).unproven
          && row.allPrecede(i - 2, row.get(i - 1).installedFrom)) {
        boolean exact =
            needsSources && candidates.fittingCount() == 1 && candidates.fitting(0) == i;
        edgeToReader(Dependency.PREDICATE_WR, row.get(i), read, exact);
        return;
      }
    }
  }

  private void edgeToReader(Dependency kind, Version version, Observation read, boolean exact) {
    Author author = version.author;
    if (author != null && author.inGraph() && read.reader.terms.inGraph()) {
      boolean certified = author.certified() && read.reader.terms.certified();
      edge(
          kind,
          author.id(),
          version.write.step,
          read.reader.id,
          read.step.index(),
          certified,
          exact,
          read.row);
    }
  }

  private void beforeUnseen(Observation read, CandidateVersions candidates) {
    RowState row = read.row;
    int first = candidates.fitting(0);
    int last = candidates.fitting(candidates.fittingCount() - 1);
    long fittingCommittedBy = Long.MIN_VALUE;
    for (int nth = 0; nth < candidates.fittingCount(); nth++) {
      fittingCommittedBy =
          Math.max(fittingCommittedBy, row.get(candidates.fitting(nth)).predecessorsCommittedBy);
    }
    long unseenAfter =
        read.window.showsUncommitted()
            ? fittingCommittedBy
            : Math.min(fittingCommittedBy, read.window.hi());
    // A database's certifier does not follow a reader's edge through a weaker level's write.
    boolean certified =
        read.reader.certifies(read.step) && row.allPrecede(first - 1, row.get(first).installedFrom);
    Version next = null;
    boolean allowed = true;
    for (int index = first + 1;
        index < row.size() && (next == null || !next.precedes(row.get(index)));
        index++) {
      Version version = row.get(index);
      certified &= requireNonNull(version.author).certified();
      if (index > last && version.installedFrom > unseenAfter) {
        boolean replaces = read.unmetCondition == null || !read.fits(index);
        if (!version.isBy(read.reader.id)) {
          boolean adjacent = index == first + 1 && first == last;
          allowed &= unseen(read, index, replaces, certified, adjacent) != CheckResult.VIOLATED;
        }
        next = next == null && replaces && !version.unproven ? version : next;
      }
    }
    if (next == null && read.unmetCondition == null) {
      row.readers++;
      row.changed = true;
      if (certified) {
        row.subscribed = true;
        outbox.send(
            new Signal.Subscribe(
                row.channel,
                read.reader.id,
                read.step.index(),
                ColumnDependencies.writesAfter(read, unseenAfter),
                read.columns(),
                certified,
                first == row.size() - 1));
      }
    }
    if (byColumn != null && read.unmetCondition == null && allowed) {
      byColumn.beforeUnseen(read, last, unseenAfter);
    }
  }

  /** Orders a read before a version that it did not see, unless that already breaks a promise. */
  private CheckResult unseen(
      Observation read, int index, boolean replaces, boolean certified, boolean adjacent) {
    Version version = read.row.get(index);
    Window window = read.window;
    if (window.isSnapshot() && version.installedFrom <= window.hi()) {
      outbox.constrain(
          snapshotOf(read),
          Moment.commit(version),
          Cause.UNSEEN,
          read.op(),
          version.write.op,
          read.row);
    } else if (window.kind() == Window.Kind.ROW && version.installedFrom <= window.lo()) {
      outbox.constrain(
          endOf(read, Moment.Kind.START, window.lo()),
          Moment.commit(version),
          Cause.UNSEEN,
          read.op(),
          version.write.op,
          read.row);
    }
    if (!replaces) {
      return CheckResult.PASSED;
    }
    if (firstUpdaterWins.checkLockingRead(read, version) == CheckResult.VIOLATED
        || mutualExclusion.checkAgainstNextWrite(read, version) == CheckResult.VIOLATED) {
      return CheckResult.VIOLATED;
    }
    Author author = requireNonNull(version.author);
    outbox.tally.deduced++;
    if (strict
        && !version.unproven
        && version.installedBy < read.reader.begin
        && (read.unmetCondition != null || ColumnDependencies.conflicts(read, index, index - 1))) {
      outbox.reportIfCommitted(read.reader, staleInRealTime(read, version));
      return CheckResult.VIOLATED;
    }
    boolean promised = certified && read.conflictsWith(version.write);
    if (author.inGraph()
        && read.reader.terms.inGraph()
        && (promised || read.unmetCondition != null)) {

      Dependency kind = read.unmetCondition == null ? Dependency.RW : Dependency.PREDICATE_RW;
      edge(
          kind,
          read.reader.id,
          read.step.index(),
          author.id(),
          version.write.step,
          promised,
          adjacent && read.unmetCondition == null,
          read.row);
    }
    return CheckResult.PASSED;
  }

  /** The shard reports this itself, since the certifier may have collected the writer long ago. */
  private Finding staleInRealTime(Observation read, Version version) {
    Proof proof = Proof.timed();
    String table = read.row.table.name;
    String key = read.row.key;
    String reader = read.op().transaction();
    String writer = version.write.op.transaction();
    proof.because(
        proof.transaction(read.op())
            + " comes before "
            + proof.transaction(version.write.op)
            + ", because "
            + proof.cite(read.op())
            + " "
            + Wording.saw(read.op(), table, key)
            + ", and "
            + proof.cite(version.write.op)
            + " "
            + Wording.wrote(version.write.op, table, key)
            + " in a later version.");
    proof.because(
        "But "
            + proof.cite(requireNonNull(version.author).end())
            + " had taken effect before "
            + proof.transaction(read.op())
            + " began at "
            + proof.time(read.reader.begin)
            + ", so no serial order agrees with real time.");
    proof.edge(new Finding.Edge(reader, writer, "rw", proof.row(table, key)));
    proof.edge(new Finding.Edge(writer, reader, "realtime", ""));
    return proof.conclude(Mechanism.SC, "stale read", "G-single-realtime", outbox.now);
  }

  /** A new version comes after the ones before it, and after those who read them. */
  public void ofVersion(Transaction writer, RowState row, int index) {
    Version version = row.get(index);
    long coveredBefore = Long.MIN_VALUE;
    for (int i = index - 1; !row.allPrecede(i, coveredBefore); i--) {
      Version earlier = row.get(i);
      if (earlier.author == null || earlier.predecessorsCommittedBy < coveredBefore) {
        continue;
      }
      if (!earlier.precedes(version)) {
        outbox.tally.uncertain++;
        continue;
      }
      if (firstUpdaterWins.checkWrite(writer, row, earlier, version) != CheckResult.VIOLATED) {
        overwrite(row, earlier, version);
      }
      coveredBefore =
          earlier.unproven ? coveredBefore : Math.max(coveredBefore, earlier.installedFrom);
    }
    for (int i = index + 1; i < row.size(); i++) {
      overwrite(row, version, row.get(i));
    }
    if (writer.rules.locksWholeRows() && index > 0) {
      afterLockWait(row, row.get(index - 1), version);
    }
    replaceReads(writer, row, index);
    enterPredicates(writer, row, index);
  }

  /**
   * A write that was granted its lock comes after the last holder's commit, even if it is undone.
   */
  public void ofDiscarded(Transaction writer, RowState row, Version discarded) {
    for (int i = row.lastBy(discarded.predecessorsCommittedBy);
        i >= 0 && row.get(i).installedBy >= writer.begin;
        i--) {
      Version earlier = row.get(i);
      if (earlier.author != null && !earlier.isBy(writer.id) && earlier.precedes(discarded)) {
        if (firstUpdaterWins.checkWrite(writer, row, earlier, discarded) != CheckResult.VIOLATED) {
          afterLockWait(row, earlier, discarded);
        }
        if (!earlier.unproven) {
          return;
        }
      }
    }
  }

  private void overwrite(RowState row, Version earlier, Version later) {
    Author first = requireNonNull(earlier.author);
    Author second = requireNonNull(later.author);
    outbox.tally.deduced++;
    if (first.inGraph() && second.inGraph()) {
      edge(
          Dependency.WW,
          first.id(),
          earlier.write.step,
          second.id(),
          later.write.step,
          first.certified() && second.certified(),
          false,
          row);
    }
    Moment commit = earlier.installedBy >= second.end().start() ? Moment.commit(later) : null;
    if (commit != null) {
      outbox.constrain(
          Moment.commit(earlier), commit, Cause.OVERWRITTEN, earlier.write.op, later.write.op, row);
    }
  }

  /** The lock came free only once its holder's commit was visible. */
  private void afterLockWait(RowState row, Version earlier, Version later) {
    Operation write = later.write.first;
    // A commit that may not have happened does not show that its writer came second.
    if (earlier.author != null
        && !later.unproven
        && earlier.precedes(later)
        && earlier.installedFrom <= write.finish()
        && earlier.installedBy > write.finish()) {
      Moment granted =
          Moment.fixed(
              Moment.Kind.FINISH,
              write.finish(),
              requireNonNull(later.author).id(),
              Moment.WHOLE_TRANSACTION,
              write);
      outbox.constrain(
          Moment.commit(earlier), granted, Cause.LOCK_PASSED_ON, earlier.write.op, write, row);
    }
  }

  private void replaceReads(Transaction writer, RowState row, int index) {
    Version version = row.get(index);
    Author author = requireNonNull(version.author);
    Write write = version.write;
    if (row.subscribed && !author.inGraph()) {
      row.subscribed = false;
      outbox.send(new Signal.Unsubscribe(row.channel));
    } else if (row.subscribed) {
      // Readers go on waiting for a commit that may overtake this, and a model's for their columns.
      row.subscribed =
          version.unproven
              || !writer.rules.ordersWriters()
              || (byColumn != null && !write.replacesRow);
      long columns = write.columns() | (ColumnDependencies.creates(row, index) ? EXISTENCE : 0);
      outbox.send(
          notification(row.channel, Dependency.RW, row, version, columns, author.certified()));
      if (byColumn != null) {
        replaceModelsReads(row, version);
      }
    }
    if (!version.unproven) {
      outbox.tally.deduced += row.readers;
      row.readers = 0;
    }
  }

  /** Reaches the readers that the write's first 64 columns do not. */
  private void replaceModelsReads(RowState row, Version version) {
    Write write = version.write;
    if (!write.replacesRow && !write.listsColumns()) {
      // It may have touched any column, and every reader depends on existence.
      outbox.send(notification(row.channel, Dependency.RW, row, version, EXISTENCE, false));
    }
    for (int word = 1; word < row.channels(); word++) {
      long columns =
          write.replacesRow || !write.listsColumns() ? -1 : Cell.columns(write.cells, word);
      if (columns != 0) {
        outbox.send(notification(row.channel + word, Dependency.RW, row, version, columns, false));
      }
    }
  }

  private void enterPredicates(Transaction writer, RowState row, int index) {
    Version version = row.get(index);
    Author author = requireNonNull(version.author);
    if (row.table.index.watches.isEmpty() || !author.inGraph()) {
      return;
    }
    Version before = row.get(index - 1);
    boolean certified =
        author.certified()
            && (before.author == null || before.author.certified() || before.write.absent());
    IntFunction<Object> cells = column -> row.value(index, column, Transaction.NOBODY);
    IntFunction<Object> cellsBefore = column -> row.value(index - 1, column, Transaction.NOBODY);
    Set<PredicateIndex.Watch> watches = row.table.index.watches.near(cells);
    if (row.table.index.watchesAggregates) {
      watches.addAll(row.table.index.watches.near(cellsBefore));
    }
    for (PredicateIndex.Watch watch : watches) {
      Condition condition = watch.condition();
      if (watch.uses() != null) {
        changeAggregate(writer, row, index, watch, certified);
        continue;
      }
      // A version that may never have committed does not show that the row matched already.
      boolean doubtful =
          before.unproven
              && (before.write.replacesRow || version.write.setsAnyOf(condition.columns));
      if (condition.holds(cells) && (doubtful || !condition.holds(cellsBefore))) {
        long columns = version.write.columns();
        outbox.send(
            notification(
                watch.channel(), Dependency.PREDICATE_RW, row, version, columns, certified));
      }
    }
    IntFunction<Object> certainlyBefore = before.unproven ? column -> Cell.UNKNOWN : cellsBefore;
    if (outbox.wants(certified)
        && row.table.index.undecided.includes(version.write, cells, certainlyBefore)) {
      outbox.unchecked(writer.step(version.write.step), UncheckedCause.Kind.PREDICATE_UNDECIDED);
    }
  }

  private void changeAggregate(
      Transaction writer, RowState row, int index, PredicateIndex.Watch watch, boolean certified) {
    Version version = row.get(index);
    AggregateRead.Change change =
        AggregateRead.changes(row, index, watch.condition(), requireNonNull(watch.uses()));
    if (change == AggregateRead.Change.CERTAIN) {
      outbox.send(
          notification(
              watch.channel(),
              Dependency.PREDICATE_RW,
              row,
              version,
              version.write.columns(),
              certified));
    } else if (change == AggregateRead.Change.POSSIBLE && outbox.wants(certified)) {
      outbox.unchecked(writer.step(version.write.step), UncheckedCause.Kind.PREDICATE_UNDECIDED);
    }
  }

  private static Signal notification(
      long channel,
      Dependency kind,
      RowState row,
      Version version,
      long columns,
      boolean certified) {
    Version before = row.get(row.size() - 2);
    boolean adjacent =
        kind == Dependency.RW
            && before != version
            && !before.unproven
            && row.allPrecede(row.size() - 2, version.installedFrom);
    return new Signal.Notify(
        channel,
        kind,
        requireNonNull(version.author).id(),
        version.write.step,
        kind == Dependency.RW ? version.installedFrom : version.write.first.start(),
        columns,
        certified,
        adjacent,
        kind == Dependency.RW && !version.unproven,
        row.table.name,
        row.key);
  }

  private void edge(
      Dependency kind,
      long from,
      int fromStep,
      long to,
      int toStep,
      boolean certified,
      boolean adjacent,
      RowState row) {
    if (outbox.wants(certified)) {
      outbox.send(
          new Signal.Edge(
              kind, from, fromStep, to, toStep, certified, adjacent, row.table.name, row.key));
    }
  }

  private static Moment snapshotOf(Observation read) {
    return Moment.snapshot(read.window, read.reader.id, read.step, false);
  }

  private static Moment endOf(Observation read, Moment.Kind kind, long time) {
    return Moment.fixed(kind, time, read.reader.id, read.step.index(), read.op());
  }
}
