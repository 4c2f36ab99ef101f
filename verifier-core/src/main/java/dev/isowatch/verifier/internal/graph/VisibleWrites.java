package dev.isowatch.verifier.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.profiles.Demands.Visibility;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Checks the models that only say which writes a transaction must not miss: monotonic atomic view
 * (Bailis et al., VLDB 2014), and read atomic and causal consistency (Cerone, Bernardi and Gotsman,
 * CONCUR 2015). Each forbids a cycle of one shape:
 *
 * <pre>
 * R -rw(x)-> W -ww(x)-> ... -ww(x)-> T -wr-> ... -wr-> R
 * </pre>
 *
 * <p>R read a version of x from before T's, although T is visible to it. Causal consistency allows
 * any number of wr edges, and the others one. Monotonic atomic view also needs R to have read from
 * T in an earlier statement than the one that read x.
 *
 * <p>Most cycles with an rw edge are legal here, and under load they would join the whole graph
 * into one rank. So the ranks follow only the ww and wr edges, and this searches from each reader.
 */
final class VisibleWrites {
  private final Visibility visibility;
  private final @Nullable Model model;

  VisibleWrites(Promises promises) {
    visibility = promises.demands().visibility();
    model = promises.model();
  }

  /** Whether the check needs the rw edges of a kind. */
  boolean concerns(Dependency kind) {
    return visibility != Visibility.FREE
        && (kind == Dependency.RW
            || (kind == Dependency.PREDICATE_RW && visibility != Visibility.MONOTONIC));
  }

  /** Reports the cycles that a node has just completed: as their reader, or on the way to it. */
  void check(Node inserted, Consumer<Finding> findings) {
    if (visibility == Visibility.FREE) {
      return;
    }
    Set<Node> reached = new HashSet<>(List.of(inserted));
    List<Node> readers = new ArrayList<>(reached);
    for (int i = 0; i < readers.size(); i++) {
      for (Link link : linksOut(readers.get(i), link -> !link.edge.kind().isAnti())) {
        if (reached.add(link.to)) {
          readers.add(link.to);
        }
      }
    }
    for (Node reader : readers) {
      List<Link> cycle = cycleFrom(reader);
      if (!cycle.isEmpty()) {
        findings.accept(CycleFinding.ofMissedWrite(cycle, requireNonNull(model), inserted.end));
        reader.cutBackwardLinks(link -> link.edge.kind().isAnti() && !link.edge.certified());
      }
    }
  }

  /** The wr edges from a writer to the reader, and then the rw edge back; or nothing. */
  private List<Link> cycleFrom(Node reader) {
    Set<Node> unseen = new HashSet<>();
    for (Link miss : linksOut(reader, link -> link.isForModel() && concerns(link.edge.kind()))) {
      Set<Node> writers = new HashSet<>(List.of(reader, miss.to));
      ArrayDeque<Link> misses = new ArrayDeque<>(List.of(miss));
      while (!misses.isEmpty()) {
        Link next = misses.remove();
        List<Link> cycle = pathOfReads(next, unseen);
        if (!cycle.isEmpty() && (next == miss || next.changesWhatWasRead())) {
          cycle.add(next);
          return cycle;
        }
        for (Link write : linksOut(next.to, link -> overwrites(link, miss))) {
          if (write.to.rank <= reader.rank && writers.add(write.to)) {
            misses.add(missOf(write, miss));
          }
        }
      }
    }
    return List.of();
  }

  private static boolean overwrites(Link link, Link miss) {
    return link.edge.kind() == Dependency.WW
        && miss.edge.kind() == Dependency.RW
        && link.edge.key().equals(miss.edge.key())
        && link.edge.table().equals(miss.edge.table());
  }

  /** A read that missed one version has missed the next too. */
  private static Link missOf(Link overwrite, Link miss) {
    Signal.Edge edge = miss.edge;
    return new Link(
        miss.from,
        overwrite.to,
        new Signal.Edge(
            Dependency.RW,
            edge.from(),
            edge.fromStep(),
            overwrite.to.id,
            overwrite.edge.toStep(),
            false,
            false,
            edge.table(),
            edge.key()));
  }

  /**
   * The shortest chain of reads that makes a missed writer visible to its reader.
   *
   * @param unseen the nodes from which an earlier search found no chain to this reader
   */
  private List<Link> pathOfReads(Link miss, Set<Node> unseen) {
    Node reader = miss.from;
    Map<Node, Link> arrivals = new HashMap<>();
    ArrayDeque<Node> queue = new ArrayDeque<>(List.of(miss.to));
    Predicate<Link> leadsOn =
        link ->
            link.edge.adjacent()
                && !link.edge.kind().isAnti()
                && (link.to == reader || visibility == Visibility.TRANSITIVE);
    while (!queue.isEmpty()) {
      for (Link link : linksOut(queue.remove(), leadsOn)) {
        if (link.to != reader) {
          if (link.to.rank <= reader.rank
              && link.to != miss.to
              && !unseen.contains(link.to)
              && arrivals.putIfAbsent(link.to, link) == null) {
            queue.add(link.to);
          }
        } else if (visibility != Visibility.MONOTONIC
            || link.edge.toStep() < miss.edge.fromStep()) {
          List<Link> path = new ArrayList<>();
          for (Link step = link; step != null; step = arrivals.get(step.from)) {
            path.add(step);
          }
          Collections.reverse(path);
          return path;
        }
      }
    }
    unseen.addAll(arrivals.keySet());
    return List.of();
  }

  /** Some of a node's edges to inserted nodes, in an order that their arrival does not change. */
  private static List<Link> linksOut(Node node, Predicate<Link> wanted) {
    List<Link> links = new ArrayList<>(0);
    for (Link link = node.out; link != null; link = link.nextOut) {
      if (link.to.state == Node.State.INSERTED && wanted.test(link)) {
        links.add(link);
      }
    }
    links.sort(Link.CANONICAL);
    return links;
  }
}
