package dev.isowatch.verifier.internal.storage;

import com.carrotsearch.hppc.LongArrayDeque;
import dev.isowatch.verifier.internal.versions.RowState;
import java.util.ArrayDeque;
import java.util.Collection;

/** A queue of rows, each with a time. The cache keeps a row while it is queued. */
public final class RowQueue {
  private final ArrayDeque<RowState> rows = new ArrayDeque<>();
  private final LongArrayDeque times = new LongArrayDeque();

  int size() {
    return rows.size();
  }

  public void add(RowState row, long time) {
    row.pins++;
    rows.add(row);
    times.addLast(time);
  }

  long firstTime() {
    return times.getFirst();
  }

  RowState remove() {
    times.removeFirst();
    RowState row = rows.remove();
    row.pins--;
    return row;
  }

  public Collection<RowState> rows() {
    return rows;
  }

  public long[] times() {
    return times.toArray();
  }
}
