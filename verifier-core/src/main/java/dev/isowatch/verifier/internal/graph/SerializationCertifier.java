package dev.isowatch.verifier.internal.graph;

import com.carrotsearch.hppc.LongObjectHashMap;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.graph.Node.State;
import dev.isowatch.verifier.internal.profiles.Demands;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The serialization certifier (Leopard, Algorithm 2, lines 27 to 31): finds the cycles of the
 * dependency graph that the contract forbids. The paper mirrors each database's own certifier in
 * place of a search. Here {@link DangerousStructures} and {@link SerialOrder} do that as well.
 *
 * <p>A committed transaction is inserted once all shards have passed its end, so in an order that
 * no sharding changes, and any new cycle runs through it. Each node has a rank that no edge lowers,
 * seeded by that order. Most nodes have no edge back to an earlier one and cost nothing; for the
 * others the ranks bound the search. They also tell which nodes no future one can reach, which is
 * the Leopard paper's garbage transactions (Definition 4 and Theorem 5), extended to graphs that
 * have permitted cycles.
 */
final class SerializationCertifier {
  /** For how many later transactions a commit of unknown outcome waits for its proof. */
  private static final int PATIENCE = 4096;

  /** The operations kept for stale reads, and for reads that miss a commit of unknown outcome. */
  private static final int LOOK_BACK = 100_000;

  /** So many edges take about as much of the heap as one operation. */
  private static final int EDGES_PER_OPERATION = 6;

  final LongObjectHashMap<Node> nodes = new LongObjectHashMap<>();
  final ArrayDeque<Node> inserted = new ArrayDeque<>();
  final Set<Node> unproven = new LinkedHashSet<>();
  final Subscriptions subscriptions = new Subscriptions();
  final Sessions sessions;
  final SerialOrder realTime;
  final SerialOrder certifierOrder = new SerialOrder(SerialOrder.Promise.OF_CERTIFIER);
  final SingleWriter singleWriter = new SingleWriter();
  long completed;

  boolean hasEvicted;

  /** Collection costs as much as the graph is large, so it waits until the graph has grown. */
  long collectAt;

  final Promises promises;
  private final @Nullable Model model;
  private final Demands demands;
  private final VisibleWrites visibleWrites;
  private final boolean staleReads;
  private final Limits limits;
  private final Tally tally;
  private final Set<Long> proven;
  private final Consumer<Finding> findings;
  private final PriorityQueue<Ending> endings = new PriorityQueue<>();
  private final List<Node> reached = new ArrayList<>();
  private long visits;
  private long insertedSteps;
  private long insertedPhantoms;
  private int unknownCommits;

  private record Ending(long time, Node node) implements Comparable<Ending> {
    @Override
    public int compareTo(Ending other) {
      return time != other.time
          ? Long.compare(time, other.time)
          : Long.compare(node.id, other.node.id);
    }
  }

  SerializationCertifier(
      Promises promises, Limits limits, Tally tally, Set<Long> proven, Consumer<Finding> findings) {
    this.promises = promises;
    this.model = promises.model();
    this.demands = promises.demands();
    this.sessions = new Sessions(demands);
    this.visibleWrites = new VisibleWrites(promises);
    this.realTime =
        new SerialOrder(
            demands.cycles() == Demands.Cycles.ALL
                ? SerialOrder.Promise.STRICT
                : SerialOrder.Promise.STRONG_SNAPSHOTS);
    this.staleReads = promises.allowsStaleReads();
    this.limits = limits;
    this.tally = tally;
    this.proven = proven;
    this.findings = findings;
  }

  /** Returns false for a signal that is not for the graph, but is {@link Signal.Timed}. */
  boolean accept(Signal signal) {
    if (signal instanceof Signal.Edge edge) {
      add(edge);
    } else if (signal instanceof Signal.Subscribe subscribe) {
      subscriptions.add(node(subscribe.reader()), subscribe);
    } else if (signal instanceof Signal.Notify write) {
      subscriptions.notifyReaders(write, node(write.writer()), this);
    } else if (signal instanceof Signal.Ended ended) {
      end(ended);
    } else if (signal instanceof Signal.Unsubscribe unsubscribe) {
      subscriptions.clear(unsubscribe.channel());
    } else {
      return false;
    }
    return true;
  }

  Node node(long id) {
    Node node = nodes.get(id);
    if (node == null) {
      node = new Node(id);
      nodes.put(id, node);
    }
    return node;
  }

