package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.versions.Weights;
import org.apiguardian.api.API;

/**
 * The bounds on the engine's memory. Findings do not depend on them until one is reached, and what
 * is then given up shows in the {@link Summary}.
 *
 * @param cachedRows rows that a shard keeps on the heap, where a wide one, or one of many versions,
 *     counts as several; the others go to its {@link RowStore}
 * @param recentVersions versions that a shard keeps for the sake of old transactions still open
 * @param graphOperations operations of finished transactions that the certifier keeps; a large one
 *     counts as several
 */
@API(status = API.Status.STABLE)
public record Limits(int cachedRows, int recentVersions, int graphOperations) {
  public Limits {
    if (cachedRows < 0 || recentVersions < 1 || graphOperations < 1) {
      throw new IllegalArgumentException("limits must be positive");
    }
  }

  /** Limits that fit a certifier and some shards into a heap, with room for their input. */
  public static Limits forHeap(long heapBytes, int shardsInProcess) {
    long share = heapBytes / 5;
    return new Limits(
        count(share / shardsInProcess / Weights.ROW_BYTES),
        count(share / shardsInProcess / Weights.VERSION_BYTES),
        count(share / Weights.OPERATION_BYTES));
  }

  private static int count(long wanted) {
    return (int) Math.max(1024, Math.min(wanted, 1 << 24));
  }
}
