package dev.isowatch.verifier.internal.mechanisms;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Predicate;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import dev.isowatch.verifier.internal.versions.CandidateVersions;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Deduces the wr and rw edges that a model judges: those between a read of a row and a write that
 * shares a column with it. If T1 reads a price and T2 changes the stock of the same row, either
 * order gives the same results, so a model must not order them. A read or write that does not say
 * which columns it touched may have touched any.
 *
 * <p>A database's certifier makes its promise by row, so {@link Dependencies} gives it edges of its
 * own. The edges from here are never certified, and that is how the certifier tells the two apart.
 *
 * <p>A signal has room for 64 columns. A wider row has one more channel for each further 64.
 */
final class ColumnDependencies {
  private final Outbox outbox;

  ColumnDependencies(Outbox outbox) {
    this.outbox = outbox;
  }

  /** The read comes after the last write of its columns, up to the version that it has seen. */
  void afterSeen(Observation read, int seen, int floor) {
    RowState row = read.row;
    for (int index = seen; index >= 0; index--) {
      Version version = row.get(index);
      boolean certain = index == seen || (!version.unproven && version.precedes(row.get(seen)));
      if (version.author != null && certain && conflicts(read, index, floor)) {
        send(
            Dependency.WR,
            version.author.id(),
            version.write.step,
            read.reader.id,
            read.step.index(),
            row);
        return;
      }
    }
  }

  /**
   * Names the very writes whose values the read returned. The edge of {@link #afterSeen} says less:
   * the read may have seen a later write of the same value, and nothing of that edge's writer.
   */
  void afterSources(Observation read, CandidateVersions candidates) {
    List<Version> sources = new ArrayList<>(1);
    // Every write shows that its row exists, so only absence points to one of them.
    int first = read.sawNoRow() ? Cell.EXISTENCE : Cell.EXISTENCE + 1;
    for (int column = first; column < read.seen.length; column++) {
      Object seen = read.seen[column];
      Version source =
          seen == null || seen == Cell.UNKNOWN ? null : candidates.onlySource(read, column, seen);
      if (source != null
          && source.author != null
          && !source.unproven
          && !sources.contains(source)) {
        sources.add(source);
        outbox.send(
            new Signal.Edge(
                Dependency.WR,
                source.author.id(),
                source.write.step,
                read.reader.id,
                read.step.index(),
                false,
                true,
                read.row.table.name,
                read.row.key));
      }
    }
  }

  /**
   * The read comes before the first write of its columns that it cannot have seen.
   *
   * @param last the index of the latest version that fits the read
   * @param unseenAfter the read has not seen a later version whose commit started after this
   */
  void beforeUnseen(Observation read, int last, long unseenAfter) {
    RowState row = read.row;
    Version next = null;
    for (int index = last + 1;
        index < row.size() && (next == null || !next.precedes(row.get(index)));
        index++) {
      Version version = row.get(index);
      if (version.installedFrom <= unseenAfter) {
        continue;
      }
      // Its own write is ordered before the later ones, whatever their columns.
      boolean own = version.isBy(read.reader.id);
      boolean conflicts = !own && conflicts(read, index, last);
      if (conflicts) {
        long writer = requireNonNull(version.author).id();
        send(Dependency.RW, read.reader.id, read.step.index(), writer, version.write.step, row);
      }
      next = next == null && (own || conflicts) && !version.unproven ? version : next;
    }
    if (next == null || next.predecessorsCommittedBy >= outbox.now) {
      subscribe(read, writesAfter(read, unseenAfter));
    }
  }

  /**
   * After when a commit that is still to come must start, to replace what a read saw. A dirty read
   * can see a write whose commit is still under way, and another commit may yet overtake that.
   */
  static long writesAfter(Observation read, long unseenAfter) {
    return read.window.showsUncommitted() ? unseenAfter : Long.MIN_VALUE;
  }

  /** Whether a read depends on what the version at an index wrote. */
  static boolean conflicts(Observation read, int index, int floor) {
    Write write = read.row.get(index).write;
    return write.replacesRow
        || write.setsAnyOf(read.seen)
        || write.setsAnyOf(predicateColumns(read))
        || !write.listsColumns()
        || (index > floor && creates(read.row, index))
        || !ListedColumns.areAll(read);
  }

  /** Whether the version is an upsert that certainly found no row. */
  static boolean creates(RowState row, int index) {
    return row.get(index - 1).write.absent() && !row.get(index - 1).unproven;
  }

  private void subscribe(Observation read, long writesAfter) {
    RowState row = read.row;
    @Nullable Object[] tested = predicateColumns(read);
    boolean byColumn = ListedColumns.areAll(read);
    row.subscribed = true;
    row.changed = true;
    for (int word = 0; word < (byColumn ? row.channels() : 1); word++) {
      long columns = byColumn ? Cell.columns(read.seen, word) | Cell.columns(tested, word) : -1;
      if (columns != 0) {
        outbox.send(
            new Signal.Subscribe(
                row.channel + word,
                read.reader.id,
                read.step.index(),
                writesAfter,
                columns,
                false,
                false));
      }
    }
  }

  private static @Nullable Object[] predicateColumns(Observation read) {
    Predicate predicate = read.op().predicate();
    Table table = read.row.table;
    return predicate != null && predicate.table().equals(table.name)
        ? table.index.condition(predicate.where()).columns
        : read.seen;
  }

  private void send(Dependency kind, long from, int fromStep, long to, int toStep, RowState row) {
    outbox.send(
        new Signal.Edge(kind, from, fromStep, to, toStep, false, false, row.table.name, row.key));
  }
}
