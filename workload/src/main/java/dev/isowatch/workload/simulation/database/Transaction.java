package dev.isowatch.workload.simulation.database;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the database knows of one transaction. Each protocol uses the fields that it needs. */
public final class Transaction {
  static final long NO_SNAPSHOT = -1;

  /** A point to which the transaction can roll back. */
  public record Mark(int writes, int locks) {}

  /** A row that it read, or a range if the row is null, when {@code asOf} was the last commit. */
  record Read(@Nullable StoredRow row, int range, long asOf) {}

  /** The undo log. */
  final List<Write> writes = new ArrayList<>();

  final List<Locks.Lock> locks = new ArrayList<>();
  final List<Read> reads = new ArrayList<>();

  /** Its place in the order of begins, from 1. */
  public long timestamp;

  /** The last commit before it began. */
  long beganAfter;

  /** The last commit that its snapshot holds. */
  long snapshot = NO_SNAPSHOT;

  /** Its place in the order of commits; 0 until it has one. */
  long commit;

  /** The first commit before its own that overwrote something it had read. */
  long firstOverwriter = Long.MAX_VALUE;

  boolean prewritten;
  public boolean ended;
  @Nullable Transaction waitsFor;

  // Only faults use these.
  final List<StoredRow.Version> seen = new ArrayList<>();
  boolean snapshotSettled;
  boolean exempt;

  private final List<Transaction> waiters = new ArrayList<>();
  private final Runnable resume;

  public Transaction(Runnable resume) {
    this.resume = resume;
  }

  public Mark mark() {
    return new Mark(writes.size(), locks.size());
  }

  /** Its last write of the row. */
  @Nullable Write written(StoredRow row) {
    for (int i = writes.size() - 1; i >= 0; i--) {
      if (writes.get(i).row == row) {
        return writes.get(i);
      }
    }
    return null;
  }

  /** The row as it sees it, if {@code committed} is the version that it would otherwise see. */
  Image view(StoredRow row, StoredRow.Version committed) {
    Write own = written(row);
    return own == null ? committed.image : own.image;
  }

  /** Waits for {@code holder}, unless that closes a cycle of waits. */
  Result await(Transaction holder) {
    // No cycle is ever let in, so the chain ends.
    for (Transaction next = holder; next != null; next = next.waitsFor) {
      if (next == this) {
        return Result.ABORTED;
      }
    }
    waitsFor = holder;
    holder.waiters.add(this);
    return Result.WAITING;
  }

  /** Lets those that wait for it try again. */
  void wakeWaiters() {
    for (int i = 0; i < waiters.size(); i++) {
      if (waiters.get(i).waitsFor == this) {
        waiters.get(i).wake();
      }
    }
    waiters.clear();
  }

  void wake() {
    if (waitsFor != null) {
      waitsFor = null;
      resume.run();
    }
  }
}
