package dev.isowatch.verifier.internal.graph;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.profiles.Rules.Certification;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import dev.isowatch.verifier.internal.versions.Window;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Checks a promise that fixes when each transaction takes effect as a whole: every dependency must
 * agree with the order of those instants. Strict serializability puts the instant anywhere in the
 * transaction, timestamp ordering at its snapshot, and validation or locking at its commit.
 *
 * <p>Strong snapshot isolation gives a transaction two instants, anywhere in it: a snapshot, and
 * then a commit. An rw edge puts its reader's snapshot before its writer's commit, and any other
 * edge puts a commit before a snapshot.
 */
final class SerialOrder {
  final MomentOrder order = new MomentOrder();

  enum Promise {
    OF_CERTIFIER,
    STRICT,
    STRONG_SNAPSHOTS
  }

  private final Promise promise;

  /** It checks a model on every edge, and not the database's certifier on its own. */
  private final boolean strict;

  SerialOrder(Promise promise) {
    this.promise = promise;
    this.strict = promise != Promise.OF_CERTIFIER;
  }

  /** Adds the edges between a node that is being inserted and those that are. */
  void check(Node node, Consumer<Finding> findings) {
    if (!concerns(node)) {
      return;
    }
    List<Link> links = new ArrayList<>();
    for (Link link = node.in; link != null; link = link.nextIn) {
      if (link.from.state == Node.State.INSERTED && link.from.end >= node.start) {
        links.add(link);
      }
    }
    for (Link link = node.out; link != null; link = link.nextOut) {
      if (link.to.state == Node.State.INSERTED) {
        links.add(link);
      }
    }
    links.removeIf(
        link ->
            !(strict
                    ? link.isForModel()
                    : (link.isCertified() && concerns(link.from) && concerns(link.to)))
                || link.edge.kind() == Dependency.SESSION
                || instant(link.from).hi() < instant(link.to).lo());
    links.sort(Link.CANONICAL);
    if (promise == Promise.STRONG_SNAPSHOTS) {
      order.add(
          new Constraint(
              node.end,
              instant(node, Moment.Kind.SNAPSHOT),
              instant(node, Moment.Kind.COMMIT),
              Constraint.Cause.NEXT_STATEMENT,
              node.commit(),
              node.commit(),
              "",
              ""));
    }
    for (Link link : links) {
      Signal.Edge edge = link.edge;
      boolean anti = edge.kind().isAnti();
      Constraint.Cause cause =
          edge.kind() == Dependency.WW
              ? Constraint.Cause.OVERWRITTEN
              : anti ? Constraint.Cause.UNSEEN : Constraint.Cause.SEEN;
      List<Constraint> path =
          order.add(
              new Constraint(
                  node.end,
                  instant(link.from, anti ? Moment.Kind.SNAPSHOT : Moment.Kind.COMMIT),
                  instant(link.to, anti ? Moment.Kind.COMMIT : Moment.Kind.SNAPSHOT),
                  cause,
                  link.earlier(),
                  link.later(),
                  edge.table(),
                  edge.key()));
      if (!path.isEmpty()) {
        findings.accept(explain(path, node));
      }
    }
  }

  private boolean concerns(Node node) {
    Certification certifier = node.terms().rules().certifier();
    return strict
        || certifier == Certification.TIMESTAMP_ORDER
        || certifier == Certification.COMMIT_ORDER;
  }

  /** One of a transaction's two instants, or the only one that it has. */
  private Moment instant(Node node, Moment.Kind kind) {
    Moment whole = instant(node);
    return promise != Promise.STRONG_SNAPSHOTS
        ? whole
        : new Moment(kind, node.id, whole.step(), whole.lo(), whole.hi(), false, whole.op());
  }

  private Moment instant(Node node) {
    Operation commit = node.commit();
    Rules rules = node.terms().rules();
    long lo = node.start;
    long hi = commit.outcomeUnknown() ? Long.MAX_VALUE : commit.finish();
    if (!strict && rules.certifier() == Certification.TIMESTAMP_ORDER) {
      Window snapshot = Window.snapshot(rules, node.endStep());
      boolean fixed = snapshot.kind() == Window.Kind.TRANSACTION;
      lo = fixed ? snapshot.lo() : lo;
      hi = fixed ? snapshot.hi() : hi;
    } else if (!strict && node.wrote()) {
      lo = commit.start();
    }
    return new Moment(Moment.Kind.SERIAL, node.id, Moment.WHOLE_TRANSACTION, lo, hi, false, commit);
  }

  private Finding explain(List<Constraint> path, Node node) {
    Moment first = path.get(0).before();
    Moment last = path.get(path.size() - 1).after();
    boolean cycle = first.transaction() == last.transaction();
    Proof proof = cycle ? new Proof() : Proof.timed();
    List<Dependency> kinds = new ArrayList<>();
    for (Constraint step : path) {
      if (step.cause() == Constraint.Cause.NEXT_STATEMENT) {
        continue; // from a snapshot to its own commit
      }
      Dependency kind =
          switch (step.cause()) {
            case SEEN -> Dependency.WR;
            case UNSEEN -> Dependency.RW;
            default -> Dependency.WW;
          };
      kinds.add(kind);
      CycleFinding.sayEdge(proof, kind, step.earlier(), step.later(), step.table(), step.key());
    }
    String earlier = proof.transaction(first.op());
    if (cycle) {
      proof.because("So " + earlier + " comes before itself, and no serial order explains this.");
      return proof.conclude(
          Mechanism.SC, "dependency cycle", CycleFinding.phenomenon(kinds), node.end);
    }
    if (strict) {
      proof.because(
          "But "
              + proof.cite(last.op())
              + " finished before "
              + earlier
              + " began at "
              + proof.time(first.lo())
              + (promise == Promise.STRICT
                  ? ", so no serial order agrees with real time."
                  : ", so no order of snapshots and commits agrees with real time."));
      proof.edge(
          new Finding.Edge(last.op().transaction(), first.op().transaction(), "realtime", ""));
      kinds.add(Dependency.WW);
      return proof.conclude(
          Mechanism.SC,
          "real-time order reversed",
          CycleFinding.phenomenon(kinds) + "-realtime",
          node.end);
    }
    boolean byTimestamp = node.terms().rules().certifier() == Certification.TIMESTAMP_ORDER;
    proof.because("Both committed: " + proof.cite(first.op()) + "; " + proof.cite(last.op()) + ".");
    proof.because(
        "Under "
            + node.terms().name()
            + ", a transaction takes its place in the serial order "
            + (byTimestamp ? "with its timestamp" : "when it commits, or sooner if it only reads")
            + ". "
            + earlier
            + "'s place is no earlier than "
            + proof.time(first.lo())
            + " and "
            + proof.transaction(last.op())
            + "'s no later than "
            + proof.time(last.hi())
            + ", so the certifier had to abort one of these.");
    return proof.conclude(
        Mechanism.SC, byTimestamp ? "timestamp order broken" : "commit order broken", "", node.end);
  }
}
