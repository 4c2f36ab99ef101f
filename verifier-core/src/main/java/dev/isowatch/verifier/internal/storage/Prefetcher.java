package dev.isowatch.verifier.internal.storage;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.versions.Author;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Weights;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Pulls rows into the processor's cache just before the checks need them. It changes nothing.
 *
 * <p>A row's newest value lies eight pointers deep, and one check after another waits for each in
 * turn: most of a shard's time went there. Following one pointer of many rows in a tight loop lets
 * the processor wait for them all at once. Java has no other way to ask for that.
 */
public final class Prefetcher {
  static final int MOST_ROWS = 64;

  private final RowState[] rows = new RowState[MOST_ROWS];
  private final Version[] versions = new Version[MOST_ROWS];
  private final Row[] named = new Row[MOST_ROWS];
  private final @Nullable Object[] cells = new Object[MOST_ROWS];

  /** Keeps the compiler from dropping the loads. */
  long sum;

  /** Fetches the first row of each of at most {@link #MOST_ROWS} steps, if it is cached. */
  public void steps(List<Step> steps, RowCache cache) {
    int count = 0;
    long total = 0;
    for (int i = 0; i < Math.min(steps.size(), MOST_ROWS); i++) {
      Operation op = steps.get(i).operation();
      List<Row> some = op.reads().isEmpty() ? op.writes() : op.reads();
      total += op.unknownTables().size();
      if (!some.isEmpty()) {
        named[count++] = some.get(0);
      }
    }
    for (int i = 0; i < count; i++) {
      total += Weights.bytes(named[i]) + named[i].key().length();
    }
    sum += total;
    int found = cache.peek(named, count, rows);
    newest(found);
    for (int i = 0; i < found; i++) {
      @Nullable Object[] all = versions[i].write.cells;
      cells[i] = all[all.length - 1];
    }
    for (int i = 0; i < found; i++) {
      sum += cells[i] instanceof String text ? text.length() : 0;
    }
  }

  /**
   * Fetches the rows that a queue holds next, up to {@link #MOST_ROWS}. For those with more than
   * {@code longest} versions, it also fetches the ones that pruning down to {@code history} looks
   * at.
   */
  void queued(Collection<RowState> queue, int longest, int history) {
    int count = 0;
    long total = 0;
    Iterator<RowState> each = queue.iterator();
    for (int i = 0; i < MOST_ROWS && each.hasNext(); i++) {
      RowState row = each.next();
      rows[count] = row;
      count += row.size() > longest ? 1 : 0;
      total += row.prunedAt + row.discarded.size();
    }
    for (int i = 0; i < count; i++) {
      versions[i] = rows[i].get(rows[i].size() - 1 - history);
    }
    for (int i = 0; i < count; i++) {
      RowState row = rows[i];
      total +=
          row.get(row.size() - 1).installedBy
              + row.get(row.size() - 2 - history).allPredecessorsCommittedBy;
      total += versions[i].write.step + row.get(row.size() - history).installedFrom;
    }
    for (int i = 0; i < count; i++) {
      total += versions[i].write.cells.length;
    }
    sum += total;
  }

  private void newest(int count) {
    long total = 0;
    for (int i = 0; i < count; i++) {
      total += rows[i].size() + rows[i].prunedAt + rows[i].discarded.size();
    }
    for (int i = 0; i < count; i++) {
      versions[i] = rows[i].get(rows[i].size() - 1);
    }
    for (int i = 0; i < count; i++) {
      total +=
          versions[i].allPredecessorsCommittedBy
              + rows[i].get(Math.max(0, rows[i].size() - 2)).allPredecessorsCommittedBy;
    }
    for (int i = 0; i < count; i++) {
      Author author = versions[i].author;
      total += versions[i].write.step + (author == null ? 0 : author.id());
    }
    for (int i = 0; i < count; i++) {
      total += versions[i].write.cells.length;
    }
    sum += total;
  }
}