  /** A writer is announced before any edge names it, so one that is missing has been collected. */
  private void add(Signal.Edge edge) {
    Node writer = nodes.get(edge.kind().isAnti() ? edge.to() : edge.from());
    if (writer != null && edge.kind().isAnti()) {
      link(node(edge.from()), writer, edge);
    } else if (writer != null) {
      link(writer, node(edge.to()), edge);
    } else if (edge.kind().isAnti()) {
      missTarget();
    }
  }

  void link(Node from, Node to, Signal.Edge edge) {
    if (from != to && (affectsRanks(edge) || visibleWrites.concerns(edge.kind()))) {
      from.link(to, edge);
      if (from.state == State.INSERTED && edge.kind() == Signal.Dependency.PREDICATE_RW) {
        insertedPhantoms++;
      }
    }
  }

  private boolean affectsRanks(Signal.Edge edge) {
    return edge.certified() || CycleSearch.concerns(demands, edge.kind());
  }

  /**
   * Until memory has run short, a writer is missing only if its commit was never proved in time.
   */
  private void missTarget() {
    if (staleReads || !hasEvicted) {
      tally.uncertain++;
    } else {
      tally.lost++;
    }
  }

  private void end(Signal.Ended ended) {
    Node node = node(ended.id());
    if (node.state == State.INSERTED) {
      return;
    }
    if (unproven.remove(node)) {
      node.state = State.OPEN;
    }
    if (node.outcome == Transaction.Outcome.OPEN || node.outcome == Transaction.Outcome.UNKNOWN) {
      node.outcome = ended.outcome();
    }
    node.addPart(ended.part(), promises);
    if (ended.part().finish() > node.end) {
      node.end = ended.part().finish();
      schedule(node);
    }
  }

  void schedule(Node node) {
    endings.add(new Ending(node.end, node));
  }

  /** Completes the transactions that ended before {@code time}. */
  void completeUntil(long time) {
    for (Ending first = endings.peek();
        first != null && first.time() < time;
        first = endings.peek()) {
      endings.remove();
      if (first.node().end == first.time() && first.node().state == State.OPEN) {
        complete(first.node());
      }
    }
  }

  private void complete(Node node) {
    completed++;
    if (node.outcome != Transaction.Outcome.ABORTED) {
      sessions.follow(node);
    }
    if (node.outcome == Transaction.Outcome.ABORTED) {
      remove(node, State.GONE);
    } else if (node.outcome == Transaction.Outcome.COMMITTED || proven.contains(node.id)) {
      insert(node);
    } else {
      node.state = State.UNPROVEN;
      node.rank = completed;
      unproven.add(node);
    }
    if (!unproven.isEmpty()) {
      Node oldest = unproven.iterator().next();
      if (oldest.rank + PATIENCE < completed) {
        unproven.remove(oldest);
        remove(oldest, State.GONE);
      }
    }
  }

  void prove(Signal.Proven proof) {
    Node node = nodes.get(proof.transaction());
    if (node != null && unproven.remove(node)) {
      node.end = proof.time();
      completed++;
      insert(node);
    }
  }

  private void insert(Node node) {
    long highestIn = Long.MIN_VALUE;
    for (Link link = node.in; link != null; link = link.nextIn) {
      if (link.from.state == State.INSERTED && affectsRanks(link.edge)) {
        highestIn = Math.max(highestIn, link.from.rank);
      }
    }
    long lowestOut = completed;
    for (Link link = node.out; link != null; link = link.nextOut) {
      if (link.to.state == State.INSERTED && affectsRanks(link.edge)) {
        lowestOut = Math.min(lowestOut, link.to.rank);
      } else if (link.to.state == State.EVICTED) {
        missTarget();
      }
    }
    node.rank = Math.max(lowestOut, highestIn);
    if (highestIn >= lowestOut) {
      List<Link> cycle = reach(node) ? CycleSearch.shortest(node, visits, demands) : List.of();
      if (cycle.isEmpty()) {
        reached.forEach(each -> each.rank = node.rank);
      } else {
        findings.accept(CycleFinding.of(cycle, model, node.end));
        node.cutBackwardLinks(link -> true); // later cycles through them would be echoes
        node.rank = completed;
      }
    }
    if (demands.order() == Demands.Order.REAL_TIME) {
      realTime.check(node, findings);
    }
    certifierOrder.check(node, findings);
    report(DangerousStructures.through(node));
    report(singleWriter.check(node));
    node.state = State.INSERTED;
    visibleWrites.check(node, findings);
    node.dropLinksIn();
    inserted.add(node);
    count(node, 1);
  }

