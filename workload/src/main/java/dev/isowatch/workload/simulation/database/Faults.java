package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Injection;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the scenario's fault strikes. It is asked only where a strike changes what the
 * database does, so the count is of injections that took effect.
 */
final class Faults {
  /** The most commits that a stale snapshot lacks. */
  static final int MOST_LAG = 8;

  private final @Nullable Injection injection;
  private final SplittableRandom random;
  private long count;

  Faults(@Nullable Injection injection, SplittableRandom random) {
    this.injection = injection;
    this.random = random;
  }

  long count() {
    return count;
  }

  boolean armed(Fault fault) {
    return injection != null && injection.fault() == fault && count < injection.limit();
  }

  boolean strike(Fault fault) {
    if (injection == null || !armed(fault) || random.nextDouble() >= injection.rate()) {
      return false;
    }
    count++;
    return true;
  }

  /** Whether a check that the transaction has just failed is skipped, now and from now on. */
  boolean exempts(Transaction transaction, Fault fault) {
    if (injection == null || injection.fault() != fault) {
      return false;
    }
    transaction.exempt = transaction.exempt || strike(fault);
    return transaction.exempt;
  }

  /**
   * May move the snapshot back, at the first read of it to which that makes a difference. The reads
   * before were of both snapshots, so the transaction is as if it had had the stale one all along.
   */
  void age(Transaction transaction, StoredRow row, Statement statement) {
    if (!armed(Fault.STALE_SNAPSHOT) || transaction.snapshotSettled) {
      return;
    }
    long stale = Math.max(0, transaction.snapshot - 1 - transaction.timestamp % MOST_LAG);
    if (differ(
        statement,
        transaction.view(row, row.asOf(stale)),
        transaction.view(row, row.asOf(transaction.snapshot)))) {
      transaction.snapshotSettled = true;
      if (strike(Fault.STALE_SNAPSHOT)) {
        transaction.snapshot = stale;
      }
    }
  }

  /** Another's uncommitted image, if a plain read is to return that. */
  @Nullable Image dirtyRead(Transaction reader, StoredRow row, Statement statement) {
    Write write = armed(Fault.DIRTY_READ) ? row.dirty() : null;
    return write != null
            && reader.written(row) == null
            && differ(statement, write.image, row.newest.image)
            && strike(Fault.DIRTY_READ)
        ? write.image
        : null;
  }

  /** What a plain read gets that should get {@code version}. */
  Image misread(Transaction reader, StoredRow.Version version, Statement statement) {
    StoredRow.Version older = version.older;
    if (injection == null || older == null) {
      return version.image;
    }
    if (differ(statement, version.image, older.image)
        && ((!version.image.present() && strike(Fault.DELETED_ROW_RESURRECTED))
            || (sawOtherHalf(reader, version) && strike(Fault.HALF_VISIBLE_COMMIT)))) {
      return older.image;
    }
    if (armed(Fault.HALF_VISIBLE_COMMIT) && statement.takes(version.image)) {
      reader.seen.add(version);
    }
    return version.image;
  }

  private static boolean sawOtherHalf(Transaction reader, StoredRow.Version version) {
    for (StoredRow.Version seen : reader.seen) {
      if (seen.commit == version.commit && seen.row != version.row) {
        return true;
      }
    }
    return false;
  }

  /** Whether the statement's result depends on which of the two it meets. */
  private static boolean differ(Statement statement, Image one, Image other) {
    if (!statement.takes(one) || !statement.takes(other)) {
      return statement.takes(one) || statement.takes(other);
    }
    return ((statement.columns & Schema.V) != 0 && !one.v().equals(other.v()))
        || ((statement.columns & Schema.W) != 0 && !one.w().equals(other.w()))
        || ((statement.columns & Schema.N) != 0 && one.n() != other.n());
  }
}
