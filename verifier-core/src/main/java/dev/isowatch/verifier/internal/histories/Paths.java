package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.ArrayList;
import java.util.List;

/** Finds shortest paths in a {@link Graph}, searching backward and breadth first. */
final class Paths implements AutoCloseable {
  private final History history;
  private final Dependencies dependencies;
  private final Graph graph;

  // For each node: the search that last reached it, and the step onward from it.
  private final Ints searches;
  private final Ints nextNodes;
  private final Ints nextEdges;

  private final Ints queue;
  private int search;
  private long steps;

  Paths(Evidence evidence, Graph graph) {
    this.history = evidence.history();
    this.dependencies = evidence.dependencies();
    this.graph = graph;
    searches = history.column();
    nextNodes = history.column();
    nextEdges = history.column();
    queue = history.column();
  }

  /** How many edges all searches have looked at. */
  long steps() {
    return steps;
  }

  /** A shortest cycle that begins with the edge in a slot of a node, or none. */
  List<Hop> cycle(int node, int slot, long mostSteps) {
    int origin = graph.origin(slot);
    if (!search(node, origin, Integer.MAX_VALUE, mostSteps)) {
      return List.of();
    }
    nextNodes.set(origin, node);
    nextEdges.set(origin, graph.edge(slot));
    return hops(origin, origin);
  }

  /** A shortest cycle that begins with a dependency, or none. */
  List<Hop> cycle(Hop hop, long mostSteps) {
    boolean anti = hop.type() == Hop.Type.RW;
    int from = anti ? graph.commit(hop.to()) : graph.snapshot(hop.to());
    int to = anti ? graph.snapshot(hop.from()) : graph.commit(hop.from());
    if (!search(from, to, Integer.MAX_VALUE, mostSteps)) {
      return List.of();
    }
    List<Hop> cycle = hops(from, to);
    cycle.add(0, hop);
    return cycle;
  }

  /** A shortest path that uses only what was known before an edge was added, or none. */
  List<Hop> before(int edge, int from, int to, long mostSteps) {
    return search(from, to, edge, mostSteps) ? hops(from, to) : List.of();
  }

  /** A path stays between the positions of its ends, and so a cycle in its component. */
  private boolean search(int from, int to, int endEdge, long mostSteps) {
    long lastStep = steps + mostSteps;
    searches.set(to, ++search);
    queue.rewind();
    queue.add(to);
    for (int i = 0; i < queue.size(); i++) {
      int node = queue.get(i);
      if (skipsTo(from, node)) {
        return true;
      }
      for (int slot = graph.firstSlot(node); slot != 0; slot = graph.nextSlot(slot)) {
        if (++steps > lastStep) {
          return false;
        }
        int origin = graph.origin(slot);
        if (searches.get(origin) != search
            && graph.position(origin) >= graph.position(from)
            && graph.edge(slot) < endEdge
            && graph.holds(slot)) {
          searches.set(origin, search);
          nextNodes.set(origin, node);
          nextEdges.set(origin, graph.edge(slot));
          if (origin == from) {
            return true;
          }
          queue.add(origin);
        }
      }
    }
    return false;
  }

  /** Takes one step where a session or real time would take many, and returns whether it could. */
  private boolean skipsTo(int from, int node) {
    int earlier = graph.transaction(from);
    int later = graph.transaction(node);
    if (!graph.level.hasSessions() || earlier < 0 || later < 0) {
      return false;
    }
    boolean session = history.precedesInSession(earlier, later);
    if (session || (graph.level.hasRealTime() && history.precedesInTime(earlier, later))) {
      nextNodes.set(from, node);
      nextEdges.set(from, session ? Graph.SESSION : Graph.REAL_TIME);
      return true;
    }
    return false;
  }

  /** Turns the steps that a search left into hops between transactions. */
  private List<Hop> hops(int from, int to) {
    List<Hop> hops = new ArrayList<>();
    int transaction = graph.transaction(from);
    int previousEdge = 0;
    int node = from;
    do {
      int edge = nextEdges.get(node);
      node = nextNodes.get(node);
      int reached = graph.transaction(node);
      if (reached >= 0 && edge > 0) {
        hops.add(hop(previousEdge, edge));
      } else if (reached >= 0 && edge != Graph.SNAPSHOT_TO_COMMIT) {
        Hop.Type type = edge == Graph.SESSION ? Hop.Type.SESSION : Hop.Type.REAL_TIME;
        boolean goesOn = !hops.isEmpty() && hops.get(hops.size() - 1).type() == type;
        hops.add(
            Hop.inOrder(type, goesOn ? hops.remove(hops.size() - 1).from() : transaction, reached));
      }
      transaction = reached >= 0 ? reached : transaction;
      previousEdge = edge;
    } while (node != to);
    return hops;
  }

  /** The hop of an edge. One from a hub needs the edge that led there. */
  Hop hop(int previousEdge, int edge) {
    Kind kind = dependencies.kind(edge);
    Hop.Type type = kind.isAnti() ? Hop.Type.RW : kind == Kind.WR ? Hop.Type.WR : Hop.Type.WW;
    int first = dependencies.first(kind == Kind.FROM_HUB ? previousEdge : edge);
    return Hop.between(history, type, first, dependencies.second(edge), edge);
  }

  @Override
  public void close() {
    List.of(searches, nextNodes, nextEdges, queue).forEach(Ints::close);
  }
}
