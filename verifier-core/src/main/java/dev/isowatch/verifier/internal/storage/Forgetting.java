package dev.isowatch.verifier.internal.storage;

import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.ArrayList;
import java.util.List;

/**
 * Gives up what is known of a row when a write has no known place among its versions. The row is
 * then learned again from later reads, like one that is older than the trace.
 */
public final class Forgetting {
  private static final int MOST_UNPLACED = 16;

  private Forgetting() {}

  /** Makes a row unknown, after writes that may have gone on until {@code time}. */
  public static void forget(RowState row, long time, Outbox outbox) {
    if (outbox.replaying) {
      return;
    }
    row.unseenWritesUntil = Math.max(row.unseenWritesUntil, time);
    Version lastCertain =
        row.get(Math.max(0, row.lastCertainBefore(Long.MAX_VALUE, row.size() - 1)));
    for (int i = 0; i < row.size(); i++) {
      Version version = row.get(i);
      if (version.installedBy != Long.MAX_VALUE) {
        row.unseenWritesUntil = Math.max(row.unseenWritesUntil, version.installedBy);
      } else if (!version.precedes(lastCertain)) {
        keepUnplaced(row, version.write); // any other has landed by now, or never will
      }
    }
    row.changed = true;
    row.table.rowsUnknownUntil = Math.max(row.table.rowsUnknownUntil, row.unseenWritesUntil);
    row.table.dirtyReads.forget(row);
    row.reset(Version.unknown());
    row.table.index.replace(row, 0);
    row.readers = 0;
    if (row.subscribed) {
      row.subscribed = false;
      for (int word = 0; word < row.channels(); word++) {
        outbox.send(new Signal.Unsubscribe(row.channel + word));
      }
    }
  }

  /** Keeps a write that may land at any time. The oldest of too many is taken to be settled. */
  public static void addUnplaced(RowState row, Write write, Outbox outbox) {
    if (row.unplacedWrites.size() >= MOST_UNPLACED) {
      forget(row, outbox.now, outbox);
    }
    keepUnplaced(row, write);
  }

  private static void keepUnplaced(RowState row, Write write) {
    row.table.rowsUnknownUntil = Long.MAX_VALUE;
    List<Write> writes = new ArrayList<>(row.unplacedWrites);
    writes.add(write);
    row.unplacedWrites =
        List.copyOf(writes.subList(Math.max(0, writes.size() - MOST_UNPLACED), writes.size()));
    row.changed = true;
  }
}
