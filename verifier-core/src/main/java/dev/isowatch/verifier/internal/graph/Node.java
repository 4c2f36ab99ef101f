package dev.isowatch.verifier.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.profiles.Terms;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.TransactionPart;
import dev.isowatch.verifier.internal.versions.NamedRows;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A transaction in the dependency graph. */
final class Node {
  enum State {
    /** Its edges are still coming in. */
    OPEN,
    /** Complete, but no read has proved its commit of unknown outcome. */
    UNPROVEN,
    /** Complete and committed: cycles through it count. */
    INSERTED,
    /** Aborted, or out of reach of every future cycle. */
    GONE,
    /** Dropped for want of memory. */
    EVICTED
  }

  /** An edge, in its source's list of edges out and its target's list of edges in. */
  static final class Link {
    final Node from;
    final Node to;
    final Signal.Edge edge;
    @Nullable Link nextOut;
    @Nullable Link nextIn;

    /** Sorts a node's edges the same way however they arrived, the strongest kinds first. */
    static final Comparator<Link> CANONICAL =
        Comparator.<Link, Signal.Dependency>comparing(link -> link.edge.kind())
            .thenComparingLong(link -> link.from.id)
            .thenComparingLong(link -> link.to.id)
            .thenComparing(link -> link.edge.table())
            .thenComparing(link -> link.edge.key())
            .thenComparingInt(link -> link.edge.fromStep())
            .thenComparingInt(link -> link.edge.toStep())
            .thenComparing(link -> !link.edge.certified());

    /** An edge that is in neither list until {@link Node#link} puts it there. */
    Link(Node from, Node to, Signal.Edge edge) {
      this.from = from;
      this.to = to;
      this.edge = edge;
    }

    /** Whether the database promises that it is in no cycle. */
    boolean isCertified() {
      // A rollback to a savepoint may free a read's lock, and with it the promise.
      return edge.certified()
          && !(edge.kind().isAnti()
              && from.terms().rules().reads() == Rules.Reads.LONG_LOCK
              && from.isUndone(edge.fromStep()));
    }

    /** Whether a model counts it. A certified wr or rw edge is by row, and a model's by column. */
    boolean isForModel() {
      return !edge.certified()
          || (edge.kind() != Signal.Dependency.WR && edge.kind() != Signal.Dependency.RW);
    }

    /** Whether an rw edge's writer certainly changed something that the read returned. */
    boolean changesWhatWasRead() {
      Row seen = seen();
      return seen != null && (seen.state() == Row.State.ABSENT || sets(later(), seen));
    }

    /** Whether it is an rw edge from a read that found no row under a key. */
    boolean leavesAbsentRow() {
      Row seen = edge.kind() == Signal.Dependency.RW ? seen() : null;
      return seen != null && seen.state() == Row.State.ABSENT;
    }

    private @Nullable Row seen() {
      return NamedRows.find(earlier().reads(), edge.table(), edge.key());
    }

    Operation earlier() {
      Operation op = from.operation(edge.fromStep(), edge.table(), edge.key());
      return edge.kind() == Signal.Dependency.WR ? from.writeFor(later(), edge, op) : op;
    }

    Operation later() {
      Operation op = to.operation(edge.toStep(), edge.table(), edge.key());
      return edge.kind() == Signal.Dependency.RW ? to.writeFor(earlier(), edge, op) : op;
    }
  }

  final long id;
  State state = State.OPEN;
  Transaction.Outcome outcome = Transaction.Outcome.OPEN;
  long start = Long.MAX_VALUE;

  /** When its last operation finished, or its unknown commit was proved. */
  long end = Long.MIN_VALUE;

  /** Once inserted: no edge leads to a lower rank. While unproven: when it was completed. */
  long rank;

  /** One for each shard that it touched. */
  List<TransactionPart> parts = List.of();

  /** How many steps they have, a large one counting as several. */
  int steps;

  /**
   * How many rw edges its predicates have got. Unlike its other edges, its steps do not bound them.
   */
  int phantoms;

  @Nullable Link out;
  @Nullable Link in;
  Subscriptions.@Nullable Entry subscriptions;

  /** It is part of a dangerous structure that has been reported. */
  boolean blamed;

  private @Nullable Terms terms;

  /** The last search that reached it. */
  long visit;

  Node(long id) {
    this.id = id;
  }

