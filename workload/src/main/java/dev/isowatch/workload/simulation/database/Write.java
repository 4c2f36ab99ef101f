package dev.isowatch.workload.simulation.database;

import org.jspecify.annotations.Nullable;

/** An uncommitted image of a row. */
final class Write {
  final Transaction transaction;
  final StoredRow row;
  final Image image;

  /** The same transaction's write of the row before this one. */
  final @Nullable Write previous;

  /** The bands of this image and of all those that a rollback could bring back. */
  final int bands;

  /** Whether its statement has succeeded. Until then, not even a dirty read sees it. */
  boolean complete;

  Write(Transaction transaction, StoredRow row, Image image) {
    this.transaction = transaction;
    this.row = row;
    this.image = image;
    previous = transaction.written(row);
    bands = image.band() | (previous == null ? row.newest.image.band() : previous.bands);
  }
}
