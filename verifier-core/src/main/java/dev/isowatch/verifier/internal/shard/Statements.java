package dev.isowatch.verifier.internal.shard;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.mechanisms.CheckResult;
import dev.isowatch.verifier.internal.mechanisms.ConsistentRead;
import dev.isowatch.verifier.internal.mechanisms.MutualExclusion;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.Deltas;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs the checks of each statement when the trace has reached its finish. */
final class Statements {
  private static final Object[] PRESENT = {Cell.PRESENT};
  private static final Object[] ABSENT = {Cell.ABSENT};

  private final Scans scans;
  private final Outbox outbox;
  private final RowCache cache;
  private final ConsistentRead consistentRead;
  private final MutualExclusion mutualExclusion;
  private final GapCauses gapCauses;

  /** Numbers the lists of rows, so that a row can tell that it is in the current one. */
  private long list;

  Statements(
      Scans scans,
      Outbox outbox,
      RowCache cache,
      ConsistentRead consistentRead,
      MutualExclusion mutualExclusion,
      GapCauses gapCauses) {
    this.scans = scans;
    this.outbox = outbox;
    this.cache = cache;
    this.consistentRead = consistentRead;
    this.mutualExclusion = mutualExclusion;
    this.gapCauses = gapCauses;
  }

  void finish(Transaction transaction, Step step) {
    Operation op = step.operation();
    if (op.type().isEnd()) {
      checkAtCommit(transaction);
      return;
    }
    long firstList = list + 1;
    boolean judged = !op.unfollowed();
    if (!judged) {
      outbox.unchecked(step, outbox.causes.unfollowed(op));
    }
    if (!op.reads().isEmpty()) {
      judged &= checkReads(transaction, step);
    }
    if (!op.writes().isEmpty()) {
      judged &= checkWrites(transaction, step);
    }
    if (op.predicate() != null && !outbox.replaying) {
      judged &= scans.check(transaction, step, op.predicate(), firstList, judged);
    }
    if (op.predicate() != null || op.predicateLock() != null) {
      mutualExclusion.lockPredicate(transaction, step);
    }
    outbox.tally.judged += judged && op.type() != OperationType.DDL ? 1 : 0;
    outbox.tally.reads += Tally.isRead(op) && !step.isFurtherPart() ? 1 : 0;
  }

  /** Checks a read that has waited for a writer's end. */
  void resume(Observation read) {
    cache.row(read.row.table, read.row.key); // a gap may have closed meanwhile
    if (consistentRead.check(read) == CheckResult.UNCHECKED
        && read.source == Observation.Source.RETURNED) {
      outbox.unchecked(read.step, whyUnjudged(read));
    }
  }

  /** Works out, off the common path, why {@link ConsistentRead} could not judge a read. */
  private UncheckedCause whyUnjudged(Observation read) {
    RowState row = read.row;
    UncheckedCause.Kind kind;
    if (!knowsSnapshot(read.step)) {
      kind = UncheckedCause.Kind.UNKNOWN_SNAPSHOT;
    } else if (!consistentRead.canJudge(read.reader, read.window)) {
      kind = UncheckedCause.Kind.MEMORY_LIMIT;
    } else if (!row.isKnownFrom(read.window.lo())) {
      return gapCauses.explain(row.table.name, row.key, read.window.lo());
    } else if (!row.unplacedWrites.isEmpty()) {
      return UncheckedCause.of(UncheckedCause.Kind.UNKNOWN_COMMIT);
    } else if (read.op().keyless()) {
      return new UncheckedCause(
          UncheckedCause.Kind.UNFOLLOWED,
          Unfollowed.KEYLESS.code(),
          outbox.causes.unfollowed(read.op()).sql());
    } else {
      kind =
          read.window.kind() == Window.Kind.ANY
              ? UncheckedCause.Kind.OLD_VERSION
              : UncheckedCause.Kind.UNEXPLAINED;
    }
    return outbox.causes.of(kind, read.op());
  }

