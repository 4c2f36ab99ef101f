package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntIntHashMap;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Reports the cycles of a graph, and takes an edge out of each, until none is left.
 *
 * <p>Every cycle has an edge that leads back in the order of completion, or into a hub, so only
 * those are searched from. One stale read can join most of a history into one component. So the
 * searches are short at first, and grow from round to round as the components fall apart.
 */
final class Cycles {
  private static final int ROUNDS = 14;
  private static final long FIRST_SEARCH_STEPS = 64;
  private static final long ROUND_STEPS = 1 << 24;

  private final Evidence evidence;
  private final Dependencies dependencies;
  private final Graph graph;
  private final Paths paths;
  private int found;

  private Cycles(Evidence evidence, Graph graph, Paths paths) {
    this.evidence = evidence;
    this.dependencies = evidence.dependencies();
    this.graph = graph;
    this.paths = paths;
  }

  /** Takes a sorted graph with cycles, and leaves it sorted and without. */
  static void reportAndBreak(Evidence evidence, Graph graph) {
    graph.noteDroppedEdges();
    try (Paths paths = new Paths(evidence, graph)) {
      Cycles cycles = new Cycles(evidence, graph, paths);
      for (int round = 0; round < ROUNDS && cycles.found < Findings.MOST_OF_A_NAME; round++) {
        cycles.searchAll(FIRST_SEARCH_STEPS << (3 * round));
        if (graph.sort()) {
          return;
        }
      }
      cycles.dropAll();
      evidence.findings().cutShort();
      graph.sort();
    }
  }

  private void searchAll(long mostSteps) {
    long lastStep = paths.steps() + ROUND_STEPS + FIRST_SEARCH_STEPS * graph.slots();
    // For each hub, the edge to its first successor, which real time most likely leads back from.
    try (Ints exits = evidence.history().column()) {
      for (int node = 0; node < graph.nodes(); node++) {
        for (int slot = graph.firstSlot(node); slot != 0; slot = graph.nextSlot(slot)) {
          int origin = graph.origin(slot);
          if (graph.isHub(origin) && exits.get(origin) == 0 && isInComponent(node, slot)) {
            exits.set(origin, graph.edge(slot));
          }
          while (isSuspect(node, slot)) {
            if (paths.steps() > lastStep || found >= Findings.MOST_OF_A_NAME) {
              return;
            }
            List<Hop> cycle = search(node, slot, exits.get(node), mostSteps);
            if (cycle.isEmpty()) {
              break;
            }
            reportAndBreak(cycle, mostSteps);
          }
        }
      }
    }
  }

  private List<Hop> search(int node, int slot, int exit, long mostSteps) {
    List<Hop> cycle =
        exit != 0 && dependencies.holds(exit, graph.level)
            ? paths.cycle(paths.hop(graph.edge(slot), exit), FIRST_SEARCH_STEPS)
            : List.of();
    return cycle.isEmpty() ? paths.cycle(node, slot, mostSteps) : cycle;
  }

  private void dropAll() {
    for (int node = 0; node < graph.nodes(); node++) {
      for (int slot = graph.firstSlot(node); slot != 0; slot = graph.nextSlot(slot)) {
        if (isSuspect(node, slot)) {
          dependencies.drop(graph.edge(slot), graph.level);
        }
      }
    }
  }

  private boolean isSuspect(int node, int slot) {
    int origin = graph.origin(slot);
    return (graph.isHub(node) || (origin > node && !graph.isHub(origin)))
        && isInComponent(node, slot);
  }

  private boolean isInComponent(int node, int slot) {
    return graph.position(graph.origin(slot)) == graph.position(node) && graph.holds(slot);
  }

  /** Puts the cycle down to the hop that leads furthest back, and reports its shortest cycle. */
  private void reportAndBreak(List<Hop> first, long mostSteps) {
    Hop culprit = furthestBack(simple(first));
    List<Hop> shortest = paths.cycle(culprit, mostSteps);
    List<Hop> cycle = simple(shortest.isEmpty() ? first : shortest);
    culprit = cycle.contains(culprit) ? culprit : furthestBack(cycle);
    CycleProof proof = new CycleProof(evidence, graph.level, new CycleProof.Search(graph, paths));
    if (!proof.report(cycle)) {
      dependencies.drop(proof.unfoundedEdge(), graph.level);
      return;
    }
    found++;
    int read = blamedRead(culprit);
    if (read != 0) {
      evidence.versions().blame(read, graph.level);
    } else {
      dependencies.drop(culprit.edge(), graph.level);
    }
  }

  private Hop furthestBack(List<Hop> cycle) {
    return cycle.stream()
        .filter(Hop::isDependency)
        .max(
            Comparator.comparingInt(
                hop -> {
                  int read = blamedRead(hop);
                  return (read == 0 ? hop.from() : evidence.history().transaction(read)) - hop.to();
                }))
        .orElseThrow();
  }

  /** The read that a hop rests on because of what it did not return, or 0. */
  private int blamedRead(Hop hop) {
    if (hop.type() == Hop.Type.RW) {
      return hop.first();
    }
    Kind kind = dependencies.kind(hop.edge());
    int witness = dependencies.witness(hop.edge());
    return kind.isDeduced() && kind != Kind.READ_THEN_WRITTEN && evidence.history().isRead(witness)
        ? witness
        : 0;
  }

  /**
   * A cycle may pass a transaction's commit and its snapshot apart. It is then two cycles of
   * transactions, and at least one of them has no two rw edges in a row.
   */
  private static List<Hop> simple(List<Hop> walk) {
    List<Hop> cycle = new ArrayList<>();
    IntIntHashMap leftAt = new IntIntHashMap();
    for (Hop hop : walk) {
      leftAt.put(hop.from(), cycle.size());
      cycle.add(hop);
      int start = leftAt.getOrDefault(hop.to(), -1);
      if (start >= 0) {
        List<Hop> loop = cycle.subList(start, cycle.size());
        if (start == 0 && hop.equals(walk.get(walk.size() - 1))) {
          break;
        }
        if (loop.get(0).type() != Hop.Type.RW || hop.type() != Hop.Type.RW) {
          return List.copyOf(loop);
        }
        loop.forEach(each -> leftAt.remove(each.from()));
        loop.clear();
      }
    }
    return cycle;
  }
}
