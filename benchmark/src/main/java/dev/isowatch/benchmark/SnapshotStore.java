package dev.isowatch.benchmark;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;

/** Rows of one number each, under snapshot isolation. A writer that would wait is refused. */
final class SnapshotStore {
  private static final int VERSIONS_KEPT = 256;

  /** Each row's commit times and values, newest first. */
  private final List<Deque<long[]>> versions = new ArrayList<>();

  private final BitSet locked = new BitSet();
  private long time;

  SnapshotStore(int rows) {
    for (int key = 0; key < rows; key++) {
      versions.add(new ArrayDeque<>());
    }
  }

  long tick() {
    return ++time;
  }

  long read(int key, long snapshot) {
    for (long[] version : versions.get(key)) {
      if (version[0] < snapshot) {
        return version[1];
      }
    }
    throw new IllegalStateException("row " + key + " has no version as old as " + snapshot);
  }

  boolean lock(int key, long snapshot) {
    long[] newest = versions.get(key).peekFirst();
    if (locked.get(key) || (newest != null && newest[0] > snapshot)) {
      return false;
    }
    locked.set(key);
    return true;
  }

  void unlock(int key) {
    locked.clear(key);
  }

  void install(int key, long value, long commit) {
    Deque<long[]> chain = versions.get(key);
    chain.addFirst(new long[] {commit, value});
    if (chain.size() > VERSIONS_KEPT) {
      chain.removeLast();
    }
  }
}