  private boolean checkReads(Transaction reader, Step step) {
    List<Row> rows = step.operation().reads();
    Window window = Window.of(reader, step);
    boolean judged = true;
    list++;
    for (int i = 0; i < rows.size(); i++) {
      Row seen = rows.get(i);
      RowState row = cache.row(seen);
      mutualExclusion.lockRead(reader, step, row, seen.state() == Row.State.PRESENT);
      Observation read = Observation.returned(reader, step, row, window, seen);
      if (!outbox.replaying
          && !isRepeat(read, rows, i)
          && (!knowsSnapshot(step) || consistentRead.check(read) == CheckResult.UNCHECKED)) {
        judged = false;
        outbox.unchecked(step, whyUnjudged(read));
      }
      read.teachOwnWrite();
      keepLearned(reader, row, read.own);
    }
    return judged;
  }

  private boolean checkWrites(Transaction writer, Step step) {
    Operation op = step.operation();
    List<Row> rows = op.writes();
    boolean implies = impliesRead(op) && writer.rules.locksWholeRows();
    boolean judged = true;
    list++;
    for (int i = 0; i < rows.size(); i++) {
      Row written = rows.get(i);
      RowState row = cache.row(written);
      if (written.state() == Row.State.UNKNOWN) {
        judged = false;
        outbox.unchecked(step, outbox.causes.unfollowed(op));
        continue;
      }
      Deltas.resolveUnderLock(writer, step, row, written);
      if (writer.ended && Deltas.has(written)) {
        keepLearned(writer, row, writer.ownWrite(row, step.index() + 1));
      }
      mutualExclusion.lockWrite(writer, step, row);
      if (!outbox.replaying && (implies || rows.size() > 1)) {
        Observation read = implied(writer, step, row);
        if (!isRepeat(read, rows, i) && implies) {
          // The write is judged by its lock even where the row's past is not known.
          consistentRead.check(read);
        }
      }
      row.list = list;
      row.placeInList = i;
    }
    return judged;
  }

  /**
   * Passes on what was learned of a write that is a version already, as in autocommit. After a
   * restore, the row and the transaction each have a copy of it.
   */
  private void keepLearned(Transaction writer, RowState row, @Nullable Write own) {
    if (own == null || !writer.ended || outbox.replaying) {
      return;
    }
    long committedFrom = requireNonNull(writer.end).operation().start();
    for (int i = row.size() - 1; i > 0 && row.get(i).installedFrom >= committedFrom; i--) {
      Write copy = row.get(i).write;
      if (row.get(i).isBy(writer.id) && copy.step == own.step) {
        copy.learnFrom(own);
        row.changed = true;
      }
    }
  }

  private static boolean impliesRead(Operation op) {
    return (op.type() == OperationType.INSERT || op.type() == OperationType.DELETE)
        && !op.keyless();
  }

  /** Without locks, a database need only check that a row is absent or present when it commits. */
  static boolean checksAtCommit(Transaction writer) {
    return !writer.rules.locksWholeRows()
        && writer.outcome == Transaction.Outcome.COMMITTED
        && writer.steps.stream()
            .anyMatch(
                step ->
                    impliesRead(step.operation())
                        || step.operation().writes().stream().anyMatch(Deltas::has));
  }

  private void checkAtCommit(Transaction writer) {
    for (int i = 0; !outbox.replaying && i < writer.writes.size(); i++) {
      Deltas.resolveAtCommit(writer.writes.get(i));
    }
    for (Step step : writer.steps) {
      if (!outbox.replaying
          && impliesRead(step.operation())
          && requireNonNull(writer.releaseOf(step)).operation().type().isEnd()) {
        for (Row written : step.operation().writes()) {
          if (written.state() != Row.State.UNKNOWN) {
            consistentRead.check(implied(writer, step, cache.row(written)));
          }
        }
      }
    }
  }

  static Observation implied(Transaction writer, Step step, RowState row) {
    Operation op = step.operation();
    Window window =
        writer.rules.locksWholeRows() || writer.end == null
            ? Window.latest(op)
            : Window.wholeLife(writer, op);
    return new Observation(
        writer,
        step,
        row,
        window,
        Observation.Source.IMPLIED,
        op.type() == OperationType.INSERT ? ABSENT : PRESENT,
        null);
  }

  private boolean isRepeat(Observation read, List<Row> rows, int place) {
    RowState row = read.row;
    if (row.list == list) {
      consistentRead.checkRepeat(read, rows.get(row.placeInList), rows.get(place));
      return true;
    }
    row.list = list;
    row.placeInList = place;
    return false;
  }

  static boolean knowsSnapshot(Step step) {
    return step.transaction().snapshot() != TransactionContext.Snapshot.UNKNOWN;
  }
}
