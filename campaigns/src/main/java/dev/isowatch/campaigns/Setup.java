package dev.isowatch.campaigns;

import dev.isowatch.checker.CheckOptions;
import dev.isowatch.console.UserError;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.reports.Mutes;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.workload.simulation.scenario.Protocol;
import org.jspecify.annotations.Nullable;

/**
 * How a simulated trace is verified.
 *
 * @param profile whether it is held to its protocol's profile
 * @param batch operations between batches; garbage is collected after each batch
 * @param rowCache rows that a shard keeps unpacked; null for as many as the heap allows
 */
public record Setup(
    boolean profile, @Nullable Model model, int shards, int batch, @Nullable Integer rowCache) {
  /** As {@code check} does it. */
  public static final Setup PLAIN =
      new Setup(true, null, 1, Splitter.DEFAULT_BATCH_OPERATIONS, null);

  public Setup {
    if (!profile && model == null) {
      throw new UserError("--no-profile needs --model");
    }
    if (shards < 1 || shards > ShardRules.MAX_SHARDS) {
      throw new UserError(
          "--shards must be from 1 to " + ShardRules.MAX_SHARDS + ", not " + shards);
    }
    if (batch < 1) {
      throw new UserError("--batch must be at least 1, not " + batch);
    }
    if (rowCache != null && rowCache < 0) {
      throw new UserError("--row-cache must be at least 0, not " + rowCache);
    }
  }

  Contract contract(Protocol protocol) {
    return profile
        ? Contract.of(Profile.parse(protocol.profile()), protocol.level(), model)
        : Contract.of(null, null, model);
  }

  CheckOptions options() {
    Limits limits = Limits.forHeap(Runtime.getRuntime().maxMemory(), shards);
    if (rowCache != null) {
      limits = new Limits(rowCache, limits.recentVersions(), limits.graphOperations());
    }
    return new CheckOptions(ShardRules.hash(shards), Mutes.NONE, limits, batch);
  }
}
