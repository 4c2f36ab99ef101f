package dev.isowatch.verifier.internal.graph;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.profiles.Labels;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Names a dependency cycle after Adya, and explains it an edge a line. */
final class CycleFinding {
  private CycleFinding() {}

  static Finding of(List<Link> cycle, @Nullable Model model, long time) {
    Proof proof = sayEdges(cycle);
    Node origin = cycle.get(0).from;

    String promise =
        model == null || cycle.stream().allMatch(Link::isCertified)
            ? origin.terms().name()
            : "the " + model.label() + " model";
    if (model != null
        && !model.implies(Model.REPEATABLE_READ)
        && cycle.stream()
            .allMatch(link -> link.edge.kind() == Dependency.RW && link.isForModel())) {
      proof.because(
          "So whichever committed second overwrote a version that it had not seen, which "
              + promise
              + " forbids.");
      return proof.conclude(Mechanism.SC, "lost update", "G-single", time);
    }
    boolean bySession = cycle.stream().anyMatch(link -> link.edge.kind() == Dependency.SESSION);
    proof.because(
        "So "
            + proof.transaction(origin.commit())
            + " comes before itself. No serial order "
            + (bySession ? "that keeps each connection's order " : "")
            + "explains this, and "
            + promise
            + " forbids such a cycle.");
    String phenomenon = phenomenon(cycle.stream().map(link -> link.edge.kind()).toList());
    // The suffix is Elle's, which calls a session a process.
    return bySession
        ? proof.conclude(Mechanism.SC, sessionAnomaly(cycle), phenomenon + "-process", time)
        : proof.conclude(Mechanism.SC, anomaly(phenomenon, cycle), phenomenon, time);
  }

  /** Explains wr edges from a writer to a reader, and the rw edge by which that missed a write. */
  static Finding ofMissedWrite(List<Link> cycle, Model model, long time) {
    Proof proof = sayEdges(cycle);
    Link miss = cycle.get(cycle.size() - 1);
    String reader = proof.transaction(miss.from.commit());
    String writer = proof.transaction(miss.to.commit());
    boolean direct = cycle.size() == 2;
    proof.because(
        "So "
            + reader
            + (direct
                ? " saw one write of "
                    + writer
                    + (cycle.get(0).edge.toStep() < miss.edge.fromStep()
                        ? " and then missed one"
                        : " and missed one")
                : " saw a write that follows from "
                    + writer
                    + "'s, and missed a write of "
                    + writer)
            + ", which the "
            + model.label()
            + " model forbids.");
    String anomaly =
        !direct
            ? "causality violation"
            : isAboutOneRow(cycle) ? anomaly("G-single", cycle) : "fractured read";
    return proof.conclude(Mechanism.SC, anomaly, "G-single", time);
  }

  private static Proof sayEdges(List<Link> cycle) {
    Proof proof = new Proof();
    List<Link> steps = joinSessions(cycle);
    for (Link link : steps) {
      Signal.Edge edge = link.edge;
      sayEdge(proof, edge.kind(), link.earlier(), link.later(), edge.table(), edge.key());
    }
    StringJoiner commits = new StringJoiner("; ", "All of them committed: ", ".");
    for (Link link : steps) {
      boolean shown = link.from.outcome == Transaction.Outcome.UNKNOWN;
      commits.add(
          proof.cite(link.from.commit()) + (shown ? ", whose write another transaction read" : ""));
    }
    proof.because(commits.toString());
    return proof;
  }

  /** Leaves out the transactions that only ran on a connection between two others. */
  private static List<Link> joinSessions(List<Link> cycle) {
    List<Link> steps = new ArrayList<>();
    for (Link link : cycle) {
      Link last = steps.isEmpty() ? null : steps.get(steps.size() - 1);
      if (last != null
          && last.edge.kind() == Dependency.SESSION
          && link.edge.kind() == Dependency.SESSION) {
        steps.set(steps.size() - 1, Sessions.between(last.from, link.to));
      } else {
        steps.add(link);
      }
    }
    return steps;
  }

