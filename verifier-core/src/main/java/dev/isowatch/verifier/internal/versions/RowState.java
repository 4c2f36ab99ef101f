package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.encoding.Hashing;
import dev.isowatch.verifier.internal.predicates.Cell;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** All that a shard knows of one row: its versions, and who is writing or locking it. */
public final class RowState extends VersionChain {
  public final Table table;
  public final String key;

  /** Names the row to the certifier. */
  public final long channel;

  /** The table's epoch when the row was last used. */
  public int epoch;

  /** A read from this time or earlier may have seen a write that the trace does not show. */
  public long unseenWritesUntil = Long.MIN_VALUE;

  /** Writes that never committed, oldest first. */
  public List<DiscardedWrite> discarded = List.of();

  /**
   * Writes whose commit has an unknown outcome and no place among the versions: it may land at any
   * time, even after later writes.
   */
  public List<Write> unplacedWrites = List.of();

  /** Reads of the newest version, each a dependency of whoever writes the next. */
  public int readers;

  /** Some of those readers wait at the certifier for the next version. */
  public boolean subscribed;

  /** Identifies the last wrong read reported, so that its echoes are not. */
  public long lastWrongRead;

  /** Its entries in the table's index, and those of them that the store has. */
  public Set<String> indexKeys = Set.of();

  public Set<String> storedIndexKeys = Set.of();

  // The rest follows from the open transactions, or concerns the cache, and is not stored.

  public @Nullable PendingWrites writers;
  public @Nullable Lock sharedLocks;
  public @Nullable Lock exclusiveLocks;
  public int openGaps;

  /** While above zero, something refers to this object and the cache must keep it. */
  public int pins;

  /** The last list of rows that a statement named it in, and where. */
  public long list;

  public int placeInList;

  /** The most bytes that a statement has shown of it, and what the cache counts it as. */
  public int widestBytes;

  public long weighedBytes;

  public long prunedAt = Long.MIN_VALUE;
  public boolean changed;
  public boolean recentlyUsed;
  public boolean stored;

  public RowState(Table table, String key) {
    this.table = table;
    this.key = key;
    this.channel = Hashing.of(table.name, key);
  }

  /** Whether a read that looks at {@code time} or later can be judged. */
  public boolean isKnownFrom(long time) {
    return openGaps == 0
        && !table.hasOpenGap()
        && (time > unseenWritesUntil || unseenWritesUntil == Long.MIN_VALUE);
  }

  /** Whether an open transaction besides this one has written it. */
  public boolean hasOtherWriter(Transaction transaction) {
    return writers != null && (writers.transaction != transaction || writers.next != null);
  }

  /** Whether a version may have become visible at {@code time} or later. */
  public boolean hasVersionSince(long time) {
    return hasVersionBetween(time, Long.MAX_VALUE);
  }

  /** Whether a version may have become visible from {@code time} to {@code until}. */
  public boolean hasVersionBetween(long time, long until) {
    for (int index = lastBy(until); index >= 0; index--) {
      if (get(index).installedBy >= time) {
        return true;
      }
      if (!get(index).unproven && allPrecede(index - 1, get(index).installedFrom)) {
        break;
      }
    }
    return false;
  }

  /** A column as a write found it once it had the row's lock, or UNKNOWN if that is not certain. */
  public Object valueUnderLock(Transaction writer, Step write, int column) {
    int index = get(size() - 1).isBy(writer.id) ? size() - 2 : size() - 1;
    Version last = get(index);
    Operation op = write.operation();
    long stillLocked = writer.isAutocommit(write) ? op.start() : op.finish();
    boolean certain =
        !last.unproven
            && last.predecessorsCommittedBy < stillLocked
            && allPrecede(index - 1, last.installedFrom);
    return certain && unplacedWrites.isEmpty() && isKnownFrom(op.start())
        ? value(index, column, writer.id)
        : Cell.UNKNOWN;
  }

  /** How many channels the row has at the certifier: one for each 64 columns. */
  public int channels() {
    return (table.columns().size() + Long.SIZE - 1) / Long.SIZE;
  }
}
