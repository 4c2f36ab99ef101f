package dev.isowatch.verifier.internal.graph;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.signals.TransactionPart;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Mirrors the certifier of serializable snapshot isolation (Cahill, Röhm and Fekete, 2008; Ports
 * and Grittner, 2012). Of three transactions joined by two rw edges, it lets all commit only if the
 * last was not the first to commit; and if the first only reads, only if the last had not committed
 * before its snapshot. So a breach shows even where no cycle happens to close.
 */
final class DangerousStructures {
  private DangerousStructures() {}

  /** Looks for a structure that a node completes, as its first or as its middle transaction. */
  static @Nullable Finding through(Node node) {
    if (node.out == null || node.terms().rules().certifier() != Rules.Certification.SSI) {
      return null;
    }
    List<Link> found = List.of();
    for (Link out : conflicts(node.out, true)) {
      for (Link in : conflicts(node.in, false)) {
        found = found.isEmpty() && isDangerous(in, out) ? List.of(in, out) : found;
      }
      for (Link next : conflicts(out.to.out, true)) {
        found = found.isEmpty() && isDangerous(out, next) ? List.of(out, next) : found;
      }
    }
    if (found.isEmpty()) {
      return null;
    }
    // A chain of such structures is one failure of the certifier.
    boolean echo = found.get(1).from.blamed;
    found.forEach(link -> link.from.blamed = true);
    return echo ? null : explain(found.get(0), found.get(1), node.end);
  }

  /** The rw edges to or from inserted nodes that the database is sure to have noticed. */
  private static List<Link> conflicts(@Nullable Link first, boolean outward) {
    List<Link> links = List.of();
    for (Link link = first; link != null; link = outward ? link.nextOut : link.nextIn) {
      Node other = outward ? link.to : link.from;
      if (link.edge.adjacent()
          && link.edge.kind().isAnti()
          && other.state == Node.State.INSERTED
          && link.isCertified()) {
        links = links.isEmpty() ? new ArrayList<>() : links;
        links.add(link);
      }
    }
    if (links.size() > 1) {
      links.sort(Link.CANONICAL);
    }
    return links;
  }

  private static boolean isDangerous(Link in, Link out) {
    TransactionPart first = in.from.ending();
    long firstBound = in.from.wrote() ? first.endStart() : first.snapshotStart();
    return out.to.ending().endFinish() < Math.min(firstBound, out.from.ending().endStart());
  }

  private static Finding explain(Link in, Link out, long time) {
    Proof proof = new Proof();
    for (Link link : List.of(in, out)) {
      CycleFinding.sayEdge(
          proof,
          link.edge.kind(),
          link.earlier(),
          link.later(),
          link.edge.table(),
          link.edge.key());
    }
    proof.because(
        "All three committed, and "
            + proof.cite(out.to.commit())
            + " was first: before "
            + proof.cite(out.from.commit())
            + ", and before "
            + (in.from.wrote() ? "" : "the snapshot of the reader that ended with ")
            + proof.cite(in.from.commit())
            + ".");
    proof.because(
        "Under "
            + in.from.terms().name()
            + ", the certifier aborts one of three such transactions, since one more dependency"
            + " would make a cycle of them.");
    return proof.conclude(Mechanism.SC, "dangerous structure committed", "", time);
  }
}
