package dev.isowatch.verifier.internal.mechanisms;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.explanations.WrongAggregate;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import dev.isowatch.verifier.internal.versions.Author;
import dev.isowatch.verifier.internal.versions.CandidateVersions;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Consistent read for a count or a sum, which does not say which rows it saw.
 *
 * <p>Each known row adds to the result an amount that depends on which of its candidate versions
 * was current. A shard adds up the least and the greatest amounts, and the certifier adds up the
 * shards:
 *
 * <pre>
 *   R counts v > 0          |-----------|
 *   x: v=1           |--|                       adds 1
 *   y: v=0, then v=1 |--|      |- commit -|     adds 0 or 1
 * </pre>
 *
 * <p>A count of 0 is a violation. One of 1 is the least possible, so R did not see y's commit and
 * comes before it. And R comes before whichever write takes x out of the condition.
 */
public final class AggregateRead {
  private final Outbox outbox;
  private final CandidateVersions candidates;
  private final Transaction reader;
  private final Step step;
  private final Window window;
  private final Condition condition;
  private final @Nullable Object[] uses;
  private final Total count = new Total();
  private final TreeSet<String> certainKeys = new TreeSet<>();
  private final int summed;
  private @Nullable Total sum;
  private boolean whole;

  /** The bounds of a count or a sum, while rows are being added. */
  private static final class Total {
    BigDecimal low = BigDecimal.ZERO;
    BigDecimal high = BigDecimal.ZERO;
    final List<Signal> ifLow = new ArrayList<>();
    final List<Signal> ifHigh = new ArrayList<>();

    Signal.Counted.Bounds bounds() {
      return new Signal.Counted.Bounds(low, high, ifLow, ifHigh);
    }
  }

  /** With {@code whole}, the rows to be added are all that the shard has of the table. */
  public AggregateRead(
      Outbox outbox, int history, Transaction reader, Step step, Table table, boolean whole) {
    Predicate predicate = requireNonNull(step.operation().predicate());
    Predicate.Unlisted result = requireNonNull(predicate.unlisted());
    this.outbox = outbox;
    this.candidates = new CandidateVersions(history);
    this.reader = reader;
    this.step = step;
    this.window = Window.of(reader, step);
    this.condition = table.index.condition(predicate.where());
    this.uses = table.marks(result.uses());
    this.summed = result.sum() == null ? Cell.EXISTENCE : table.column(result.uses().get(0));
    this.sum = result.sum() == null ? null : new Total();
    this.whole = whole;
  }

  /** Adds a row that the statement does not list. */
  public void add(RowState row) {
    Observation read = Observation.notReturned(reader, step, row, window, condition);
    if (!canJudge(read)) {
      count.high = count.high.add(BigDecimal.ONE);
      sum = null;
      whole = false;
      return;
    }
    candidates.find(read);
    int size = candidates.possibleCount();
    BigDecimal[] fewest = new BigDecimal[size];
    BigDecimal[] most = new BigDecimal[size];
    BigDecimal[] lowest = new BigDecimal[size];
    BigDecimal[] highest = new BigDecimal[size];
    for (int nth = 0; nth < size; nth++) {
      IntFunction<Object> cells = read.cells(candidates.possible(nth));
      boolean in = condition.holds(cells);
      boolean out = !in && condition.fails(cells);
      fewest[nth] = in ? BigDecimal.ONE : BigDecimal.ZERO;
      most[nth] = out ? BigDecimal.ZERO : BigDecimal.ONE;
      BigDecimal value =
          sum == null || out || cells.apply(summed) == Cell.NULL
              ? BigDecimal.ZERO
              : Cell.number(cells.apply(summed));
      if (value == null) {
        sum = null;
      } else {
        lowest[nth] = in ? value : value.min(BigDecimal.ZERO);
        highest[nth] = in ? value : value.max(BigDecimal.ZERO);
      }
    }
    order(read, nth -> true, outbox::send);
    if (add(count, read, fewest, most).signum() > 0
        && certainKeys.add(row.key)
        && certainKeys.size() > WrongAggregate.ROWS_NAMED) {
      certainKeys.pollLast();
    }
    if (sum != null) {
      add(sum, read, lowest, highest);
    }
  }

  /** The shard's part, once all rows are added. */
  public Signal.Counted part() {
    Operation op = step.operation();
    return new Signal.Counted(
        op.finish(),
        reader.id,
        step.index(),
        op.withRows(List.of(), List.of()),
        whole,
        count.bounds(),
        sum == null ? null : sum.bounds(),
        List.copyOf(certainKeys));
  }

  /** A scan without a snapshot may miss a row that changes under it, or meet it twice. */
  private static boolean canJudge(Observation read) {
    RowState row = read.row;
    return row.isKnownFrom(read.window.lo())
        && row.unplacedWrites.isEmpty()
        && !row.table.deletions.any()
        && !read.mayShowDeletedRow()
        && (read.own != null || read.window.isSnapshot() || !row.hasVersionSince(read.window.lo()));
  }

