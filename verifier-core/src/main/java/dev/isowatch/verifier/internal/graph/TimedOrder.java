package dev.isowatch.verifier.internal.graph;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import dev.isowatch.verifier.internal.signals.Signal.Timed;
import java.util.Comparator;

/** Orders signals by their time and then by their content, so never by the shard that sent them. */
final class TimedOrder implements Comparator<Timed> {
  private static final Comparator<Moment> INSTANTS =
      Comparator.comparingLong(Moment::transaction)
          .thenComparingInt(Moment::step)
          .thenComparing(Moment::kind);

  private static final Comparator<Constraint> CONSTRAINTS =
      Comparator.comparing(Constraint::before, INSTANTS)
          .thenComparing(Constraint::after, INSTANTS)
          .thenComparing(Constraint::cause)
          .thenComparing(Constraint::table)
          .thenComparing(Constraint::key)
          .thenComparing(constraint -> constraint.earlier().id())
          .thenComparing(constraint -> constraint.later().id());

  /** Two proofs can read the same and cite different operations. */
  private static final Comparator<Finding> FINDINGS =
      Comparator.comparing(Finding::id)
          .thenComparing(Finding::explanation)
          .thenComparing(finding -> finding.evidence().toString());

  @Override
  public int compare(Timed one, Timed other) {
    if (one.time() != other.time()) {
      return Long.compare(one.time(), other.time());
    }
    if (one instanceof Constraint first && other instanceof Constraint second) {
      return CONSTRAINTS.compare(first, second);
    }
    if (one instanceof Signal.Unchecked first && other instanceof Signal.Unchecked second) {
      int order = Long.compare(first.transaction(), second.transaction());
      order = order != 0 ? order : Integer.compare(first.step(), second.step());
      return order != 0 ? order : first.cause().compareTo(second.cause());
    }
    if (one instanceof Signal.Counted first && other instanceof Signal.Counted second) {
      int order = Long.compare(first.transaction(), second.transaction());
      return order != 0 ? order : Integer.compare(first.step(), second.step());
    }
    if (one instanceof Signal.Proven first && other instanceof Signal.Proven second) {
      return Long.compare(first.transaction(), second.transaction());
    }
    if (one instanceof Signal.Found first && other instanceof Signal.Found second) {
      return FINDINGS.compare(first.finding(), second.finding());
    }
    return one.getClass().getName().compareTo(other.getClass().getName());
  }
}