  void link(Node to, Signal.Edge edge) {
    Link link = new Link(this, to, edge);
    link.nextOut = out;
    out = link;
    phantoms += edge.kind() == Signal.Dependency.PREDICATE_RW ? 1 : 0;
    if (to.state != State.INSERTED) {
      link.nextIn = to.in;
      to.in = link;
    }
  }

  /** Removes edges to the nodes already inserted, and with them every cycle through those. */
  void cutBackwardLinks(Predicate<Link> which) {
    Link kept = null;
    for (Link link = out; link != null; ) {
      Link next = link.nextOut;
      if (link.to.state != State.INSERTED || !which.test(link)) {
        link.nextOut = kept;
        kept = link;
      }
      link = next;
    }
    out = kept;
  }

  /** Lets go of its edges in. Each stays in its source's list, and must not hold the others. */
  void dropLinksIn() {
    while (in != null) {
      Link link = in;
      in = link.nextIn;
      link.nextIn = null;
    }
  }

  void addPart(TransactionPart part, Promises promises) {
    if (parts.isEmpty()) {
      parts = List.of(part);
    } else {
      parts = parts.size() == 1 ? new ArrayList<>(parts) : parts;
      parts.add(part);
    }
    terms = promises.terms(part.level());
    steps += part.weight();
    start = Math.min(start, part.begin());
  }

  /** When its last operation finished. */
  long finish() {
    long finish = Long.MIN_VALUE;
    for (int i = 0; i < parts.size(); i++) {
      finish = Math.max(finish, parts.get(i).finish());
    }
    return finish;
  }

  Terms terms() {
    return requireNonNull(terms);
  }

  /** The part with its end: the recorded one, if some shard has only a stand-in for it. */
  TransactionPart ending() {
    for (int i = 0; i < parts.size() - 1; i++) {
      if (parts.get(i).endFinish() != Long.MAX_VALUE) {
        return parts.get(i);
      }
    }
    return parts.get(parts.size() - 1);
  }

  Step endStep() {
    List<Step> last = ending().steps();
    return last.get(last.size() - 1);
  }

  Operation commit() {
    return endStep().operation();
  }

  /** Whether it has a {@link #firstLastingWrite}. */
  boolean wrote() {
    for (int i = 0; i < parts.size(); i++) {
      if (parts.get(i).wrote()) {
        return true;
      }
    }
    return false;
  }

  /** Its first write of a row that no rollback to a savepoint has undone, if it has one. */
  @Nullable Step firstLastingWrite() {
    Step first = null;
    for (TransactionPart part : parts) {
      Step write = part.wrote() ? TransactionPart.firstLastingWrite(part.steps()) : null;
      if (write != null && (first == null || write.index() < first.index())) {
        first = write;
      }
    }
    return first;
  }

  private boolean isUndone(int index) {
    for (TransactionPart part : parts) {
      for (Step step : part.steps()) {
        if (step.operation().type() == OperationType.ROLLBACK_TO_SAVEPOINT
            && step.undoAfter() < index
            && index < step.index()) {
          return true;
        }
      }
    }
    return false;
  }

  /** The operation with an index, in the part that has a given row if any does. */
  private Operation operation(int index, String table, String key) {
    Operation found = null;
    for (TransactionPart part : parts) {
      for (Step step : part.steps()) {
        if (step.index() == index
            && (found == null || NamedRows.names(step.operation(), table, key))) {
          found = step.operation();
        }
      }
    }
    return found == null ? commit() : found;
  }

  /**
   * The write to cite against a read. An edge names the transaction's last write of the row, but an
   * earlier one may be the one that set a column of the read.
   */
  private Operation writeFor(Operation read, Signal.Edge edge, Operation last) {
    Row seen = NamedRows.find(read.reads(), edge.table(), edge.key());
    if (seen == null || sets(last, seen)) {
      return last;
    }
    Operation found = last;
    for (TransactionPart part : parts) {
      for (Step step : part.steps()) {
        if (sets(step.operation(), seen) && !isUndone(step.index())) {
          found = step.operation();
        }
      }
    }
    return found;
  }

  private static boolean sets(Operation op, Row seen) {
    Row written = NamedRows.find(op.writes(), seen.table(), seen.key());
    return written != null
        && (written.state() == Row.State.ABSENT
            || !Collections.disjoint(written.columns().names(), seen.columns().names()));
  }

  boolean isReadOnly() {
    return parts.stream()
        .flatMap(part -> part.steps().stream())
        .allMatch(step -> step.operation().writes().isEmpty());
  }
}
