package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.IntHashSet;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;

/**
 * One pass that orders open versions by what a sorted graph already holds. Of two versions A and B
 * of one key, A comes first if the other order would close a cycle:
 *
 * <ul>
 *   <li>if A's snapshot leads to B's commit, since B before A is an edge from that commit to that
 *       snapshot;
 *   <li>if A's commit leads to the snapshot of a reader of B, since B before A is an rw edge from
 *       that reader to A.
 * </ul>
 *
 * <p>New edges allow new conclusions, so passes repeat up to a fixed point. That decides most
 * histories but not all, as the question is NP-complete (Papadimitriou, 1979; for snapshot
 * isolation, Biswas and Enea, 2019).
 *
 * <p>For causal consistency, one pass applies the second rule to paths of reads alone.
 */
final class Deduction {
  /** How many of a key's latest writes an access is compared with. */
  private static final int MOST_COMPARED = 128;

  private final History history;
  private final Versions versions;
  private final Dependencies dependencies;
  private final Findings findings;
  private final Visibility visibility;
  private final Graph graph;
  private final Level level;
  private final boolean causal;
  private final Ancestors ancestors;

  // The writes passed so far: for each key the latest, and for each write the one before it.
  private final Ints latestWrites;
  private final Ints earlierWrites;

  /** For the access at hand, the positions of writers that are ordered with all their ancestors. */
  private final IntArrayList settled = new IntArrayList();

  /** How many more reads the searches beyond the window may follow, all together. */
  private long farSteps = 1 << 26;

  private Deduction(Evidence evidence, Graph graph) {
    this.history = evidence.history();
    this.versions = evidence.versions();
    this.dependencies = evidence.dependencies();
    this.findings = evidence.findings();
    this.visibility = new Visibility(evidence);
    this.graph = graph;
    this.level = graph.level;
    this.causal = level == Level.CAUSAL;
    this.ancestors = new Ancestors(graph);
    this.latestWrites = history.column();
    this.earlierWrites = history.column();
  }

  /** Makes a pass over a graph that is sorted and has no cycle. */
  static void pass(Evidence evidence, Graph graph) {
    Deduction deduction = new Deduction(evidence, graph);
    for (int position = 0; position < graph.nodes(); position++) {
      deduction.visit(graph.nodeAt(position), position);
    }
    deduction.latestWrites.close();
    deduction.earlierWrites.close();
  }

  private void visit(int node, int position) {
    int transaction = graph.transaction(node);
    ancestors.advance();
    if (!causal) {
      for (int slot = graph.firstSlot(node); slot != 0; slot = graph.nextSlot(slot)) {
        if (graph.holds(slot)) {
          ancestors.inherit(graph.position(graph.origin(slot)));
        }
      }
    } else if (transaction >= 0) {
      visibility.forEachSeen(
          transaction, (write, read) -> ancestors.inherit(commitPosition(write)));
    }
    if (transaction < 0 || !history.isCommitted(transaction)) {
      return;
    }
    boolean atSnapshot = node == graph.snapshot(transaction);
    boolean atCommit = node == graph.commit(transaction);
    int end = history.endAccess(transaction);
    for (int access = history.firstAccess(transaction); access < end; access++) {
      if (versions.isExternalRead(access)) {
        if (atSnapshot && !versions.isBlamed(access, level)) {
          orderBeforeRead(access, position);
        }
      } else if (causal ? versions.isLast(access) : versions.isOpen(access)) {
        if (atCommit && !causal) {
          orderBeforeWrite(access, position);
        }
        if (atSnapshot) {
          earlierWrites.set(access, latestWrites.get(history.key(access)));
          latestWrites.set(history.key(access), access);
        }
      }
    }
  }

  private void orderBeforeWrite(int write, int position) {
    settled.elementsCount = 0;
    int rival = latestWrites.get(history.key(write));
    for (int i = 0; i < MOST_COMPARED && rival != 0; i++, rival = earlierWrites.get(rival)) {
      int snapshot = snapshotPosition(rival);
      if (!ancestors.isNear(snapshot)) {
        return;
      }
      if (rival != write && ancestors.leadsTo(snapshot, position) && !isSettled(snapshot)) {
        int commit = commitPosition(rival);
        boolean redundant = ancestors.leadsTo(commit, snapshotPosition(write));
        dependencies.order(Kind.BEFORE_WRITE, level, rival, write, write, redundant);
        settled.add(commit < position ? commit : snapshot);
      }
    }
  }

  private void orderBeforeRead(int read, int position) {
    int version = versions.source(read);
    if (!causal && (version == 0 || history.isList(history.key(read)))) {
      return; // Its rw edges say all.
    }
    settled.elementsCount = 0;
    if (version != 0) {
      settled.add(commitPosition(version));
    }
    int rival = latestWrites.get(history.key(read));
    for (int i = 0; i < MOST_COMPARED && rival != 0; i++, rival = earlierWrites.get(rival)) {
      int snapshot = snapshotPosition(rival);
      if (!ancestors.isNear(snapshot)) {
        break;
      }
      int commit = commitPosition(rival);
      if (rival == version || !ancestors.leadsTo(commit, position) || isSettled(snapshot)) {
        continue;
      }
      settled.add(commit);
      if (causal) {
        visibility.require(rival, read, level);
      } else if (!ancestors.leadsTo(snapshotPosition(version), commit)) {
        // Otherwise the first rule gives the read an rw edge, whose cycle is the plainer proof.
        dependencies.order(Kind.BEFORE_READ, level, rival, version, read, false);
      }
    }
    if (causal) {
      searchFarBack(read, rival);
    }
  }

  /** Follows a reader's chains of reads back to the writes it missed, from this far one down. */
  private void searchFarBack(int read, int latestRival) {
    int version = versions.source(read);
    int floor = version == 0 ? -1 : commitPosition(version);
    int oldest = -1;
    for (int rival = latestRival;
        rival != 0 && commitPosition(rival) > floor;
        rival = earlierWrites.get(rival)) {
      oldest = commitPosition(rival);
      if (--farSteps < 0) {
        break;
      }
    }
    if (oldest >= 0
        && !followReadsBack(read, oldest)
        && (version == 0 || history.isList(history.key(read)))) {
      findings
          .cutShort(); // It is known to have missed writes, and may have been bound to see them.
    }
  }

  /** Returns false if the steps ran out. */
  private boolean followReadsBack(int read, int oldestPosition) {
    IntArrayList queue = IntArrayList.from(history.transaction(read));
    IntHashSet queued = new IntHashSet();
    for (int i = 0; i < queue.size() && !versions.isBlamed(read, level); i++) {
      if (farSteps < 0) {
        return false;
      }
      visibility.forEachSeen(
          queue.get(i),
          (seen, shownBy) -> {
            farSteps--;
            int position = commitPosition(seen);
            if (position >= oldestPosition
                && position < commitPosition(read)
                && queued.add(position)) {
              queue.add(history.transaction(seen));
              int write = history.lastWrite(history.transaction(seen), history.key(read));
              if (write != 0) {
                visibility.require(write, read, level);
              }
            }
          });
    }
    return true;
  }

  private boolean isSettled(int snapshot) {
    for (int i = 0; i < settled.size(); i++) {
      if (ancestors.leadsTo(snapshot, settled.get(i))) {
        return true;
      }
    }
    return false;
  }

  private int snapshotPosition(int access) {
    return graph.position(graph.snapshot(history.transaction(access)));
  }

  private int commitPosition(int access) {
    return graph.position(graph.commit(history.transaction(access)));
  }
}
