package dev.isowatch.verifier.internal.graph;

import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.profiles.Demands;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Orders the transactions of each connection, for the strong session models (Daudjee and Salem,
 * VLDB 2006). A transaction gets an edge from the last one that its connection saw commit. A commit
 * of unknown outcome may land at any later time, so nothing follows it.
 *
 * <p>Real time already gives that order wherever the clock has moved on. So a model with real time
 * gets an edge only where one transaction's end and the next one's start have the same stamp.
 */
final class Sessions {
  private record Connection(long client, String thread) {}

  private final Demands.Order order;
  private final Map<Connection, Node> lastCommitted = new HashMap<>();

  Sessions(Demands demands) {
    order = demands.order();
  }

  /** Takes the transactions that have not aborted, in the order of their ends. */
  void follow(Node node) {
    if (order == Demands.Order.FREE) {
      return;
    }
    Connection connection = connection(node);
    Node last =
        node.outcome == Transaction.Outcome.COMMITTED
            ? lastCommitted.put(connection, node)
            : lastCommitted.get(connection);
    // A recorder may give one name to calls that overlap, and then they have no order.
    if (last != null
        && last.start < node.finish()
        && (order == Demands.Order.SESSION ? last.end <= node.start : last.end == node.start)) {
      last.link(node, between(last, node).edge);
    }
  }

  /** The edge from one transaction of a connection to a later one, citing the ends of both. */
  static Node.Link between(Node first, Node second) {
    return new Node.Link(
        first,
        second,
        new Signal.Edge(
            Signal.Dependency.SESSION,
            first.id,
            first.endStep().index(),
            second.id,
            second.endStep().index(),
            false,
            false,
            "",
            ""));
  }

  /** Works out again the edges among the nodes of a checkpoint. */
  void restore(Collection<Node> inserted, Collection<Node> unproven) {
    if (order != Demands.Order.FREE) {
      Stream.concat(inserted.stream(), unproven.stream())
          .sorted(Comparator.comparingLong(Node::finish).thenComparingLong(node -> node.id))
          .forEach(this::follow);
    }
  }

  /** Forgets a node that leaves the graph. */
  void remove(Node node) {
    if (order != Demands.Order.FREE && node.state == Node.State.INSERTED) {
      lastCommitted.remove(connection(node), node);
    }
  }

  private static Connection connection(Node node) {
    Step end = node.endStep();
    return new Connection(end.transaction().client(), end.operation().thread());
  }
}
