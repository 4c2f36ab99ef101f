package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.verifier.internal.predicates.Cell;
import org.jspecify.annotations.Nullable;

/**
 * The versions of a row that can be current during a read's window, and those of them that fit what
 * it saw: Leopard's candidate version set (Theorem 2). The paper sorts versions into five kinds, by
 * when each was installed:
 *
 * <pre>
 * window                                |--------|
 * garbage version   |--|                                   replaced before the window opened
 * pivot overlap            |------|                        may be later than the pivot
 * pivot version               |-----|                      the last one wholly before the window
 * overlap version                          |---------|     may be earlier than the read's instant
 * future version                                    |--|   installed after the window closed
 * </pre>
 *
 * <p>The three in the middle are the candidates. Two things differ from the paper. A version is
 * installed by its commit, not by its write. And a lock or a snapshot often orders two versions
 * whose commits overlap (see {@link Version#precedes}), which makes the earlier one garbage.
 *
 * <p>One instance is filled again for each read.
 */
public final class CandidateVersions {
  private final int history;
  private int[] possible = new int[8];
  private int[] fitting = new int[8];
  private int possibleCount;
  private int fittingCount;
  private int floor;

  public CandidateVersions(int history) {
    this.history = history;
  }

  public void find(Observation read) {
    RowState row = read.row;
    Window window = read.window;
    // Those after the last are future versions. A dirty read can see them before they commit.
    int last = window.showsUncommitted() ? row.size() - 1 : row.lastBy(window.hi());
    int pivot = Math.max(0, row.lastCertainBefore(window.lo(), last));
    floor = Math.max(0, pivot - history);
    boolean mayBeStale = window.kind() == Window.Kind.ANY;
    long pivotInstalledFrom = row.get(pivot).installedFrom;
    // Go back over the pivot overlap versions, until only garbage versions are left.
    int first = mayBeStale ? floor : pivot;
    while (!mayBeStale && !row.allPrecede(first - 1, pivotInstalledFrom)) {
      first--;
    }
    if (last - first >= possible.length) {
      possible = new int[2 * (last - first + 1)];
      fitting = new int[possible.length];
    }
    possibleCount = 0;
    fittingCount = 0;
    for (int index = first; index <= last; index++) {
      Version version = row.get(index);
      boolean garbage =
          !mayBeStale
              && (version.replacedBy < window.lo()
                  || (index < pivot && version.predecessorsCommittedBy < pivotInstalledFrom));
      boolean notYetWritten = window.showsUncommitted() && version.write.op.start() > window.hi();
      if (!garbage && !notYetWritten && !version.isBy(read.reader.id)) {
        possible[possibleCount++] = index;
        if (read.fits(index)) {
          fitting[fittingCount++] = index;
        }
      }
    }
  }

  public int possibleCount() {
    return possibleCount;
  }

  /** The index in the row's chain of the nth version that can be current, oldest first. */
  public int possible(int nth) {
    return possible[nth];
  }

  public int fittingCount() {
    return fittingCount;
  }

  public int fitting(int nth) {
    return fitting[nth];
  }

  /**
   * The index of the oldest version of which garbage collection has certainly kept every column.
   */
  public int floor() {
    return floor;
  }

  /** Whether the read fits a write that is laid over one of the versions that can be current. */
  public boolean fitUnder(Observation read, Write write) {
    if (write.op.start() > read.op().finish() || !read.fits(write)) {
      return false;
    }
    for (int nth = 0; nth < possibleCount; nth++) {
      if (read.fits(possible[nth], write)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Lets a read settle the order of commits that overlapped, and says whether it did.
   *
   * <pre>
   * T1  |- commit x=1 -|
   * T2     |- commit x=2 -|
   * R                        |- read x: 1 -|
   * </pre>
   *
   * <p>T2 had committed when R looked, and R did not find it. So no later read may find 2.
   */
  public boolean settleOrder(Observation read) {
    if (possibleCount == fittingCount || read.window.showsUncommitted()) {
      return false;
    }
    Version first = read.row.get(fitting[0]);
    long seenBy = Long.MIN_VALUE;
    for (int nth = 0; nth < fittingCount; nth++) {
      seenBy = Math.max(seenBy, read.row.get(fitting[nth]).installedBy);
    }
    seenBy = Math.min(seenBy, read.window.hi());
    boolean settled = false;
    for (int nth = 0; nth < possibleCount; nth++) {
      Version version = read.row.get(possible[nth]);
      if (version.installedBy < read.window.lo()
          && !version.unproven
          && !version.precedes(first)
          && seenBy < version.replacedBy
          && !read.fits(possible[nth])) {
        version.replacedBy = seenBy;
        settled = true;
      }
    }
    for (int nth = 0; settled && nth < fittingCount; nth++) {
      Version seen = read.row.get(fitting[nth]);
      seen.shownBy = seen.shownBy == null ? read.op() : seen.shownBy;
    }
    return settled;
  }

  /** The index of the last version that the read certainly came after, or -1. */
  public int lastCertainlySeen(RowState row) {
    Version first = row.get(fitting[0]);
    if (!first.unproven && (fittingCount == 1 || first.precedes(row.get(fitting[1])))) {
      return fitting[0];
    }
    for (int index = fitting[0] - 1; index >= floor; index--) {
      if (!row.get(index).unproven && row.get(index).precedes(first)) {
        return index;
      }
    }
    return -1;
  }

  /** The one version from which the value seen can have come, if there is just one. */
  public @Nullable Version onlySource(Observation read, int column, Object seen) {
    Version only = null;
    for (int nth = 0; nth < fittingCount; nth++) {
      for (Version source : read.sources(fitting[nth], column)) {
        if (Cell.agrees(requireNonNull(source.write.cell(column)), seen)) {
          if (only != null && only != source) {
            return null;
          }
          only = source;
        }
      }
    }
    return only;
  }
}
