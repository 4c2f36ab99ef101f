package dev.isowatch.verifier;

import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepSink;
import dev.isowatch.verifier.internal.shard.Shard;
import java.util.List;
import org.apiguardian.api.API;

/**
 * Checks the rows of one shard: consistent read, mutual exclusion and first updater wins. What it
 * finds and deduces goes to the {@link Certifier} as reports.
 *
 * <p>Steps must arrive in the order of their starts. Findings do not depend on which rows share a
 * shard. Not thread-safe.
 */
@API(status = API.Status.STABLE)
public final class ShardVerifier implements StepSink {
  private final Shard shard;

  public ShardVerifier(Contract contract, int shard, RowStore store, Limits limits) {
    this.shard = new Shard(contract.promises(), shard, store, limits);
  }

  /** Carries on from a {@link #checkpoint}. The store must be as it was then. */
  public static ShardVerifier restore(
      Contract contract, int shard, RowStore store, Limits limits, byte[] checkpoint) {
    ShardVerifier verifier = new ShardVerifier(contract, shard, store, limits);
    verifier.shard.restore(checkpoint);
    return verifier;
  }

  /** Writes the changed rows to the store and returns all other state. Call it after a drain. */
  public byte[] checkpoint() {
    return shard.checkpoint();
  }

  /** All that has been found and deduced since the last call. */
  public ShardReport drain() {
    return new ShardReport(shard.drain());
  }

  @Override
  public void accept(Step step) {
    shard.accept(step);
  }

  @Override
  public void expect(List<Step> steps) {
    shard.expect(steps);
  }

  @Override
  public void advance(long newWatermark, long oldestOpen) {
    shard.advance(newWatermark, oldestOpen);
  }

  @Override
  public void evidenceLost(long client) {
    shard.evidenceLost(client);
  }

  @Override
  public void evidenceRestored(long client, long time) {
    shard.evidenceRestored(client, time);
  }
}
