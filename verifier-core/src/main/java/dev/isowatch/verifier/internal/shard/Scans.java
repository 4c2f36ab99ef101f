package dev.isowatch.verifier.internal.shard;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.mechanisms.AggregateRead;
import dev.isowatch.verifier.internal.mechanisms.ConsistentRead;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.PendingWrites;
import dev.isowatch.verifier.internal.versions.PredicateIndex;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Window;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks what a statement with a predicate says of the rows that it does not list. */
final class Scans {
  /**
   * A count of a table that is known whole looks at each of its rows, if a shard has no more than
   * this.
   */
  private static final int MOST_KNOWN_WHOLE = 1000;

  private final int shard;
  private final Outbox outbox;
  private final RowCache cache;
  private final ConsistentRead consistentRead;
  private final GapCauses gapCauses;
  private final int history;

  Scans(
      int shard,
      Outbox outbox,
      RowCache cache,
      ConsistentRead consistentRead,
      GapCauses gapCauses,
      int history) {
    this.shard = shard;
    this.outbox = outbox;
    this.cache = cache;
    this.consistentRead = consistentRead;
    this.gapCauses = gapCauses;
    this.history = history;
  }

  /**
   * Returns whether the predicate could be judged.
   *
   * @param firstList the rows that the statement lists are in this list or a later one
   * @param rowsJudged those rows could all be judged
   */
  boolean check(
      Transaction reader, Step step, Predicate predicate, long firstList, boolean rowsJudged) {
    Table table = cache.table(predicate.table());
    Condition condition = table.index.condition(predicate.where());
    Window window = Window.of(reader, step);
    UncheckedCause obstacle = obstacle(reader, step, table, window);
    if (obstacle != null) {
      outbox.unchecked(step, obstacle);
      if (predicate.unlisted() != null) {
        outbox.send(new AggregateRead(outbox, history, reader, step, table, false).part());
      }
      return false;
    }
    boolean judged = condition.understood;
    if (predicate.unlisted() != null) {
      judged &= checkAggregate(reader, step, table, condition, firstList);
    } else if (!step.operation().unfollowed()) {
      // A statement that was not followed may not list all the rows that it read.
      judged &= checkUnreturned(reader, step, table, condition, firstList);
      if (rowsJudged && !table.isKnownWhole() && listsWholeTable(reader, step, table, condition)) {
        table.listedWhole = new Table.Interval(window.lo(), step.operation().finish());
      }
    }
    if (reader.terms.inGraph()) {
      subscribe(reader, step, table.index.watch(predicate, shard), window);
    }
    if (!condition.understood) {
      outbox.unchecked(step, UncheckedCause.Kind.PREDICATE_NOT_UNDERSTOOD);
    }
    return judged;
  }

  private @Nullable UncheckedCause obstacle(
      Transaction reader, Step step, Table table, Window window) {
    if (!Statements.knowsSnapshot(step)) {
      return outbox.causes.of(UncheckedCause.Kind.UNKNOWN_SNAPSHOT, step.operation());
    }
    if (table.hasOpenGap()
        || (table.unseenWritesUntil != Long.MIN_VALUE && window.lo() <= table.unseenWritesUntil)) {
      return gapCauses.explain(table.name, null, window.lo());
    }
    return consistentRead.canJudge(reader, window)
        ? null
        : outbox.causes.of(UncheckedCause.Kind.MEMORY_LIMIT, step.operation());
  }

  private void subscribe(Transaction reader, Step step, PredicateIndex.Watch watch, Window window) {
    long columns =
        Cell.columns(watch.condition().columns)
            | (watch.uses() == null ? 0 : Cell.columns(watch.uses()));
    outbox.send(
        new Signal.Subscribe(
            watch.channel(),
            reader.id,
            step.index(),
            window.showsUncommitted() ? window.hi() : Long.MIN_VALUE,
            reader.rules.conflicts() == Rules.Conflicts.ROW ? -1 : columns,
            reader.certifies(step),
            false));
  }

  private boolean checkUnreturned(
      Transaction reader, Step step, Table table, Condition condition, long firstList) {
    Window window = Window.of(reader, step);
    if (!reader.rules.judgesOnlyCommitted()) {
      table.earlyScans.add(
          step.operation(),
          Math.max(window.hi(), step.operation().finish()),
          window.showsUncommitted());
    }
    // In the graph, any later write may be a phantom that the undecided part would have matched.
    boolean leftOpen = condition.partial && reader.terms.inGraph();
    for (RowState row : withOwnRows(cache.near(table, condition), reader, table)) {
      if (row.list < firstList) {
        // A row that cannot be judged is like one whose columns are unknown: it proves nothing.
        Observation read = Observation.notReturned(reader, step, row, window, condition);
        leftOpen = leftOpen || (condition.partial && consistentRead.isLeftOpen(read));
        consistentRead.check(read);
      }
    }
    if (leftOpen) {
      outbox.unchecked(step, UncheckedCause.Kind.PREDICATE_PARTIAL);
    }
    return !leftOpen;
  }

  private static boolean listsWholeTable(
      Transaction reader, Step step, Table table, Condition condition) {
    return step.operation().type() == OperationType.SELECT
        && !step.operation().keyless()
        && condition.coversTable()
        && Window.of(reader, step).isSnapshot()
        && !reader.rules.judgesOnlyCommitted()
        && !reader.hasGaps
        && reader.writes.stream().noneMatch(own -> own.row.table == table);
  }

  private boolean checkAggregate(
      Transaction reader, Step step, Table table, Condition condition, long firstList) {
    Window window = Window.of(reader, step);
    // Such a count may include any write, or proves nothing until its transaction commits.
    if (window.showsUncommitted() || reader.rules.judgesOnlyCommitted()) {
      outbox.unchecked(
          step,
          new UncheckedCause(
              UncheckedCause.Kind.UNFOLLOWED,
              Unfollowed.AGGREGATE.code(),
              outbox.causes.unfollowed(step.operation()).sql()));
      return false;
    }
    boolean whole =
        table.isKnownWhole()
            && window.lo() > requireNonNull(table.listedWhole).to()
            && !reader.hasGaps;
    Set<RowState> rows = cache.near(table, whole ? table.index.condition("TRUE") : condition);
    if (whole && rows.size() > MOST_KNOWN_WHOLE) {
      table.listedWhole = null;
    }
    AggregateRead aggregate = new AggregateRead(outbox, history, reader, step, table, whole);
    for (RowState row : withOwnRows(rows, reader, table)) {
      if (row.list < firstList) {
        aggregate.add(row);
      }
    }
    outbox.send(aggregate.part());
    if (condition.partial) {
      outbox.unchecked(step, UncheckedCause.Kind.PREDICATE_PARTIAL);
    }
    return !condition.partial;
  }

  private Set<RowState> withOwnRows(Set<RowState> rows, Transaction reader, Table table) {
    for (PendingWrites own : reader.writes) {
      if (own.row.table == table) {
        rows.add(cache.row(table, own.row.key));
      }
    }
    return rows;
  }
}
