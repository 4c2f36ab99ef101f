package dev.isowatch.probe;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.ShardVerifier;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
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
    List<Finding> violations = new ArrayList<>();
    if (profile != null) {
      verify(trace, Contract.of(profile, level, null), violations);
    }
    List<Finding> anomalies = new ArrayList<>();
    Summary summary = verify(trace, Contract.of(profile, level, Model.SERIALIZABLE), anomalies);
    return new Judgment(
        violations,
        anomalies,
        summary.uncheckedOperations() - openCursors(summary) + summary.lostEvidence());
  }

  /** A history may fetch just a few rows of a query. Those are judged, and it asks for no more. */
  private static long openCursors(Summary summary) {
    return summary.unchecked().stream()
        .filter(cause -> cause.reason().equals(Unfollowed.RESULT.reason()))
        .mapToLong(cause -> cause.operations() - cause.blinded())
        .sum();
  }

  private static Summary verify(List<StepBatch> trace, Contract contract, List<Finding> findings) {
    Limits limits = Limits.forHeap(Runtime.getRuntime().maxMemory(), 1);
    ShardVerifier shard = new ShardVerifier(contract, 0, RowStore.inMemory(), limits);
    Certifier certifier = new Certifier(contract, 1, limits);
    BatchMerge merge = new BatchMerge(shard);
    for (StepBatch batch : trace) {
      merge.accept(batch);
      findings.addAll(certifier.accept(shard.drain()));
    }
    return certifier.summary();
  }
}
