package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.graph.CrossShardChecks;
import java.util.List;
import org.apiguardian.api.API;

/**
 * Joins the reports of all shards, checks what spans rows, and gives out every finding once.
 *
 * <p>It works up to the lowest of the shards' watermarks, in an order that depends on the trace
 * alone, so findings do not depend on sharding or batching. Not thread-safe.
 */
@API(status = API.Status.STABLE)
public final class Certifier {
  private final CrossShardChecks checks;

  public Certifier(Contract contract, int shards, Limits limits) {
    checks = new CrossShardChecks(contract.promises(), shards, limits);
  }

  /** Carries on from a {@link #checkpoint}. */
  public static Certifier restore(Contract contract, int shards, Limits limits, byte[] checkpoint) {
    Certifier certifier = new Certifier(contract, shards, limits);
    certifier.checks.restore(checkpoint);
    return certifier;
  }

  public byte[] checkpoint() {
    return checks.checkpoint();
  }

  /** Takes a shard's next report, and returns the findings that are now complete. */
  public List<Finding> accept(ShardReport report) {
    return checks.accept(report.deductions);
  }

  /** Every transaction that ended before this is verified. */
  public long watermark() {
    return checks.watermark();
  }

  /** How many of a shard's reports wait on the heap for the shards that are behind it. */
  public int waiting(int shard) {
    return checks.waiting(shard);
  }

  public Summary summary() {
    return checks.summary();
  }
}