  /** Adds the bounds that each candidate gives, and returns the least. */
  private BigDecimal add(Total total, Observation read, BigDecimal[] lows, BigDecimal[] highs) {
    BigDecimal low = Collections.min(Arrays.asList(lows));
    BigDecimal high = Collections.max(Arrays.asList(highs));
    total.low = total.low.add(low);
    total.high = total.high.add(high);
    if (lows.length > 1 && low.compareTo(high) < 0) {
      order(read, nth -> lows[nth].compareTo(low) == 0, total.ifLow::add);
      order(read, nth -> highs[nth].compareTo(high) == 0, total.ifHigh::add);
    }
    return low;
  }

  /**
   * Orders the read against the nearest writes that change its result, given which candidates it
   * may have seen.
   */
  private void order(Observation read, IntPredicate maySee, Consumer<Signal> out) {
    RowState row = read.row;
    int[] seen =
        IntStream.range(0, candidates.possibleCount())
            .filter(maySee)
            .map(candidates::possible)
            .toArray();
    if (read.own != null || !isCertainOrder(row, candidates.floor())) {
      return;
    }
    int first = seen[0];
    int last = seen[seen.length - 1];
    constrain(read, first, last, out);
    if (!reader.terms.inGraph()) {
      return;
    }
    for (int index = first; index > candidates.floor(); index--) {
      if (changes(row, index, condition, uses) == Change.CERTAIN) {
        Author author = requireNonNull(row.get(index).author);
        edge(
            Dependency.PREDICATE_WR,
            row,
            index,
            author.certified() && reader.terms.certified(),
            out);
        break;
      }
    }
    // A database's certifier does not follow a reader's edge through a weaker level's write.
    boolean certified = reader.certifies(step);
    for (int index = first + 1; index < row.size(); index++) {
      certified &= requireNonNull(row.get(index).author).certified();
      if (index > last && changes(row, index, condition, uses) == Change.CERTAIN) {
        edge(Dependency.PREDICATE_RW, row, index, certified, out);
        break;
      }
    }
  }

  private static boolean isCertainOrder(RowState row, int from) {
    for (int index = from; index < row.size(); index++) {
      if (row.get(index).unproven
          || (index > from && !row.allPrecede(index - 1, row.get(index).installedFrom))) {
        return false;
      }
    }
    return true;
  }

  /** Places the snapshot among the commits that overlap it. */
  private void constrain(Observation read, int first, int last, Consumer<Signal> out) {
    if (!window.isSnapshot()) {
      return;
    }
    RowState row = read.row;
    Moment snapshot = Moment.snapshot(window, reader.id, step, false);
    Version seen = row.get(first);
    if (seen.author != null && seen.installedBy >= window.lo()) {
      out.accept(
          new Signal.Constraint(
              outbox.now,
              Moment.commit(seen),
              snapshot,
              Signal.Constraint.Cause.SEEN,
              seen.write.op,
              read.op(),
              row.table.name,
              row.key));
    }
    Version unseen = last + 1 < row.size() ? row.get(last + 1) : null;
    if (unseen != null && unseen.installedFrom <= window.hi() && !unseen.isBy(reader.id)) {
      out.accept(
          new Signal.Constraint(
              outbox.now,
              snapshot,
              Moment.commit(unseen),
              Signal.Constraint.Cause.UNSEEN,
              read.op(),
              unseen.write.op,
              row.table.name,
              row.key));
    }
  }

  private void edge(
      Dependency kind, RowState row, int index, boolean certified, Consumer<Signal> out) {
    Version version = row.get(index);
    Author author = requireNonNull(version.author);
    if (author.inGraph() && author.id() != reader.id && outbox.wants(certified)) {
      out.accept(
          kind.isAnti()
              ? new Signal.Edge(
                  kind,
                  reader.id,
                  step.index(),
                  author.id(),
                  version.write.step,
                  certified,
                  false,
                  row.table.name,
                  row.key)
              : new Signal.Edge(
                  kind,
                  author.id(),
                  version.write.step,
                  reader.id,
                  step.index(),
                  certified,
                  false,
                  row.table.name,
                  row.key));
    }
  }

  /** Whether a version changes what its row adds to an aggregate. */
  enum Change {
    NONE,
    POSSIBLE,
    CERTAIN
  }

  static Change changes(RowState row, int index, Condition condition, @Nullable Object[] uses) {
    Version version = row.get(index);
    Write write = version.write;
    if (!write.replacesRow
        && !write.setsAnyOf(condition.columns)
        && !write.setsAnyOf(uses)
        && !ColumnDependencies.creates(row, index)) {
      return Change.NONE;
    }
    if (!row.unplacedWrites.isEmpty()) {
      return Change.POSSIBLE; // one of those may lie beneath it
    }
    IntFunction<Object> after = column -> row.value(index, column, Transaction.NOBODY);
    boolean follows =
        !row.get(index - 1).unproven && row.allPrecede(index - 1, version.installedFrom);
    IntFunction<Object> before =
        write.first.type() == OperationType.INSERT
            ? column -> Cell.ABSENT
            : follows
                ? column -> row.value(index - 1, column, Transaction.NOBODY)
                : column -> Cell.UNKNOWN;
    boolean was = condition.holds(before);
    boolean is = condition.holds(after);
    if (was && is) {
      return write.setsAnyOf(uses) ? Change.CERTAIN : Change.NONE;
    }
    boolean wasNot = condition.fails(before);
    boolean isNot = condition.fails(after);
    return (was && isNot) || (wasNot && is)
        ? Change.CERTAIN
        : wasNot && isNot ? Change.NONE : Change.POSSIBLE;
  }
}
