package dev.isowatch.workload.simulation.database;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One key: its committed versions, and what the protocols keep beside them. */
final class StoredRow {
  /** A committed image, with what was known of its writer at the commit. */
  static final class Version {
    final StoredRow row;
    final Image image;
    final long commit;
    final long timestamp;
    final long firstOverwriter;

    /** The bands that the row left and entered. */
    final int bands;

    @Nullable Version older;

    private Version(StoredRow row, Image image, Transaction writer, @Nullable Version older) {
      this.row = row;
      this.image = image;
      this.older = older;
      commit = writer.commit;
      timestamp = writer.timestamp;
      firstOverwriter = writer.firstOverwriter;
      bands = image.band() | (older == null ? 0 : older.image.band());
    }
  }

  final String key;
  final List<Locks.Lock> locks = new ArrayList<>(0);
  Version newest;

  /** The last uncommitted write. */
  @Nullable Write pending;

  /** The latest of its readers, by the measure of the protocol. */
  long readMark;

  StoredRow(String key, Image image, Transaction loader) {
    this.key = key;
    newest = new Version(this, image, loader, null);
  }

  /** The newest version of those committed by {@code commit}, or else the oldest one kept. */
  Version asOf(long commit) {
    Version version = newest;
    while (version.commit > commit && version.older != null) {
      version = version.older;
    }
    return version;
  }

  /** The bands in which the row is, or may be once its writer ends. */
  int bands() {
    return newest.image.band() | (pending == null ? 0 : pending.bands);
  }

  /** The uncommitted write that a dirty read sees. */
  @Nullable Write dirty() {
    return pending == null || pending.complete ? pending : pending.previous;
  }

  /** Adds a version, and drops those that no snapshot from {@code horizon} on needs. */
  void install(Image image, Transaction writer, long horizon) {
    newest = new Version(this, image, writer, newest);
    // One more stays, for the faults that return the version before the right one.
    Version spare = asOf(horizon).older;
    if (spare != null) {
      spare.older = null;
    }
  }
}
