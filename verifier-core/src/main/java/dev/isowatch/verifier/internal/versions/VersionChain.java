package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.verifier.internal.predicates.Cell;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The versions of one row that a read may still see, sorted by the earliest time of their commits.
 *
 * <p>That is the version order wherever {@link Version#precedes} says so, which is nearly always.
 * Where it does not, as between overlapping autocommit writes, or where a commit is unproven, every
 * answer here covers all the orders that are possible. A version holds only the columns that it
 * wrote; the others are looked up in older ones.
 */
public class VersionChain {
  /** Beyond so many commits during one write, pruning may change how a wrong read is explained. */
  private static final int MOST_OVERTAKING = 256;

  private Version[] versions = new Version[2];
  private int size;

  /** How many of the versions replace the row, as an insert or a delete does. */
  private int replacingVersions;

  // Copies of what the first and the last version say. Garbage collection asks for every row that
  // has changed, and following the pointers to those versions would miss the processor's cache.
  private boolean firstReplacesRow;
  private boolean lastExists;

  public final int size() {
    return size;
  }

  public final Version get(int index) {
    return versions[index];
  }

  /** Forgets every version. */
  public final void reset(Version base) {
    versions = new Version[2];
    size = 0;
    replacingVersions = 0;
    append(base);
  }

  public final void append(Version version) {
    if (size == versions.length) {
      versions = Arrays.copyOf(versions, 2 * size);
    }
    replacingVersions += version.write.replacesRow ? 1 : 0;
    versions[size] = version;
    link(size++);
    firstReplacesRow = size == 1 ? version.write.replacesRow : firstReplacesRow;
    lastExists = exists(version);
  }

  /**
   * Adds a version whose commit starts no earlier than any other's, and returns its index. That is
   * the end, unless an autocommit statement that began sooner must have waited for its lock.
   */
  public final int install(Version version) {
    version.ordinal = versions[size - 1].ordinal + 1;
    append(version);
    int index = size - 1;
    // An unproven version may never have committed, so it can delay no other.
    while (!version.unproven
        && index > 1
        && version.precedes(versions[index - 1])
        && !versions[index - 1].precedes(version)) {
      versions[index] = versions[index - 1];
      versions[index].installedFrom = version.installedFrom;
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

  /** Notes that the unproven version at an index had committed by a time. */
  public final void prove(int index, long time) {
    Version version = versions[index];
    version.unproven = false;
    version.installedBy = Math.min(version.installedBy, time);
    if (version.predecessorsCommittedBy == Long.MAX_VALUE) {
      version.predecessorsCommittedBy = time;
      link(index);
    }
  }

  /**
   * Takes out the last version if no lock or snapshot holds it in its place. Its commit has an
   * unknown outcome then, and may land after that of the version which is about to be added.
   */
  public final @Nullable Write takeUnplaced() {
    Version last = versions[size - 1];
    if (last.predecessorsCommittedBy != Long.MAX_VALUE) {
      return null;
    }
    versions = Arrays.copyOf(versions, --size);
    replacingVersions -= last.write.replacesRow ? 1 : 0;
    lastExists = exists(versions[size - 1]);
    return last.write;
  }

  /** Whether the row is not known to exist. */
  public final boolean isVacant() {
    return !lastExists && !exists(versions[size - 1]); // A read may have shown it since.
  }

  private static boolean exists(Version version) {
    return version.write.cell(Cell.EXISTENCE) == Cell.PRESENT;
  }

  private void link(int index) {
    long time = versions[index].predecessorsCommittedBy;
    versions[index].allPredecessorsCommittedBy =
        index == 0 ? time : Math.max(time, versions[index - 1].allPredecessorsCommittedBy);
  }

  /** The index of the last version whose commit may have taken effect by {@code time}, or -1. */
  public final int lastBy(long time) {
    int low = 0;
    int high = size - 1;
    if (versions[high].installedFrom <= time) {
      return high;
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (versions[middle].installedFrom <= time) {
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
  public final int lastCertainBefore(long time, int from) {
    int index = from;
    while (index >= 0 && (versions[index].unproven || versions[index].installedBy >= time)) {
      index--;
    }
    return index;
  }

  /** Whether the version at {@code index} and all before it precede a commit that starts at lo. */
  public final boolean allPrecede(int index, long lo) {
    return index < 0 || versions[index].allPredecessorsCommittedBy < lo;
  }

  /**
   * Whether a column can be read as {@code seen} while the version at {@code index} is current.
   * Versions by {@code reader} do not count, and {@code since} is as for {@link #sources}.
   */
  final boolean mayHold(int index, int column, Object seen, long reader, long since) {
    Object own = versions[index].write.cell(column);
    if (own != null) {
      return Cell.agrees(own, seen);
    }
    for (Version source : sources(index, column, reader, since)) {
      if (Cell.agrees(requireNonNull(source.write.cell(column)), seen)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a write may store just what the row holds while the version at an index is current. */
  public final boolean mayEqual(int index, Write write, long reader) {
    for (int column = 0; column < write.cells.length; column++) {
      Object cell = write.cells[column];
      if (cell != null
          && cell != Cell.UNKNOWN
          && !mayHold(index, column, cell, reader, Long.MIN_VALUE)) {
        return false;
      }
    }
    return true;
  }

  /** The one value that a column has while the version at {@code index} is current, or UNKNOWN. */
  public final Object value(int index, int column, long reader) {
    return value(index, column, reader, Long.MIN_VALUE);
  }

  /** The same from a time on, as for {@link #sources}. */
  public final Object value(int index, int column, long reader, long since) {
    Object value = versions[index].write.cell(column);
    if (value != null) {
      return value;
    }
    for (Version source : sources(index, column, reader, since)) {
      Object cell = requireNonNull(source.write.cell(column));
      if (value != null && !value.equals(cell)) {
        return Cell.UNKNOWN;
      }
      value = cell;
    }
    return value == null ? Cell.UNKNOWN : value;
  }

  /**
   * The versions from which a column can come while the version at {@code index} is current.
   *
   * @param since it is current at this time or later. So a version that had committed by then lies
   *     beneath it, even if their commits overlapped.
   */
  public final List<Version> sources(int index, int column, long reader, long since) {
    Version current = versions[index];
    if (current.write.cell(column) != null) {
      return List.of(current);
    }
    List<Version> sources = new ArrayList<>(1);
    long hiddenBefore = Long.MIN_VALUE;
    for (int i = Math.max(index, lastBy(current.predecessorsCommittedBy));
        !allPrecede(i, hiddenBefore);
        i--) {
      Version source = versions[i];
      if (source.predecessorsCommittedBy < hiddenBefore
          || source.write.cell(column) == null
          || source.isBy(reader)) {
        continue;
      }
      sources.add(source);
      if (!source.unproven && (source.precedes(current) || source.installedBy < since)) {
        hiddenBefore = Math.max(hiddenBefore, source.installedFrom);
      }
    }
    return sources;
  }

  /**
   * Drops the versions of which no read from {@code horizon} on can see any column, but keeps the
   * last {@code history} of those, to say what a wrong read saw. Nothing is merged, so no answer
   * depends on when this runs.
   */
  public final void prune(long horizon, int history, int columns) {
    int pivot = lastCertainBefore(horizon, size - 1);
    int oldestKept = pivot - history;
    // A version whose lock came late may still be current, and then shows what lies beneath it.
    while (oldestKept > Math.max(0, pivot - MOST_OVERTAKING)
        && !allPrecede(oldestKept - 1, versions[pivot].installedFrom)) {
      oldestKept--;
    }
    if (oldestKept < 1) {
      return;
    }
    int firstKept =
        hidesAllButTheFirst(oldestKept, horizon, columns)
            ? keepOnlyTheFirst(oldestKept)
            : keepWhatShows(oldestKept, horizon, columns);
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
        replacingVersions == 1
            && hides(index, index, horizon)
            && allPrecede(index - 1, version.installedFrom)
            && firstReplacesRow;
    for (int column = 0; hides && column < columns; column++) {
      hides = version.write.cell(column) != null;
    }
    return hides;
  }

  /**
   * Whether a version certainly came before every read that is left, and before every later version
   * that is kept in any case. Otherwise one of those may still show a column from beneath it.
   */
  private boolean hides(int index, int oldestKept, long horizon) {
    Version version = versions[index];
    return !version.unproven
        && version.installedBy < horizon
        && version.predecessorsCommittedBy
            < versions[Math.max(index + 1, oldestKept)].installedFrom;
  }

  private int keepOnlyTheFirst(int oldestKept) {
    versions[oldestKept - 1] = versions[0];
    return oldestKept - 1;
  }

  /** Moves the versions to keep up to {@code oldestKept}, and returns the index of the first. */
  private int keepWhatShows(int oldestKept, long horizon, int columns) {
    long[] hiddenBefore = new long[columns];
    Arrays.fill(hiddenBefore, Long.MIN_VALUE);
    int firstKept = oldestKept + 1;
    for (int i = oldestKept; i >= 0; i--) {
      Version version = versions[i];
      boolean hides = hides(i, oldestKept, horizon);
      boolean shows = false;
      for (int column = 0; column < columns; column++) {
        if (version.write.cell(column) != null) {
          shows |= version.predecessorsCommittedBy >= hiddenBefore[column];
          hiddenBefore[column] =
              hides ? Math.max(hiddenBefore[column], version.installedFrom) : hiddenBefore[column];
        }
      }
      // An insert or a delete also sets the columns that nobody has named yet.
      if (shows
          || (version.write.replacesRow
              && !hiddenByReplacement(version, firstKept, oldestKept, horizon))) {
        versions[--firstKept] = version;
      } else if (version.write.replacesRow) {
        replacingVersions--;
      }
    }
    firstReplacesRow = versions[firstKept].write.replacesRow;
    return firstKept;
  }

  private boolean hiddenByReplacement(Version version, int from, int to, long horizon) {
    for (int i = from; i <= to; i++) {
      Version later = versions[i];
      if (later.write.replacesRow && hides(i, to, horizon) && version.precedes(later)) {
        return true;
      }
    }
    return false;
  }
}
