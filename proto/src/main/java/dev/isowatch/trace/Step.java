package dev.isowatch.trace;

import org.apiguardian.api.API;

/**
 * The part of an operation that concerns one shard.
 *
 * <p>A shard gets the successful statements that touch it, cut down to its own rows, and each
 * rollback to a savepoint and the end of every transaction that has touched it. Starts, savepoints
 * and failed statements are folded into the fields here.
 *
 * @param index the operation's place in its transaction, from 0, counting every operation
 * @param heldUntil on an end or a rollback to a savepoint: up to when the locks that it frees were
 *     certainly held. That is its own start; but after a failed statement with no successful one
 *     since, or if it failed itself or its outcome is unknown, it is the start of the last
 *     successful statement.
 * @param undoAfter on a rollback to a savepoint: the savepoint's index, or 0 if it was set before
 *     the transaction used any table. On a statement: see {@link #isFurtherPart}.
 * @param afterError on an end: a statement failed, and neither a successful statement nor a
 *     rollback to a savepoint followed
 * @param counted on an end, for exactly one shard: the number of recorded operations in the
 *     transaction. Otherwise 0.
 */
@API(status = API.Status.STABLE)
public record Step(
    TransactionContext transaction,
    int index,
    Operation operation,
    long heldUntil,
    int undoAfter,
    boolean afterError,
    int counted) {

  /** A statement's step. */
  public static Step of(TransactionContext transaction, int index, Operation operation) {
    return new Step(transaction, index, operation, 0, 0, false, 0);
  }

  /** The step of a statement of which another shard has got the first part. */
  @API(status = API.Status.INTERNAL)
  public static Step furtherPart(TransactionContext transaction, int index, Operation operation) {
    // It goes in a field that statements do not use, so the format stays one that all nodes read.
    return new Step(transaction, index, operation, 0, -1, false, 0);
  }

  /** Whether another shard counts this statement, so that one which spans shards counts once. */
  @API(status = API.Status.INTERNAL)
  public boolean isFurtherPart() {
    return undoAfter < 0;
  }
}
