package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.LongArrayList;
import com.carrotsearch.hppc.LongObjectHashMap;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.internal.profiles.Promises;
import java.util.ArrayList;
import java.util.List;

/** A shard's transactions that are open, or have ended with checks still to come. */
public final class LiveTransactions {
  private final Promises promises;
  private final LongObjectHashMap<Transaction> byId = new LongObjectHashMap<>();
  private final List<Transaction> all = new ArrayList<>();

  /** When each of {@link #all} began. A look at thousands of them then follows few pointers. */
  private final LongArrayList begins = new LongArrayList();

  /** Reads that wait for a transaction's end. */
  public int waitingReads;

  public LiveTransactions(Promises promises) {
    this.promises = promises;
  }

  public List<Transaction> all() {
    return all;
  }

  public Transaction get(long id) {
    return requireNonNull(byId.get(id));
  }

  public Transaction of(TransactionContext context) {
    Transaction transaction = byId.get(context.id());
    if (transaction == null) {
      transaction = new Transaction(context, promises.terms(context.level()));
      transaction.slot = all.size();
      all.add(transaction);
      begins.add(transaction.begin);
      byId.put(transaction.id, transaction);
    }
    return transaction;
  }

  public void retireIfDone(Transaction transaction) {
    if (!transaction.ended
        || transaction.unfinishedChecks > 0
        || transaction.unjudgedLockConflicts > 0
        || transaction.slot < 0) {
      return;
    }
    Transaction moved = all.remove(all.size() - 1);
    begins.removeLast();
    if (moved != transaction) {
      moved.slot = transaction.slot;
      all.set(moved.slot, moved);
      begins.set(moved.slot, moved.begin);
    }
    transaction.slot = -1;
    byId.remove(transaction.id);
    for (int i = 0; i < transaction.writes.size(); i++) {
      transaction.writes.get(i).row.pins--;
    }
  }

  /**
   * When the oldest transaction with a read still to check began, or {@code limit} if that is
   * sooner.
   */
  public long oldestBegin(long limit) {
    long oldest = limit;
    for (int slot = 0; slot < begins.size(); slot++) {
      if (begins.get(slot) < oldest
          && (!all.get(slot).ended || all.get(slot).unfinishedChecks > 0)) {
        oldest = begins.get(slot);
      }
    }
    return oldest;
  }

  /** Puts a read's check off until a writer has ended. */
  public void await(Transaction writer, Observation read) {
    writer.waiting.add(read);
    waitingReads++;
    read.reader.unfinishedChecks++;
    read.row.pins++;
  }

  /** The caller takes the read from its writer's list. */
  public void stopWaiting(Observation read) {
    waitingReads--;
    read.row.pins--;
    read.reader.unfinishedChecks--;
    retireIfDone(read.reader);
  }
}
