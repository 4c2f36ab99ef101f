package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.IntIntHashMap;
import com.carrotsearch.hppc.LongIntHashMap;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;

/**
 * Checks the accesses of one key, and adds the dependencies that they show by themselves. This is
 * the part that lists and registers share. A faulty access is reported and set aside, and the rest
 * of the key is still used, so that one anomaly hides no other.
 */
abstract sealed class KeyCheck permits ListCheck, RegisterCheck {
  /** The writer of a value that was written more than once. */
  static final int AMBIGUOUS = -1;

  /** The state of a read that cannot be compared with others. */
  static final long NO_STATE = Long.MIN_VALUE;

  final History history;
  final Versions versions;
  final Dependencies dependencies;
  final Findings findings;
  final int key;
  final int[] uses;

  /** Each transaction's last write, unless it failed. */
  final IntArrayList lastWrites = new IntArrayList();

  private final IntIntHashMap writers;

  /** Each transaction's first read, if that is an external one. */
  private final IntArrayList firstReads = new IntArrayList();

  /** For each state, the first read of it that a write followed. */
  private final LongIntHashMap updaters = new LongIntHashMap();

  KeyCheck(Evidence evidence, int key) {
    this.history = evidence.history();
    this.versions = evidence.versions();
    this.dependencies = evidence.dependencies();
    this.findings = evidence.findings();
    this.key = key;
    this.uses = history.uses(key);
    this.writers = new IntIntHashMap(uses.length / 2);
  }

  /** Prepares for the reads, once the writes are known. */
  abstract void begin();

  /**
   * Checks a read of a committed transaction.
   *
   * @param own its transaction's writes of the key before it
   * @param lastWrite its transaction's last write of the key, or 0
   * @return the state that it shows apart from those writes, or {@link #NO_STATE}
   */
  abstract long examine(int read, IntArrayList own, int lastWrite);

  /** Adds the edges that order writes, and those from these reads to the writes that they miss. */
  abstract void end(IntArrayList reads);

  final void check() {
    findWriters();
    begin();
    IntArrayList own = new IntArrayList();
    int from = 0;
    while (from < uses.length) {
      int transaction = history.transaction(uses[from]);
      int end = history.endAccess(transaction);
      int to = from;
      int lastWrite = 0;
      for (; to < uses.length && uses[to] < end; to++) {
        lastWrite = history.isRead(uses[to]) ? lastWrite : uses[to];
      }
      if (history.isAcknowledged(transaction)) {
        own.elementsCount = 0;
        checkReads(from, to, own, lastWrite);
      }
      from = to;
    }
    end(firstReads);
  }

  /** The write of a value; or 0 if there is none; or {@link #AMBIGUOUS}. */
  final int writer(int value) {
    return writers.get(value);
  }

  final boolean isAborted(int write) {
    return history.isAborted(history.transaction(write));
  }

  final void countUnchecked() {
    findings.tally.countUnchecked(UncheckedCause.of(UncheckedCause.Kind.AMBIGUOUS_VALUE), true, 1);
  }

  /** Reports a read that ends with another's write, if that transaction wrote the key again. */
  final boolean reportIfIntermediate(int write, int read) {
    if (versions.isLast(write)) {
      return false;
    }
    int last = history.lastWrite(history.transaction(write), key);
    findings.report(Level.READ_COMMITTED, KeyAnomaly.INTERMEDIATE_READ, "", write, last, read);
    return true;
  }

  private void findWriters() {
    int previous = 0;
    for (int use : uses) {
      if (!history.isRead(use)) {
        if (previous != 0 && history.transaction(previous) != history.transaction(use)) {
          noteLast(previous);
        }
        int rival = writer(history.value(use));
        writers.put(history.value(use), rival == 0 ? use : choose(rival, use));
        previous = use;
      }
    }
    if (previous != 0) {
      noteLast(previous);
    }
  }

  /** Of two writes of one value, one that failed does not count, as a client may try again. */
  private int choose(int earlier, int later) {
    if (earlier == AMBIGUOUS) {
      return AMBIGUOUS;
    }
    if (isAborted(earlier) || isAborted(later)) {
      int chosen = isAborted(later) ? earlier : later;
      versions.markRetried(chosen);
      return chosen;
    }
    if (history.isList(key) || history.transaction(earlier) != history.transaction(later)) {
      return AMBIGUOUS;
    }
    if (versions.isRetried(earlier)) {
      versions.markRetried(later);
    }
    return later;
  }

  private void noteLast(int write) {
    versions.markLast(write);
    if (!isAborted(write)) {
      lastWrites.add(write);
    }
  }

  private void checkReads(int from, int to, IntArrayList own, int lastWrite) {
    int first = 0;
    long firstState = NO_STATE;
    for (int i = from; i < to; i++) {
      int use = uses[i];
      if (!history.isRead(use)) {
        own.add(use);
        continue;
      }
      findings.tally.reads++;
      long state = examine(use, own, lastWrite);
      if (state != NO_STATE && first == 0) {
        first = use;
        firstState = state;
      } else if (state != NO_STATE && state != firstState) {
        findings.report(Level.READ_ATOMIC, KeyAnomaly.NON_REPEATABLE_READ, "", first, use);
        versions.blame(first, Level.READ_ATOMIC);
        versions.blame(use, Level.READ_ATOMIC);
      }
    }
    if (first == 0 || !versions.isExternalRead(first)) {
      return;
    }
    firstReads.add(first);
    if (lastWrite != 0 && !updaters.putIfAbsent(firstState, first)) {
      int rival = updaters.get(firstState);
      int rivalWrite = history.lastWrite(history.transaction(rival), key);
      findings.report(
          Level.SNAPSHOT, KeyAnomaly.LOST_UPDATE, "", rival, rivalWrite, first, lastWrite);
      versions.blame(rival, Level.SNAPSHOT);
      versions.blame(first, Level.SNAPSHOT);
    }
  }
}
