package dev.isowatch.files.jepsen;

import dev.isowatch.verifier.TimedTransaction.Access;

/** Estimates the heap that the entries which are being kept take. */
final class EntryBudget {
  private static final int ENTRY_BYTES = 250;
  private static final int ACCESS_BYTES = 120;
  private static final int VALUE_BYTES = 50;

  private long leftBytes;

  EntryBudget(long bytes) {
    leftBytes = bytes;
  }

  void take(Entry entry) {
    leftBytes -= bytes(entry);
  }

  void release(Entry entry) {
    leftBytes += bytes(entry);
  }

  boolean isSpent() {
    return leftBytes < 0;
  }

  private static long bytes(Entry entry) {
    long bytes = ENTRY_BYTES;
    if (entry.accesses() != null) {
      for (Access access : entry.accesses()) {
        bytes += ACCESS_BYTES + access.key().length();
        for (String value : access.values()) {
          bytes += VALUE_BYTES + value.length();
        }
      }
    }
    return bytes;
  }
}