  private static String sessionAnomaly(List<Link> cycle) {
    List<Dependency> ofRows =
        cycle.stream()
            .map(link -> link.edge.kind())
            .filter(kind -> kind != Dependency.SESSION)
            .toList();
    return ofRows.size() == 1 && ofRows.get(0).isAnti()
        ? "own commit not seen"
        : "session order reversed";
  }

  static void sayEdge(
      Proof proof, Dependency kind, Operation from, Operation to, String table, String key) {
    String claim = proof.transaction(from) + " comes before " + proof.transaction(to);
    String why =
        switch (kind) {
          case WW ->
              wrote(proof, from, table, key)
                  + ", and "
                  + wrote(proof, to, table, key)
                  + " in a later version";
          case WR, PREDICATE_WR ->
              wrote(proof, from, table, key)
                  + ", and "
                  + saw(proof, to, table, key)
                  + ", which takes that version or a later one";
          case RW, PREDICATE_RW ->
              saw(proof, from, table, key)
                  + ", and "
                  + wrote(proof, to, table, key)
                  + " in a later version than it saw";
          case SESSION ->
              "both ran on connection "
                  + Wording.shorten(from.thread())
                  + ", where "
                  + proof.cite(from)
                  + " had returned before "
                  + proof.transaction(to)
                  + " began";
        };
    proof.because(claim + " (" + Labels.of(kind) + "), because " + why + ".");
    if (kind == Dependency.SESSION) {
      proof.edge(new Finding.Edge(from.transaction(), to.transaction(), Labels.of(kind), ""));
      return;
    }
    proof.show(from, table, key);
    proof.show(to, table, key);
    proof.edge(
        new Finding.Edge(
            from.transaction(), to.transaction(), Labels.of(kind), proof.row(table, key)));
  }

  private static String wrote(Proof proof, Operation op, String table, String key) {
    return proof.cite(op) + " " + Wording.wrote(op, table, key);
  }

  private static String saw(Proof proof, Operation op, String table, String key) {
    return proof.cite(op) + " " + Wording.saw(op, table, key);
  }

  /** The name of a cycle whose edges are of these kinds, in order. */
  static String phenomenon(List<Dependency> kinds) {
    long anti = kinds.stream().filter(Dependency::isAnti).count();
    if (anti == 0) {
      return kinds.stream().allMatch(kind -> kind == Dependency.WW || kind == Dependency.SESSION)
          ? "G0"
          : "G1c";
    }
    if (anti == 1) {
      return "G-single";
    }
    for (int i = 0; i < kinds.size(); i++) {
      if (kinds.get(i).isAnti() && kinds.get((i + 1) % kinds.size()).isAnti()) {
        return kinds.contains(Dependency.PREDICATE_RW) ? "G2" : "G2-item";
      }
    }
    return "G-nonadjacent";
  }

  private static String anomaly(String phenomenon, List<Link> cycle) {
    boolean oneRow = isAboutOneRow(cycle);
    boolean overwrites =
        cycle.stream()
            .anyMatch(link -> link.edge.kind() == Dependency.WW && link.to == readerOf(cycle));
    return switch (phenomenon) {
      case "G0" -> "write cycle";
      case "G1c" -> "circular information flow";
      case "G-single" -> {
        if (cycle.stream().anyMatch(link -> link.edge.kind() == Dependency.PREDICATE_RW)) {
          yield "phantom";
        }
        yield !oneRow ? "read skew" : overwrites ? "lost update" : "non-repeatable read";
      }
      case "G-nonadjacent" -> "long fork";
      case "G2" -> "predicate write skew";
      default ->
          cycle.stream().anyMatch(link -> link.from.isReadOnly())
              ? "read-only anomaly"
              : oneRow ? "lost update" : "write skew";
    };
  }

  private static boolean isAboutOneRow(List<Link> cycle) {
    return cycle.stream()
            .map(link -> List.of(link.edge.table(), link.edge.key()))
            .distinct()
            .count()
        == 1;
  }

  private static @Nullable Node readerOf(List<Link> cycle) {
    return cycle.stream()
        .filter(link -> link.edge.kind().isAnti())
        .map(link -> link.from)
        .findFirst()
        .orElse(null);
  }
}
