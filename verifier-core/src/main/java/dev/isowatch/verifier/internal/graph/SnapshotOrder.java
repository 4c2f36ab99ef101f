package dev.isowatch.verifier.internal.graph;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import dev.isowatch.verifier.internal.signals.Signal.Constraint.Cause;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Checks that each snapshot and each commit is one instant, across all rows and shards. A read
 * alone cannot show that; this finds half-seen commits and long forks at every level.
 *
 * <pre>
 * T1  writes x=1 and y=1  |-------- commit --------|
 * T2                         |- read x: 1, y: 0 -|
 * </pre>
 *
 * <p>Each row is legal alone, since the commit overlaps the read. But x puts the commit before the
 * snapshot, and y puts it after.
 */
final class SnapshotOrder {
  /** For how many later constraints one about a commit of unknown outcome waits for its proof. */
  private static final int PATIENCE = 4096;

  record Waiting(long since, Constraint constraint) {}

  final MomentOrder order = new MomentOrder();
  final ArrayDeque<Waiting> unproven = new ArrayDeque<>();
  long received;

  private final ProgramOrder programOrder = new ProgramOrder();
  private final Set<Long> proven;
  private final Consumer<Finding> findings;

  SnapshotOrder(Set<Long> proven, Consumer<Finding> findings) {
    this.proven = proven;
    this.findings = findings;
  }

  void accept(Constraint constraint) {
    received++;
    if (!tryToAdd(constraint, constraint.time())) {
      unproven.add(new Waiting(received, constraint));
    }
    while (!unproven.isEmpty() && unproven.element().since() + PATIENCE < received) {
      unproven.remove();
    }
  }

  /** Adds the constraints that waited for a commit that has now been proved. */
  void retry(long time) {
    for (int left = unproven.size(); left > 0; left--) {
      Waiting waiting = unproven.remove();
      if (!tryToAdd(waiting.constraint(), time)) {
        unproven.add(waiting);
      }
    }
  }

  void collect(long horizon) {
    if (order.isDueForCollection()) {
      long oldest = horizon;
      for (Waiting waiting : unproven) {
        oldest =
            Math.min(
                oldest,
                Math.min(waiting.constraint().before().lo(), waiting.constraint().after().lo()));
      }
      order.collect(oldest);
      programOrder.collect(oldest);
    }
  }

  private boolean tryToAdd(Constraint constraint, long time) {
    if (isInDoubt(constraint.before()) || isInDoubt(constraint.after())) {
      return false;
    }
    addTies(constraint);
    List<Constraint> path = order.add(constraint);
    if (!path.isEmpty()) {
      findings.accept(explain(path, time));
    }
    return true;
  }

  /** Adds a constraint that held before a checkpoint. */
  void restore(Constraint constraint) {
    addTies(constraint);
    order.add(constraint);
  }

  /** A tie joins an instant that has no constraint yet, so it contradicts none. */
  private void addTies(Constraint constraint) {
    programOrder.ties(constraint.before(), constraint).forEach(order::add);
    programOrder.ties(constraint.after(), constraint).forEach(order::add);
  }

  private boolean isInDoubt(Moment instant) {
    return instant.unproven() && !proven.contains(instant.transaction());
  }

  private static Finding explain(List<Constraint> path, long time) {
    Moment first = path.get(0).before();
    Moment last = path.get(path.size() - 1).after();
    boolean cycle = first.key().equals(last.key());
    // Times also tell apart the instants of one transaction's statements.
    boolean timed =
        !cycle || path.stream().anyMatch(step -> step.before().step() != Moment.WHOLE_TRANSACTION);
    Proof proof = timed ? Proof.timed() : new Proof();
    boolean opening = true;
    for (Constraint step : path) {
      proof.row(step.table(), step.key());
      proof.because(claim(step, opening, proof) + ", because " + why(step, proof) + ".");
      opening = false;
    }
    proof.because(
        cycle
            ? "So "
                + name(first, proof)
                + " came before itself. A snapshot is one instant and so is a commit, so this"
                + " cannot be."
            : "So "
                + name(first, proof)
                + ", which cannot have been before "
                + proof.time(first.lo())
                + ", came before "
                + name(last, proof)
                + ", which cannot have been after "
                + proof.time(last.hi())
                + ".");
    if (path.stream().anyMatch(step -> step.cause() == Cause.FIRST_UPDATER)) {
      return proof.conclude(Mechanism.FUW, "lost update", "G-SIa", time);
    }
    long unseen = path.stream().filter(step -> step.cause() == Cause.UNSEEN).count();
    if (!cycle || path.stream().anyMatch(step -> step.cause() == Cause.NEXT_STATEMENT)) {
      return proof.conclude(Mechanism.CR, "commit seen, then unseen", "", time);
    }
    boolean oneRow =
        path.stream().map(step -> List.of(step.table(), step.key())).distinct().count() == 1;
    String anomaly = unseen > 1 ? "long fork" : oneRow ? "non-repeatable read" : "half-seen commit";
    return proof.conclude(
        Mechanism.CR,
        anomaly,
        unseen > 1 ? "G-nonadjacent" : unseen == 1 ? "G-single" : "G1c",
        time);
  }

  /** A proof opens with a commit if it can, since a finding lists that transaction first. */
  private static String claim(Constraint step, boolean opening, Proof proof) {
    return opening
            && step.before().kind() != Moment.Kind.COMMIT
            && step.after().kind() == Moment.Kind.COMMIT
        ? name(step.after(), proof) + " came after " + name(step.before(), proof)
        : name(step.before(), proof) + " came before " + name(step.after(), proof);
  }

  private static String name(Moment instant, Proof proof) {
    Operation op = instant.op();
    return switch (instant.kind()) {
      case COMMIT, SERIAL -> proof.cite(op);
      case SNAPSHOT ->
          proof.transaction(op)
              + "'s snapshot"
              + (proof.isTimed() ? " in " + proof.interval(instant.lo(), instant.hi()) : "");
      case START -> "the start, at " + proof.time(instant.lo()) + ", of " + proof.mention(op);
      case FINISH -> "the finish, at " + proof.time(instant.hi()) + ", of " + proof.mention(op);
    };
  }

  private static String why(Constraint step, Proof proof) {
    if (step.cause() == Cause.NEXT_STATEMENT) {
      return proof.cite(step.later()) + " followed " + proof.cite(step.earlier());
    }
    String table = step.table();
    String key = step.key();
    proof.show(step.earlier(), table, key);
    proof.show(step.later(), table, key);
    boolean readFirst = step.cause() == Cause.UNSEEN;
    String earlier =
        proof.cite(step.earlier())
            + " "
            + (readFirst
                ? Wording.saw(step.earlier(), table, key)
                : Wording.wrote(step.earlier(), table, key));
    String later =
        proof.cite(step.later())
            + " "
            + (step.cause() == Cause.SEEN
                ? Wording.saw(step.later(), table, key)
                : Wording.wrote(step.later(), table, key));
    return earlier
        + ", and "
        + later
        + switch (step.cause()) {
          case SEEN -> ", which takes that version or a later one";
          case UNSEEN -> " in a later version than it saw";
          case OVERWRITTEN, NEXT_STATEMENT -> " in a later version";
          case LOCK_PASSED_ON -> ", for which it needed the row's lock";
          case FIRST_UPDATER -> ", which it may do only if its snapshot held the first write";
        };
  }
}
