package dev.isowatch.workload.simulation.database;

import dev.isowatch.workload.simulation.scenario.Fault;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** The rows, the live transactions and the count of commits: all that every protocol shares. */
final class Store {
  final List<StoredRow> rows = new ArrayList<>();
  final Faults faults;
  long lastCommit;
  long committed;
  long aborted;

  /** In the order of their begins. Ended ones leave when they reach the head. */
  private final Deque<Transaction> live = new ArrayDeque<>();

  private long begins;

  Store(Faults faults) {
    this.faults = faults;
  }

  void begin(Transaction transaction) {
    transaction.timestamp = ++begins;
    transaction.beganAfter = lastCommit;
    live.add(transaction);
  }

  boolean busy() {
    return !live.isEmpty();
  }

  /** Makes the transaction's writes the newest versions, and ends it. */
  void install(Transaction transaction) {
    long horizon = live.element().beganAfter - Faults.MOST_LAG;
    boolean lose = !transaction.writes.isEmpty() && faults.strike(Fault.LOST_WRITE);
    for (int i = 0; i < transaction.writes.size(); i++) {
      Write write = transaction.writes.get(i);
      if (transaction.written(write.row) == write) {
        if (!lose) {
          write.row.install(write.image, transaction, horizon);
        }
        lose = false;
      }
    }
    committed++;
    end(transaction);
  }

  /** Ends the transaction over a conflict. */
  void abort(Transaction transaction) {
    aborted++;
    end(transaction);
  }

  /** Drops the transaction's uncommitted writes and its locks. */
  void end(Transaction transaction) {
    undo(transaction, 0, 0);
    transaction.ended = true;
    transaction.wake();
    while (!live.isEmpty() && live.element().ended) {
      live.remove();
    }
  }

  /** Drops all but the transaction's first so many writes and locks. */
  void undo(Transaction transaction, int writes, int locks) {
    for (int i = transaction.writes.size() - 1; i >= writes; i--) {
      Write write = transaction.writes.remove(i);
      if (write.row.pending == write) {
        write.row.pending = write.previous;
      }
    }
    for (int i = transaction.locks.size() - 1; i >= locks; i--) {
      transaction.locks.remove(i).release();
    }
    transaction.wakeWaiters();
  }
}
