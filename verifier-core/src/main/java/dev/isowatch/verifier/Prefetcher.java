package dev.isowatch.verifier;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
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
final class Prefetcher {
  static final int MOST_ROWS = 64;

  private final RowState[] rows = new RowState[MOST_ROWS];
  private final Version[] versions = new Version[MOST_ROWS];
  private final Row[] named = new Row[MOST_ROWS];
  private final @Nullable Object[] cells = new Object[MOST_ROWS];

  /** Keeps the compiler from dropping the loads. */
  long sum;

  /** Fetches the first row of each of at most {@link #MOST_ROWS} steps, if it is cached. */
  void steps(List<Step> steps, RowCache cache) {
    int count = 0;
    for (int i = 0; i < Math.min(steps.size(), MOST_ROWS); i++) {
      Operation op = steps.get(i).operation();
      List<Row> some = op.reads().isEmpty() ? op.writes() : op.reads();
      if (!some.isEmpty()) {
        named[count] = some.get(0);
        sum += named[count++].key().length();
      }
    }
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
   * Fetches the rows that a queue holds next, up to {@link #MOST_ROWS}, with the versions that
   * pruning looks at.
   */
  void queued(Collection<RowState> queue) {
    int count = 0;
    for (Iterator<RowState> each = queue.iterator(); each.hasNext() && count < MOST_ROWS; ) {
      rows[count++] = each.next();
    }
    newest(count);
    for (int i = 0; i < count; i++) {
      RowState row = rows[i];
      sum +=
          row.get(0).lo
              + row.get(Math.max(0, row.size() - 4)).lo
              + row.get(Math.max(0, row.size() - 5)).lo;
    }
    for (int i = 0; i < count; i++) {
      sum +=
          rows[i].get(0).write.step
              + rows[i].get(Math.max(0, rows[i].size() - 4)).write.cells.length;
    }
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
      total += versions[i].highestGate + rows[i].get(Math.max(0, rows[i].size() - 2)).highestGate;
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
