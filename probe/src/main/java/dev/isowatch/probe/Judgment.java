package dev.isowatch.probe;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Summary;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the engine says of a run's trace.
 *
 * @param violations what the database's profile forbids; none if it has no profile
 * @param anomalies those, and what no serial order explains
 * @param uncheckedOperations statements that the tracer or the engine could not follow
 */
public record Judgment(
    List<Finding> violations, List<Finding> anomalies, long uncheckedOperations) {
  /** With a level, every transaction is held to it; otherwise each to its own. */
  static Judgment of(
      List<StepBatch> trace, @Nullable Profile profile, @Nullable IsolationLevel level) {
    Trace batches = Trace.ofBatches(trace);
    List<Finding> violations =
        profile == null
            ? List.of()
            : Checker.check(batches, Contract.of(profile, level, null)).findings();
    Report all = Checker.check(batches, Contract.of(profile, level, Model.SERIALIZABLE));
    Summary summary = all.summary();
    return new Judgment(
        violations,
        all.findings(),
        summary.uncheckedOperations() - openCursors(summary) + summary.lostEvidence());
  }

  /** A history may fetch just a few rows of a query. Those are judged, and it asks for no more. */
  private static long openCursors(Summary summary) {
    return summary.unchecked().stream()
        .filter(cause -> cause.reason().equals(Unfollowed.RESULT.reason()))
        .mapToLong(cause -> cause.operations() - cause.blinded())
        .sum();
  }
}
