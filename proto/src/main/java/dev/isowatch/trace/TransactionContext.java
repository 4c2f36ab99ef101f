package dev.isowatch.trace;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a shard must know of a transaction's past, which may lie on other shards. It is true as of
 * the step that carries it, that step included.
 *
 * @param client the recorder that it came from
 * @param id unique in the stream, and the same however the trace is sharded
 * @param begin its {@code START}, or without one from its first operation to the first statement
 *     that names a row or a predicate
 * @param firstStatement from its first statement to its first successful one
 * @param firstRead from its first {@code SELECT} without a lock mode to the first such that
 *     succeeded and named a row or a predicate
 */
@API(status = API.Status.STABLE)
public record TransactionContext(
    long client,
    long id,
    @Nullable IsolationLevel level,
    Snapshot snapshot,
    Milestone begin,
    @Nullable Milestone firstStatement,
    @Nullable Milestone firstRead) {

  /** What the transaction itself said about its snapshot. */
  public enum Snapshot {
    /** Nothing: the profile decides. */
    DEFAULT,
    /** It asked for one at its start. */
    AT_BEGIN,
    /** It reads from a past time that the trace does not give. */
    UNKNOWN
  }
}
