package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * The graph of one level, which has a cycle only if the level is broken.
 *
 * <p>Under snapshot isolation a transaction is two nodes, its snapshot and then its commit. An rw
 * edge leads from a snapshot to a commit, and every other edge from a commit to a snapshot. So a
 * cycle here is one without two rw edges in a row (Cerone and Gotsman, "Analysing Snapshot
 * Isolation", PODC 2016). At the other levels the two nodes are one.
 *
 * <p>For real time, each transaction has a further node for the instant of its completion, and
 * these form a chain. The hubs of {@link Dependencies} come last. Each node lists its incoming
 * edges, in slots.
 */
final class Graph implements AutoCloseable {
  // What a slot holds in place of an edge of Dependencies.
  static final int SNAPSHOT_TO_COMMIT = -1;
  static final int SESSION = -2;
  static final int REAL_TIME = -3;

  final Level level;

  private final History history;
  private final Dependencies dependencies;
  private final int commitOffset;
  private final int nodesEach;
  private final int firstHub;
  private final int hubs;
  private final Ints firstSlots;
  private final Ints nextSlots;
  private final Ints origins;
  private final Ints edges;

  /** While sorting, 0 or a node's height on the stack; then minus one minus its position. */
  private final Ints states;

  private final Ints order;
  private boolean edgesDropped;

  /** The graph of the edges that still hold. */
  Graph(Evidence evidence, Level level) {
    this(evidence, level, edge -> evidence.dependencies().holds(edge, level));
  }

  Graph(Evidence evidence, Level level, IntPredicate included) {
    this.level = level;
    history = evidence.history();
    dependencies = evidence.dependencies();
    commitOffset = level.hasSnapshots() ? 1 : 0;
    nodesEach = 1 + commitOffset + (level.hasRealTime() ? 1 : 0);
    firstHub = nodesEach * history.size();
    hubs = dependencies.hubCount();
    firstSlots = history.column();
    nextSlots = history.column();
    origins = history.column();
    edges = history.column();
    states = history.column();
    order = history.column();
    origins.reserve(1);
    // A node lists its latest edge first, and a search should meet the plainest edges first.
    for (int edge = dependencies.end() - 1; edge > 0; edge--) {
      if (included.test(edge) && !dependencies.isRedundant(edge)) {
        addDependency(edge);
      }
    }
    for (int each = 0; commitOffset > 0 && each < history.size(); each++) {
      add(snapshot(each), commit(each), SNAPSHOT_TO_COMMIT);
    }
    if (level.hasSessions()) {
      addSessions();
    }
    if (level.hasRealTime()) {
      addRealTime();
    }
  }

  private void add(int from, int to, int edge) {
    int slot = origins.add(from);
    edges.set(slot, edge);
    nextSlots.set(slot, firstSlots.get(to));
    firstSlots.set(to, slot);
  }

  private void addDependency(int edge) {
    Kind kind = dependencies.kind(edge);
    int first = dependencies.first(edge);
    int second = dependencies.second(edge);
    if (kind == Kind.TO_HUB) {
      add(snapshot(history.transaction(first)), firstHub + second - 1, edge);
      return;
    }
    int to = history.transaction(second);
    if (!history.isCommitted(to)) {
      return;
    }
    switch (kind) {
      case FROM_HUB -> add(firstHub + first - 1, commit(to), edge);
      case RW -> add(snapshot(history.transaction(first)), commit(to), edge);
      default -> add(commit(history.transaction(first)), snapshot(to), edge);
    }
  }

  private void addSessions() {
    try (Ints latestPlusOne = history.column()) {
      for (int each = 0; each < history.size(); each++) {
        int before = latestPlusOne.get(history.process(each)) - 1;
        if (before >= 0 && history.isCommitted(each) && history.precedesInSession(before, each)) {
          add(commit(before), snapshot(each), SESSION);
        }
        if (history.isAcknowledged(each)) {
          latestPlusOne.set(history.process(each), each + 1);
        }
      }
    }
  }

  private void addRealTime() {
    // For each transaction, when it and all before it that were acknowledged had ended.
    try (Ints endedBy = history.column()) {
      long latest = Long.MIN_VALUE;
      for (int each = 0; each < history.size(); each++) {
        if (each > 0) {
          add(completion(each - 1), completion(each), REAL_TIME);
        }
        int before = history.isCommitted(each) ? lastBefore(endedBy, each) : -1;
        if (before >= 0) {
          add(completion(before), snapshot(each), REAL_TIME);
        }
        if (history.isAcknowledged(each)) {
          add(commit(each), completion(each), REAL_TIME);
          latest = Math.max(latest, history.finish(each));
        }
        endedBy.setLong(each, latest);
      }
    }
  }

  /** The last completion before a transaction began, or -1. It is seldom far back. */
  private int lastBefore(Ints endedBy, int transaction) {
    long start = history.start(transaction);
    int high = transaction;
    int low = transaction - 1;
    for (int step = 4; low >= 0 && endedBy.getLong(low) >= start; step *= 2) {
      high = low;
      low = Math.max(-1, low - step);
    }
    while (high - low > 1) {
      int middle = (low + high) >>> 1;
      if (endedBy.getLong(middle) < start) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  int nodes() {
    return firstHub + hubs;
  }

  int slots() {
    return origins.size();
  }

  int snapshot(int transaction) {
    return transaction * nodesEach;
  }

  int commit(int transaction) {
    return transaction * nodesEach + commitOffset;
  }

  private int completion(int transaction) {
    return commit(transaction) + 1;
  }

  boolean isHub(int node) {
    return node >= firstHub;
  }

  /** The transaction whose snapshot or commit a node is, or -1. */
  int transaction(int node) {
    return isHub(node) || node % nodesEach > commitOffset ? -1 : node / nodesEach;
  }

  int firstSlot(int node) {
    return firstSlots.get(node);
  }

  /** The same node's next slot, or 0. */
  int nextSlot(int slot) {
    return nextSlots.get(slot);
  }

  /** The node that a slot's edge comes from. */
  int origin(int slot) {
    return origins.get(slot);
  }

  int edge(int slot) {
    return edges.get(slot);
  }

  /** Whether a slot's edge still holds. */
  boolean holds(int slot) {
    return !edgesDropped || edge(slot) < 0 || dependencies.holds(edge(slot), level);
  }

  /** Notes that edges were dropped, or reads blamed, since the graph was built. */
  void noteDroppedEdges() {
    edgesDropped = true;
  }

  /** After {@link #sort}, a node's position. The nodes of one component share theirs. */
  int position(int node) {
    return -1 - states.get(node);
  }

  int nodeAt(int position) {
    return order.get(position);
  }

  /**
   * Sorts the strongly connected components so that every edge leads forward, keeping close to the
   * order of completion. This is Gabow's path-based search (2000), without recursion.
   *
   * @return whether the graph has no cycle
   */
  boolean sort() {
    states.close();
    order.rewind();
    boolean acyclic = true;
    try (Ints open = history.column();
        Ints roots = history.column();
        Ints path = history.column();
        Ints resumeAt = history.column()) {
      for (int start = 0; start < nodes(); start++) {
        int entered = states.get(start) == 0 ? start : -1;
        while (entered >= 0 || path.size() > 0) {
          if (entered >= 0) {
            states.set(entered, open.add(entered) + 1);
            roots.add(open.size());
            path.add(entered);
            resumeAt.add(firstSlot(entered));
            entered = -1;
          }
          int slot = resumeAt.removeLast();
          for (; slot != 0 && entered < 0; slot = nextSlot(slot)) {
            int state = states.get(origin(slot));
            if (state >= 0 && holds(slot)) {
              entered = state == 0 ? origin(slot) : -1;
              while (state > 0 && roots.last() > state) {
                roots.removeLast();
                acyclic = false;
              }
            }
          }
          if (entered >= 0) {
            resumeAt.add(slot);
          } else if (states.get(path.removeLast()) == roots.last()) {
            emitComponent(open, roots.removeLast());
          }
        }
      }
    }
    return acyclic;
  }

  private void emitComponent(Ints open, int height) {
    int position = order.size();
    while (open.size() >= height) {
      int member = open.removeLast();
      states.set(member, -1 - position);
      order.add(member);
    }
  }

  @Override
  public void close() {
    List.of(firstSlots, nextSlots, origins, edges, states, order).forEach(Ints::close);
  }
}
