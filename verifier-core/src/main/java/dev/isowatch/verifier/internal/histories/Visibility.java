package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.IntHashSet;
import com.carrotsearch.hppc.IntIntHashMap;
import com.carrotsearch.hppc.IntObjectHashMap;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.ArrayList;
import java.util.List;

/**
 * The rule that monotonic atomic view, read atomic and causal consistency share: if a transaction
 * sees another, it reads no version older than that other's. They differ in whom it sees: those
 * that it has read from so far, those that it reads from at all, or also whoever those saw. Each
 * such order is forced, so one search for cycles then decides the level (Biswas and Enea, "On the
 * Complexity of Checking Transactional Consistency", OOPSLA 2019).
 *
 * <p>A read of a list reads from every transaction with an element in it.
 */
final class Visibility {
  /** Takes a write of another transaction, and the read that shows it. */
  interface SeenWrites {
    void accept(int write, int read);
  }

  /** How many transactions the search for a chain of reads may visit. */
  private static final int MOST_VISITED = 1 << 18;

  private final Evidence evidence;
  private final History history;
  private final Versions versions;

  Visibility(Evidence evidence) {
    this.evidence = evidence;
    this.history = evidence.history();
    this.versions = evidence.versions();
  }

  /** Gives out what a transaction's reads show, in the order of the reads. */
  void forEachSeen(int transaction, SeenWrites seen) {
    int end = history.endAccess(transaction);
    for (int read = history.firstAccess(transaction); read < end; read++) {
      int write = history.isRead(read) ? versions.source(read) : 0;
      for (; write != 0; write = versions.source(write)) {
        if (history.transaction(write) != transaction) {
          seen.accept(write, read);
        }
      }
    }
  }

  /** Applies the rule for monotonic atomic view and read atomic. {@link Deduction} adds causal. */
  void requireAtomicReads() {
    for (int transaction = 0; transaction < history.size(); transaction++) {
      requireAtomicReads(transaction);
    }
  }

  private void requireAtomicReads(int transaction) {
    int first = history.firstAccess(transaction);
    int end = history.endAccess(transaction);
    if (end - first < 2) {
      return;
    }
    IntIntHashMap lastReadOfKey = new IntIntHashMap();
    int[] earlierReadOfKey = new int[end - first];
    IntArrayList keys = new IntArrayList();
    for (int read = first; read < end; read++) {
      if (versions.isExternalRead(read)) {
        earlierReadOfKey[read - first] = lastReadOfKey.put(history.key(read), read);
        if (earlierReadOfKey[read - first] == 0) {
          keys.add(history.key(read));
        }
      }
    }
    if (keys.isEmpty()) {
      return;
    }
    IntHashSet writers = new IntHashSet();
    SeenWrites requireOfReads =
        (write, shownBy) -> {
          int read = lastReadOfKey.get(history.key(write));
          for (; read != 0; read = earlierReadOfKey[read - first]) {
            require(write, read, shownBy < read ? Level.MONOTONIC_ATOMIC_VIEW : Level.READ_ATOMIC);
          }
        };
    forEachSeen(
        transaction,
        (seen, shownBy) -> {
          int writer = history.transaction(seen);
          if (writers.add(writer)) {
            forEachLastWrite(writer, keys, shownBy, requireOfReads);
          }
        });
  }

  /** Gives out at least a writer's last writes of these keys, going through the shorter list. */
  private void forEachLastWrite(int writer, IntArrayList keys, int shownBy, SeenWrites out) {
    int first = history.firstAccess(writer);
    int end = history.endAccess(writer);
    if (end - first <= 16L * keys.size()) {
      for (int write = first; write < end; write++) {
        if (versions.isLast(write)) {
          out.accept(write, shownBy);
        }
      }
      return;
    }
    for (int i = 0; i < keys.size(); i++) {
      int write = history.lastWrite(writer, keys.get(i));
      if (write != 0) {
        out.accept(write, shownBy);
      }
    }
  }

  /** Holds an external read to the last write of a transaction that it sees at this level. */
  void require(int write, int read, Level level) {
    int version = versions.source(read);
    if (write == version || !evidence.findings().wants(level) || versions.isBlamed(read, level)) {
      return;
    }
    boolean list = history.isList(history.key(read));
    if (!list && version != 0) {
      evidence.dependencies().order(Kind.VISIBLE, level, write, version, read, false);
    } else if (!list || versions.place(write) > history.length(read)) {
      List<Hop> cycle = new ArrayList<>(chain(history.transaction(write), read));
      if (cycle.isEmpty()) {
        evidence.findings().cutShort();
      } else {
        cycle.add(Hop.between(history, Hop.Type.RW, read, write, 0));
        new CycleProof(evidence, level, null).report(cycle);
        versions.blame(read, level);
      }
    }
  }

  /**
   * The shortest chain of reads by which a read's transaction sees a writer. It is empty if the
   * search grows too wide.
   */
  List<Hop> chain(int writer, int read) {
    int reader = history.transaction(read);
    IntObjectHashMap<Hop> onward = new IntObjectHashMap<>();
    IntArrayList queue = IntArrayList.from(reader);
    for (int i = 0; i < queue.size() && i < MOST_VISITED && !onward.containsKey(writer); i++) {
      forEachSeen(
          queue.get(i),
          (write, shownBy) -> {
            int seen = history.transaction(write);
            if (seen != reader && !onward.containsKey(seen)) {
              onward.put(seen, Hop.between(history, Hop.Type.WR, write, shownBy, 0));
              queue.add(seen);
            }
          });
    }
    List<Hop> chain = new ArrayList<>();
    for (Hop hop = onward.get(writer); hop != null; hop = onward.get(hop.to())) {
      chain.add(hop);
    }
    return chain;
  }
}