  private void report(@Nullable Finding finding) {
    if (finding != null) {
      findings.accept(finding);
    }
  }

  /** Marks what a node reaches without passing its own rank; says whether it reaches itself. */
  private boolean reach(Node origin) {
    boolean cyclic = false;
    visits++;
    reached.clear();
    reached.add(origin);
    origin.visit = visits;
    for (int i = 0; i < reached.size(); i++) {
      for (Link link = reached.get(i).out; link != null; link = link.nextOut) {
        if (!affectsRanks(link.edge)) {
          continue;
        }
        Node to = link.to;
        cyclic |= to == origin;
        if (to.state == State.INSERTED && to.rank <= origin.rank && to.visit != visits) {
          to.visit = visits;
          reached.add(to);
        }
      }
    }
    return cyclic;
  }

  /** Drops the nodes that no transaction that began at {@code horizon} or later can reach. */
  void collect(long horizon) {
    if (weight() < Math.min(collectAt, limits.graphOperations())) {
      return;
    }
    long oldest = horizon;
    for (Ending ending : endings) {
      oldest = Math.min(oldest, ending.node().start);
    }
    for (Node node : unproven) {
      oldest = Math.min(oldest, node.start);
    }
    oldest = Math.min(oldest, startOfRecentUnknownCommits());
    long lowestRank = lowestRankSince(oldest);
    if (demands.visibility() != Demands.Visibility.FREE) {
      // A reader that is kept may be judged again, and no rank keeps the writers that it missed.
      for (Node node : inserted) {
        oldest = node.rank >= lowestRank ? Math.min(oldest, node.start) : oldest;
      }
      lowestRank = lowestRankSince(oldest);
    }
    long lookBack = staleReads ? LOOK_BACK : 0;
    while (insertedSteps > lookBack && inserted.element().rank < lowestRank) {
      removeOldest(staleReads ? State.EVICTED : State.GONE);
    }
    if (weight() >= limits.graphOperations()) {
      hasEvicted = true;
      while (weight() > limits.graphOperations() * 3L / 4) {
        removeOldest(State.EVICTED);
      }
    }
    collectAt = weight() + weight() / 4;
    reached.clear();
    oldest =
        staleReads && !inserted.isEmpty() ? Math.min(oldest, inserted.element().start) : oldest;
    realTime.order.collect(oldest);
    certifierOrder.order.collect(oldest);
  }

  /** As how many operations the inserted nodes count. */
  private long weight() {
    return insertedSteps + insertedPhantoms / EDGES_PER_OPERATION;
  }

  private long lowestRankSince(long time) {
    long lowest = Long.MAX_VALUE;
    for (Iterator<Node> newest = inserted.descendingIterator(); newest.hasNext(); ) {
      Node node = newest.next();
      if (node.end < time) {
        break;
      }
      lowest = Math.min(lowest, node.rank);
    }
    return lowest;
  }

  /**
   * A read proves a commit of unknown outcome only to its own row. To the commit's other rows it
   * may still land at any time, so a transaction that begins long after it can have an edge to it.
   */
  private long startOfRecentUnknownCommits() {
    long start = Long.MAX_VALUE;
    long left = Math.min(LOOK_BACK, limits.graphOperations() / 2);
    for (Iterator<Node> newest = inserted.descendingIterator();
        unknownCommits > 0 && left > 0 && newest.hasNext(); ) {
      Node node = newest.next();
      left -= node.steps + node.phantoms / EDGES_PER_OPERATION;
      start = node.outcome == Transaction.Outcome.UNKNOWN ? Math.min(start, node.start) : start;
    }
    return start;
  }

  /** Counts a node that has joined {@link #inserted}, or with -1 one that has left. */
  void count(Node node, int sign) {
    insertedSteps += (long) sign * node.steps;
    insertedPhantoms += (long) sign * node.phantoms;
    unknownCommits += node.outcome == Transaction.Outcome.UNKNOWN ? sign : 0;
  }

  private void removeOldest(State why) {
    Node node = inserted.remove();
    count(node, -1);
    remove(node, why);
  }

  private void remove(Node node, State why) {
    nodes.remove(node.id);
    subscriptions.remove(node);
    sessions.remove(node);
    node.state = why;
    node.dropLinksIn();
    node.out = null;
    node.parts = List.of();
  }
}
