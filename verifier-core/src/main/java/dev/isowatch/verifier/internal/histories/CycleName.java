package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What a cycle is called. The phenomenon is Adya's, with Elle's endings for a cycle that needs a
 * process or real time.
 */
record CycleName(Mechanism mechanism, String anomaly, String phenomenon) {
  /**
   * Names a cycle.
   *
   * @param level the weakest that it is known to break
   * @param asked the weakest model that was asked for and that it breaks
   * @param steps all hops of the proof, those behind deduced orders included
   * @param reasons the kinds of those orders
   */
  static CycleName of(
      Evidence evidence,
      Level level,
      Model asked,
      List<Hop> cycle,
      Set<Hop> steps,
      Set<Kind> reasons) {
    History history = evidence.history();
    boolean oneKey =
        steps.stream()
                .filter(Hop::isDependency)
                .mapToInt(hop -> history.key(hop.first()))
                .distinct()
                .count()
            == 1;
    if (!level.implies(Level.MONOTONIC_ATOMIC_VIEW)) {
      return has(cycle, Hop.Type.WR)
          ? certified("circular information flow", "G1c")
          : certified(oneKey && !reasons.isEmpty() ? "cyclic versions" : "write cycle", "G0");
    }
    if (!level.hasAntiDependencies()) {
      // Either order of the versions closes a cycle with one rw edge, whatever this one has.
      String own = level == Level.CAUSAL ? "causality violation" : "fractured read";
      String skew = Level.of(asked).hasAntiDependencies() ? "read skew" : own;
      return certified(oneKey ? "non-repeatable read" : skew, "G-single");
    }
    String phenomenon = phenomenon(level, cycle, steps, reasons);
    if (has(steps, Hop.Type.REAL_TIME)) {
      return certified("real-time order reversed", phenomenon + "-realtime");
    }
    if (has(steps, Hop.Type.SESSION)) {
      return certified("session order reversed", phenomenon + "-process");
    }
    if (level.hasSnapshots()
        && cycle.stream()
            .anyMatch(
                hop ->
                    hop.type() == Hop.Type.WW
                        && evidence.dependencies().kind(hop.edge()) == Kind.BEFORE_WRITE)) {
      return new CycleName(Mechanism.FUW, "concurrent writes", phenomenon);
    }
    boolean readOnly = cycle.stream().anyMatch(hop -> isReadOnly(history, hop.from()));
    return certified(
        switch (phenomenon) {
          case "G-single" -> oneKey ? "lost update" : "read skew";
          case "G-nonadjacent" -> "long fork";
          default -> readOnly ? "read-only anomaly" : "write skew";
        },
        phenomenon);
  }

  private static String phenomenon(
      Level level, List<Hop> cycle, Set<Hop> steps, Set<Kind> reasons) {
    long anti = cycle.stream().filter(hop -> hop.type() == Hop.Type.RW).count();
    boolean deducedFromAnti =
        reasons.contains(Kind.BEFORE_READ)
            || steps.stream().filter(hop -> hop.type() == Hop.Type.RW).count() > anti;
    if (!level.hasSnapshots() && deducedFromAnti) {
      return "G2-item"; // The other order of some versions may be no worse than that.
    }
    if (anti == 0 && !deducedFromAnti && !reasons.contains(Kind.VISIBLE)) {
      boolean readDecides =
          reasons.contains(Kind.MET_IN_SESSION) || reasons.contains(Kind.MET_IN_TIME);
      return has(cycle, Hop.Type.WR) ? "G1c" : readDecides ? "G-single" : "G0";
    }
    return byAntiDependencies(cycle);
  }

  /** The phenomenon of a cycle that has rw edges, in itself or in the orders that it rests on. */
  static String byAntiDependencies(List<Hop> cycle) {
    int anti = 0;
    for (int i = 0; i < cycle.size(); i++) {
      if (cycle.get(i).type() == Hop.Type.RW) {
        anti++;
        if (cycle.get((i + 1) % cycle.size()).type() == Hop.Type.RW) {
          return "G2-item";
        }
      }
    }
    return anti <= 1 ? "G-single" : "G-nonadjacent";
  }

  private static CycleName certified(String anomaly, String phenomenon) {
    return new CycleName(Mechanism.SC, anomaly, phenomenon);
  }

  private static boolean has(Collection<Hop> hops, Hop.Type type) {
    return hops.stream().anyMatch(hop -> hop.type() == type);
  }

  private static boolean isReadOnly(History history, int transaction) {
    return IntStream.range(history.firstAccess(transaction), history.endAccess(transaction))
        .allMatch(history::isRead);
  }
}
