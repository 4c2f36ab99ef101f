package dev.isowatch.checker;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.reports.Mutes;
import dev.isowatch.verifier.Limits;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * How a check is run. Only the mutes change what it reports, unless a limit is reached.
 *
 * @param rules how rows are spread over shards
 * @param limits null for as much as fits the heap
 * @param batchOperations operations between two rounds of garbage collection
 */
@API(status = API.Status.STABLE)
public record CheckOptions(
    ShardRules rules, Mutes mutes, @Nullable Limits limits, int batchOperations) {
  /** One shard, and nothing muted. */
  public static final CheckOptions DEFAULT =
      new CheckOptions(ShardRules.hash(1), Mutes.NONE, null, Splitter.DEFAULT_BATCH_OPERATIONS);

  public CheckOptions withRules(ShardRules other) {
    return new CheckOptions(other, mutes, limits, batchOperations);
  }

  public CheckOptions withMutes(Mutes other) {
    return new CheckOptions(rules, other, limits, batchOperations);
  }
}
