package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one execution of a statement did.
 *
 * @param unfollowed why this is not all that it did; null if it is
 * @param unknownTables those of which it may have changed any row
 * @param further the parts of it that are recorded as operations of their own
 */
public record Effect(
    OperationType type,
    List<Row> reads,
    List<Row> writes,
    LockMode lock,
    @Nullable Predicate predicate,
    @Nullable String predicateLock,
    @Nullable Unfollowed unfollowed,
    List<String> unknownTables,
    List<Effect> further) {

  public Effect(
      OperationType type,
      List<Row> reads,
      List<Row> writes,
      LockMode lock,
      @Nullable Predicate predicate,
      @Nullable String predicateLock,
      @Nullable Unfollowed unfollowed,
      List<String> unknownTables) {
    this(type, reads, writes, lock, predicate, predicateLock, unfollowed, unknownTables, List.of());
  }

  Effect followedBy(List<Effect> others) {
    return new Effect(
        type, reads, writes, lock, predicate, predicateLock, unfollowed, unknownTables, others);
  }

  public static Effect unfollowed(OperationType type, Unfollowed why, List<String> unknownTables) {
    return new Effect(type, List.of(), List.of(), LockMode.NONE, null, null, why, unknownTables);
  }

  public boolean mayWrite() {
    return !writes.isEmpty() || !unknownTables.isEmpty();
  }

  /** Whether the server certainly opened a traced table for it. */
  public boolean touchesTable() {
    return !reads.isEmpty() || !writes.isEmpty() || predicate != null;
  }

  /** The same rows, for a statement that may or may not have changed each. */
  public Effect inDoubt(Unfollowed why) {
    List<Row> rows = writes.stream().map(row -> Row.unknown(row.table(), row.key())).toList();
    return new Effect(
        OperationType.UPDATE, List.of(), rows, LockMode.NONE, null, null, why, unknownTables);
  }

  public Operation.Builder fill(Operation.Builder op) {
    return op.reads(reads)
        .writes(writes)
        .lock(lock)
        .predicate(predicate)
        .predicateLock(predicateLock)
        .unfollowed(unfollowed != null)
        .reason(unfollowed == null ? null : unfollowed.code())
        .unknownTables(unknownTables);
  }
}
