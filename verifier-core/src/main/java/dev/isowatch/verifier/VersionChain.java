package dev.isowatch.verifier;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The versions of one row that a read may still see, sorted by the earliest time of their commits.
 *
 * <p>That is the version order wherever {@link Version#precedes} says so, which is nearly always.
 * Where it does not, as between overlapping autocommit writes, or where a version is optional,
 * every answer here covers all the orders that are possible. A version holds only the columns that
 * it wrote; the others are looked up in older ones.
 */
class VersionChain {
  /** Beyond so many commits during one write, pruning may change how a wrong read is explained. */
  private static final int MOST_OVERTAKING = 256;

  private Version[] versions = new Version[2];
  private int size;

  /** How many of the versions are whole. */
  private int wholes;

  /**
   * The first version is whole, and the last says that the row exists. They spare a look at each.
   */
  private boolean firstIsWhole;

  private boolean lastExists;

  final int size() {
    return size;
  }

  final Version get(int index) {
    return versions[index];
  }

  /** Forgets every version. */
  final void reset(Version base) {
    versions = new Version[2];
    size = 0;
    wholes = 0;
    append(base);
  }

  final void append(Version version) {
    if (size == versions.length) {
      versions = Arrays.copyOf(versions, 2 * size);
    }
    wholes += version.write.whole ? 1 : 0;
    versions[size] = version;
    link(size++);
    firstIsWhole = size == 1 ? version.write.whole : firstIsWhole;
    lastExists = exists(version);
  }

  /**
   * Adds a version whose commit starts no earlier than any other's, and returns its index. That is
   * the end, unless an autocommit statement that began sooner must have waited for its lock.
   */
  final int install(Version version) {
    version.ordinal = versions[size - 1].ordinal + 1;
    append(version);
    int index = size - 1;
    // An optional version may never have committed, so it can delay no other.
    while (!version.optional
        && index > 1
        && version.precedes(versions[index - 1])
        && !versions[index - 1].precedes(version)) {
      versions[index] = versions[index - 1];
      versions[index].lo = version.lo;
      versions[index].ordinal++;
      version.ordinal--;
      versions[--index] = version;
    }
    for (int i = index; i < size; i++) {
      link(i);
    }
    lastExists = exists(versions[size - 1]);
    return index;
  }

  /** Whether the row is not known to exist. */
  final boolean isVacant() {
    return !lastExists && !exists(versions[size - 1]); // A read may have shown it since.
  }

  private static boolean exists(Version version) {
    return version.write.cell(Cell.EXISTENCE) == Cell.PRESENT;
  }

  private void link(int index) {
    long gate = versions[index].gate;
    versions[index].highestGate =
        index == 0 ? gate : Math.max(gate, versions[index - 1].highestGate);
  }

  /** The index of the last version whose commit may have taken effect by {@code time}, or -1. */
  final int lastBy(long time) {
    int low = 0;
    int high = size - 1;
    if (versions[high].lo <= time) {
      return high;
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (versions[middle].lo <= time) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low - 1;
  }

  /**
   * The index of the last version, up to {@code from}, that was certainly visible before a time.
   */
  final int lastCertainBefore(long time, int from) {
    int index = from;
    while (index >= 0 && (versions[index].optional || versions[index].hi >= time)) {
      index--;
    }
    return index;
  }

  /** Whether the version at {@code index} and all before it precede a commit that starts at lo. */
  final boolean allPrecede(int index, long lo) {
    return index < 0 || versions[index].highestGate < lo;
  }

  /**
   * Whether a column can be read as {@code seen} while the version at {@code index} is current.
   * Versions by {@code reader} do not count.
   */
  final boolean mayHold(int index, int column, Object seen, long reader) {
    Object own = versions[index].write.cell(column);
    if (own != null) {
      return Cell.agrees(own, seen);
    }
    for (Version source : sources(index, column, reader)) {
      if (Cell.agrees(requireNonNull(source.write.cell(column)), seen)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a write may store just what the row holds while the version at an index is current. */
  final boolean mayEqual(int index, Write write, long reader) {
    for (int column = 0; column < write.cells.length; column++) {
      Object cell = write.cells[column];
      if (cell != null && cell != Cell.UNKNOWN && !mayHold(index, column, cell, reader)) {
        return false;
      }
    }
    return true;
  }

  /** The one value that a column has while the version at {@code index} is current, or UNKNOWN. */
  final Object value(int index, int column, long reader) {
    Object value = versions[index].write.cell(column);
    if (value != null) {
      return value;
    }
    for (Version source : sources(index, column, reader)) {
      Object cell = requireNonNull(source.write.cell(column));
      if (value != null && !value.equals(cell)) {
        return Cell.UNKNOWN;
      }
      value = cell;
    }
    return value == null ? Cell.UNKNOWN : value;
  }

  /** The versions from which a column can come while the version at {@code index} is current. */
  final List<Version> sources(int index, int column, long reader) {
    Version current = versions[index];
    if (current.write.cell(column) != null) {
      return List.of(current);
    }
    List<Version> sources = new ArrayList<>(1);
    long hiddenBefore = Long.MIN_VALUE;
    for (int i = Math.max(index, lastBy(current.gate)); !allPrecede(i, hiddenBefore); i--) {
      Version source = versions[i];
      if (source.gate < hiddenBefore || source.write.cell(column) == null || source.isBy(reader)) {
        continue;
      }
      sources.add(source);
      if (!source.optional && source.precedes(current)) {
        hiddenBefore = Math.max(hiddenBefore, source.lo);
      }
    }
    return sources;
  }

  /**
   * Drops the versions of which no read from {@code horizon} on can see any column, but keeps
   * {@code history} of them whole, to say what a wrong read saw. Nothing is merged, so no answer
   * depends on when this runs.
   */
  final void prune(long horizon, int history, int columns) {
    int pivot = lastCertainBefore(horizon, size - 1);
    int oldestWhole = pivot - history;
    // A version whose lock came late may still be current, and then shows what lies beneath it.
    while (oldestWhole > Math.max(0, pivot - MOST_OVERTAKING)
        && !allPrecede(oldestWhole - 1, versions[pivot].lo)) {
      oldestWhole--;
    }
    if (oldestWhole < 1) {
      return;
    }
    int firstKept =
        hidesAllButTheFirst(oldestWhole, horizon, columns)
            ? keepOnlyTheFirst(oldestWhole)
            : keepWhatShows(oldestWhole, horizon, columns);
    int kept = size - firstKept;
    Version[] target = versions.length > 4 * kept ? new Version[2 * kept] : versions;
    System.arraycopy(versions, firstKept, target, 0, kept);
    Arrays.fill(target, kept, Math.min(size, target.length), null);
    versions = target;
    size = kept;
  }

  /**
   * The usual case, which needs no look at the older versions: one write covers every column that
   * is known.
   */
  private boolean hidesAllButTheFirst(int index, long horizon, int columns) {
    Version version = versions[index];
    boolean hides =
        wholes == 1
            && hides(index, index, horizon)
            && allPrecede(index - 1, version.lo)
            && firstIsWhole;
    for (int column = 0; hides && column < columns; column++) {
      hides = version.write.cell(column) != null;
    }
    return hides;
  }

  /**
   * Whether a version certainly came before every read that is left, and before every later version
   * that is kept whole. Otherwise one of those may still show a column from beneath it.
   */
  private boolean hides(int index, int oldestWhole, long horizon) {
    Version version = versions[index];
    return !version.optional
        && version.hi < horizon
        && version.gate < versions[Math.max(index + 1, oldestWhole)].lo;
  }

  private int keepOnlyTheFirst(int oldestWhole) {
    versions[oldestWhole - 1] = versions[0];
    return oldestWhole - 1;
  }

  /** Moves the versions to keep up to {@code oldestWhole}, and returns the index of the first. */
  private int keepWhatShows(int oldestWhole, long horizon, int columns) {
    long[] hiddenBefore = new long[columns];
    Arrays.fill(hiddenBefore, Long.MIN_VALUE);
    int firstKept = oldestWhole + 1;
    for (int i = oldestWhole; i >= 0; i--) {
      Version version = versions[i];
      boolean hides = hides(i, oldestWhole, horizon);
      boolean shows = false;
      for (int column = 0; column < columns; column++) {
        if (version.write.cell(column) != null) {
          shows |= version.gate >= hiddenBefore[column];
          hiddenBefore[column] =
              hides ? Math.max(hiddenBefore[column], version.lo) : hiddenBefore[column];
        }
      }
      // A whole version also holds the columns that nobody has named yet.
      if (shows
          || (version.write.whole && !hiddenByWhole(version, firstKept, oldestWhole, horizon))) {
        versions[--firstKept] = version;
      } else if (version.write.whole) {
        wholes--;
      }
    }
    firstIsWhole = versions[firstKept].write.whole;
    return firstKept;
  }

  private boolean hiddenByWhole(Version version, int from, int to, long horizon) {
    for (int i = from; i <= to; i++) {
      Version later = versions[i];
      if (later.write.whole && hides(i, to, horizon) && version.precedes(later)) {
        return true;
      }
    }
    return false;
  }
}
