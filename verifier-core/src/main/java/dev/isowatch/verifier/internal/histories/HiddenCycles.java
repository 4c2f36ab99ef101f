package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.List;

/**
 * {@link Cycles} breaks each cycle that it reports, and with it any other through the same edge. So
 * that this hides no phenomenon, the edges are put back here, and one short cycle is reported for
 * each of G1c, G-single, G-nonadjacent and G2-item that no finding has yet.
 */
final class HiddenCycles {
  private static final long SEARCH_STEPS = 512;
  private static final long MOST_STEPS = 1 << 24;

  private final Evidence evidence;
  private final Dependencies dependencies;
  private final Findings findings;

  private HiddenCycles(Evidence evidence) {
    this.evidence = evidence;
    this.dependencies = evidence.dependencies();
    this.findings = evidence.findings();
  }

  static void report(Evidence evidence) {
    Findings findings = evidence.findings();
    if (findings.wants(Level.READ_COMMITTED) && findings.isRuledOut(Level.READ_UNCOMMITTED)) {
      new HiddenCycles(evidence).search(Level.READ_COMMITTED);
    }
    if (findings.wants(Level.SNAPSHOT) && findings.isRuledOut(Level.SNAPSHOT)) {
      new HiddenCycles(evidence).search(Level.SERIAL);
    }
  }

  private void search(Level level) {
    try (Graph graph = new Graph(evidence, level, edge -> isEvident(edge, level));
        Paths paths = new Paths(evidence, graph)) {
      graph.sort();
      for (int node = 0; node < graph.nodes() && paths.steps() < MOST_STEPS; node++) {
        for (int slot = graph.firstSlot(node); slot != 0; slot = graph.nextSlot(slot)) {
          if (graph.position(graph.origin(slot)) == graph.position(node)
              && beginsNewCycle(graph.edge(slot), level)) {
            reportIfNew(paths.cycle(node, slot, SEARCH_STEPS), level);
          }
        }
      }
    }
  }

  /** Whether an edge rests on no deduction, which an anomaly might have misled. */
  private boolean isEvident(int edge, Level level) {
    Kind kind = dependencies.kind(edge);
    int order = kind.isAnti() ? dependencies.witness(edge) : 0;
    return dependencies.follows(edge, level)
        && !kind.isDeduced()
        && (order == 0 || dependencies.kind(order) == Kind.READ_THEN_WRITTEN);
  }

  private boolean beginsNewCycle(int edge, Level level) {
    Kind kind = dependencies.kind(edge);
    return (level == Level.SERIAL ? kind == Kind.RW || kind == Kind.TO_HUB : kind == Kind.WR)
        && dependencies.holds(edge, level);
  }

  private void reportIfNew(List<Hop> cycle, Level searched) {
    String phenomenon = searched == Level.SERIAL ? CycleName.byAntiDependencies(cycle) : "G1c";
    Level level =
        searched == Level.SERIAL && !phenomenon.equals("G2-item") ? Level.SNAPSHOT : searched;
    if (!cycle.isEmpty() && findings.wants(level) && !findings.hasGiven(phenomenon)) {
      new CycleProof(evidence, level, null).report(cycle);
    }
  }
}
