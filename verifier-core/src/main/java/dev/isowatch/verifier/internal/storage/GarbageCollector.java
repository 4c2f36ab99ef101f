package dev.isowatch.verifier.internal.storage;

import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.versions.DiscardedWrite;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import java.util.ArrayDeque;

/**
 * Drops what no open or future transaction can see: overwritten versions (Leopard's garbage
 * versions), aborted writes, index entries and deleted rows. Each write is queued once, so nothing
 * is ever scanned for garbage.
 */
public final class GarbageCollector {
  /** Overwritten versions kept for each row, to say what a stale read saw. */
  private static final int HISTORY = 3;

  /** The same where stale reads are legal; a read that is older still goes unchecked. */
  private static final int STALE_HISTORY = 16;

  /** Besides its history, a row has its first version and its newest, and one more may wait. */
  private static final int SLACK = 3;

  private static final int MOST_DISCARDED = 1024;

  /** How many later writes a row stays indexed under values that it no longer has. */
  private static final int INDEX_LOOK_BACK = 1024;

  private static final int LEAST_TOMBSTONES = 4096;

  public record Tombstone(Table table, String key) {}

  public final int history;
  public final RowQueue recent = new RowQueue();
  public final RowQueue retired = new RowQueue();
  public final ArrayDeque<Tombstone> tombstones = new ArrayDeque<>();

  /** The memory limit has collected what a read from before this time would need. */
  public long forcedHorizon = Long.MIN_VALUE;

  private final RowCache cache;
  private final Limits limits;
  private final Prefetcher prefetcher = new Prefetcher();

  public GarbageCollector(RowCache cache, Promises promises, Limits limits) {
    this.cache = cache;
    this.limits = limits;
    this.history = promises.allowsStaleReads() ? STALE_HISTORY : HISTORY;
  }

  /** Notes a change that leaves garbage once no transaction is as old as {@code time}. */
  public void changed(RowState row, long time) {
    row.changed = true;
    recent.add(row, time);
  }

  /** Collects what nothing that began at {@code horizon} or later needs. */
  public void collect(long horizon, long now) {
    sweep(Math.max(horizon, forcedHorizon));
    if (recent.size() > limits.recentVersions()) {
      forcedHorizon = Math.max(forcedHorizon, Math.min(now, recent.times()[recent.size() / 2]));
      sweep(forcedHorizon);
    }
    cache.evict();
  }

  private void sweep(long horizon) {
    for (int swept = 0; recent.size() > 0 && recent.firstTime() < horizon; swept++) {
      if (swept % Prefetcher.MOST_ROWS == 0 && recent.size() >= Prefetcher.MOST_ROWS) {
        prefetcher.queued(recent.rows(), history + SLACK, history);
      }
      RowState row = recent.remove();
      if (row.prunedAt != horizon) {
        row.prunedAt = horizon;
        prune(row, horizon);
      }
    }
    while (retired.size() > INDEX_LOOK_BACK) {
      long time = retired.firstTime();
      RowState row = retired.remove();
      int current = Math.max(0, row.lastCertainBefore(time, row.size() - 1));
      while (!row.allPrecede(current - 1, row.get(current).installedFrom)) {
        current--;
      }
      row.table.index.replace(row, current);
    }
    while (tombstones.size() > Math.max(LEAST_TOMBSTONES, limits.cachedRows())) {
      Tombstone tombstone = tombstones.remove();
      RowState row = cache.rowAsLeft(tombstone.table(), tombstone.key());
      if (row.isVacant()
          && row.pins == 0
          && row.unplacedWrites.isEmpty()
          && row.unseenWritesUntil < horizon
          && row.get(row.size() - 1).installedBy < horizon) {
        cache.drop(row);
      }
    }
  }

  private void prune(RowState row, long horizon) {
    if (row.size() > history + SLACK) {
      row.prune(horizon, history, row.table.columns().size());
      row.changed = true;
    }
    int old = row.discarded.size() - DiscardedWrite.HISTORY;
    if (old > 1) {
      row.discarded.subList(0, old).removeIf(each -> each.until() < horizon);
      if (row.discarded.size() > MOST_DISCARDED) {
        row.discarded
            .subList(0, Math.min(endless(row), row.discarded.size() - MOST_DISCARDED))
            .clear();
      }
      row.changed = true;
    }
    boolean vacant = row.isVacant();
    if (row.indexKeys.size() > (vacant ? 0 : row.table.index.signatures.size())) {
      retired.add(row, horizon);
    }
    if (vacant) {
      tombstones.add(new Tombstone(row.table, row.key));
    }
  }

  /** How many of the oldest discarded writes belong to a rollback that was never confirmed. */
  private static int endless(RowState row) {
    int count = 0;
    while (count < row.discarded.size() && row.discarded.get(count).until() == Long.MAX_VALUE) {
      count++;
    }
    return count;
  }
}
