package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.verifier.internal.predicates.Cell;
import org.jspecify.annotations.Nullable;

/**
 * A committed write of a row, or the row as it was before the trace. It became visible at some
 * instant from {@link #installedFrom} to {@link #installedBy}: Leopard's version installation time
 * interval (Definition 1).
 */
public final class Version {
  private static final Operation BEFORE_THE_TRACE =
      Operation.builder("", "", "", OperationType.NOTE, Long.MIN_VALUE, Long.MIN_VALUE).build();

  /** Null for the row as it was before the trace. */
  public final @Nullable Author author;

  public final Write write;

  /**
   * Any version that precedes this one had committed by then. That is when its lock was granted, or
   * its snapshot taken under first committer wins, or else when its commit finished. It orders
   * versions whose commits overlap:
   *
   * <pre>
   * T1  |- write x -|  |--------- commit ---------|
   * T2            |------ write x ------|  |- commit -|
   * </pre>
   *
   * <p>T1 had the lock before T2's commit began, so T2's version cannot be the earlier one.
   */
  public long predecessorsCommittedBy;

  public long installedFrom;
  public long installedBy;

  /** A read has shown that by this time another version had replaced it. */
  public long replacedBy = Long.MAX_VALUE;

  /** Its commit's outcome is unknown, and no read of this row has shown it. */
  public boolean unproven;

  /** It held locks on its columns alone, which order it only among writes of those. */
  public boolean lockedColumns;

  /**
   * The latest {@link #predecessorsCommittedBy} of this and all earlier versions. It tells a search
   * backwards where to stop.
   */
  public long allPredecessorsCommittedBy;

  /** How many versions of the row came before it, collected ones included. */
  public int ordinal;

  /**
   * The last read that showed something that the write does not: a value, that it committed, or
   * that it outlasted another.
   */
  public @Nullable Operation shownBy;

  public Version(
      @Nullable Author author,
      Write write,
      long installedFrom,
      long installedBy,
      long predecessorsCommittedBy) {
    this.author = author;
    this.write = write;
    this.installedFrom = installedFrom;
    this.installedBy = installedBy;
    this.predecessorsCommittedBy = predecessorsCommittedBy;
  }

  /** A row of which nothing is known. */
  public static Version unknown(@Nullable Object[] cells) {
    Write write = new Write(0, BEFORE_THE_TRACE, BEFORE_THE_TRACE, true, false, cells);
    return new Version(null, write, Long.MIN_VALUE, Long.MIN_VALUE, Long.MIN_VALUE);
  }

  public static Version unknown() {
    return unknown(new Object[] {Cell.UNKNOWN});
  }

  public boolean isBy(long transaction) {
    return author != null && author.id() == transaction;
  }

  /** Whether the order of the two is certain, if both committed. */
  public boolean precedes(Version later) {
    return predecessorsCommittedBy < later.installedFrom
        || (lockedColumns
            && write.op.finish() < later.installedFrom
            && (write.columns() & later.write.columns()) != 0);
  }
}
