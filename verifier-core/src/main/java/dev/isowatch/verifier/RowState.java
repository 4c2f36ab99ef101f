package dev.isowatch.verifier;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Step;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** All that a shard knows of one row: its versions, and who is writing or locking it. */
final class RowState extends VersionChain {
  final Table table;
  final String key;

  /** Names the row to the certifier. */
  final long channel;

  /** The table's epoch when the row was last used. */
  int epoch;

  /** A read from this time or earlier may have seen a write that the trace does not show. */
  long blindThrough = Long.MIN_VALUE;

  /** Writes that never committed, oldest first. */
  List<Discarded> discarded = List.of();

  /** Writes of unknown outcome whose place in the version order nothing bounds. */
  List<Write> strays = List.of();

  /** Reads of the newest version, each a dependency of whoever writes the next. */
  int readers;

  /** Some of those readers wait at the certifier for the next version. */
  boolean subscribed;

  /** Identifies the last wrong read reported, so that its echoes are not. */
  long lastFault;

  /** Its entries in the table's index, and those of them that the store has. */
  Set<String> indexKeys = Set.of();

  Set<String> storedIndexKeys = Set.of();

  // The rest follows from the open transactions, or concerns the cache, and is not stored.

  @Nullable Pending writers;
  @Nullable Lock sharedLocks;
  @Nullable Lock exclusiveLocks;
  int openGaps;

  /** While above zero, something refers to this object and the cache must keep it. */
  int pins;

  /** The last list of rows that a statement named it in, and where. */
  long list;

  int placeInList;

  /** The most bytes that a statement has shown of it, and what the cache counts it as. */
  int widestBytes;

  long weighedBytes;

  long prunedAt = Long.MIN_VALUE;
  boolean changed;
  boolean recentlyUsed;
  boolean stored;

  RowState(Table table, String key) {
    this.table = table;
    this.key = key;
    this.channel = Hashing.of(table.name, key);
  }

  /** Whether a read that looks at {@code time} or later can be judged. */
  boolean isKnownFrom(long time) {
    return openGaps == 0
        && table.openGaps == 0
        && (time > blindThrough || blindThrough == Long.MIN_VALUE);
  }

  /** Whether a version may have become visible at {@code time} or later. */
  boolean hasVersionSince(long time) {
    for (int index = size() - 1; index >= 0; index--) {
      if (get(index).hi >= time) {
        return true;
      }
      if (!get(index).optional && allPrecede(index - 1, get(index).lo)) {
        break;
      }
    }
    return false;
  }

  /** A column as a write found it once it had the row's lock, or UNKNOWN if that is not certain. */
  Object valueUnderLock(Transaction writer, Step write, int column) {
    int index = get(size() - 1).isBy(writer.id) ? size() - 2 : size() - 1;
    Version last = get(index);
    Operation op = write.operation();
    long stillLocked = writer.isAutocommit(write) ? op.start() : op.finish();
    boolean certain = !last.optional && last.gate < stillLocked && allPrecede(index - 1, last.lo);
    return certain && strays.isEmpty() && isKnownFrom(op.start())
        ? value(index, column, writer.id)
        : Cell.UNKNOWN;
  }

  /** The row as the version at {@code index} has it, in the columns of {@code seen}, for people. */
  String describe(int index, @Nullable Object[] seen, long reader) {
    Object existence = value(index, Cell.EXISTENCE, reader);
    if (existence == Cell.ABSENT) {
      return "no row";
    }
    StringJoiner text = new StringJoiner(", ", "{", "}").setEmptyValue("a row");
    for (int column : table.touched(seen)) {
      Object value = value(index, column, reader);
      text.add(table.columns().get(column) + "=" + (value == Cell.UNKNOWN ? "?" : value));
    }
    return Wording.shorten(text.toString());
  }
}
