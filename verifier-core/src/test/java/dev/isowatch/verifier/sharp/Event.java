package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Row;
import java.util.List;

/**
 * Something that happened at one instant from {@code from} to {@code to}.
 *
 * @param after the events of the same transaction that precede it, one bit for each
 * @param access what was done to a row, if the kind is {@code ACCESS}
 */
record Event(Kind kind, long from, long to, long after, Access access) {
  enum Kind {
    SNAPSHOT,
    /** A statement's work on one row, with the grant of its locks. */
    ACCESS,
    /** A rollback to a savepoint, or the loss of read locks after an error. */
    UNDO,
    /** The transaction's place in the order that a certifier enforces. */
    TIMESTAMP,
    /** The commit or abort, which frees every lock. */
    END
  }

  /** Which committed version an access sees. */
  enum View {
    SNAPSHOT,
    LATEST,
    /** Either of those two. */
    EITHER,
    /** The latest, or anything that others have written since. */
    DIRTY
  }

  enum Lock {
    NONE,
    /** Waits for writers and is not kept. */
    SHORT,
    SHARED,
    EXCLUSIVE
  }

  /**
   * One statement's work on one row.
   *
   * @param read what it saw, or null
   * @param write what it wrote, or null
   * @param mustExist whether the write needs the row to be there, or null if it does not care
   * @param where the statement's predicate, or null
   * @param guard the rows that others may not write until this lock is freed, or null
   * @param snapshot the event that took its snapshot, or -1
   * @param validated whether the row must be unchanged since that snapshot
   * @param own the transaction's earlier writes of the row that still stand
   */
  record Access(
      int row,
      Row read,
      Row write,
      Boolean mustExist,
      Where where,
      View view,
      int snapshot,
      Lock lock,
      Where guard,
      boolean validated,
      List<Row> own) {

    /** Whether the predicate passed over the row. */
    boolean skipped() {
      return read == null && write == null;
    }

    /** The row as this access sees it, if {@code committed} is the version beneath. */
    Image over(Image committed) {
      Image image = committed;
      for (Row earlier : own) {
        image = image.after(earlier);
      }
      return image;
    }

    /** Whether it can have seen one of these rows. */
    boolean acceptsOneOf(List<Image> images) {
      return images.stream().anyMatch(this::accepts);
    }

    private boolean accepts(Image image) {
      if (skipped()) {
        return !where.matches(image);
      }
      return (read == null || image.fits(read)) && (lock == Lock.NONE || applies(image));
    }

    /** Whether an insert finds no row, and a delete one. Without a lock, the commit checks it. */
    boolean applies(Image image) {
      return mustExist == null || mustExist == image.present();
    }
  }
}
