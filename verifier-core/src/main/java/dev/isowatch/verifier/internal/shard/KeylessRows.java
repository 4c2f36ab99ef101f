package dev.isowatch.verifier.internal.shard;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.List;

/**
 * Rows of a table without a key, which a trace names by their values. Such a name stands for one or
 * more copies, and two transactions can write copies at once without meeting a lock. So a write
 * counts only while nobody else has touched those values since its transaction began. Any other is
 * taken for a write of unknown effect.
 */
final class KeylessRows {
  private KeylessRows() {}

  /** The step, with each write that may concern just some of the copies made unknown. */
  static Step settle(Step step, Transaction writer, RowCache cache) {
    Operation op = step.operation();
    List<Row> writes =
        op.writes().stream()
            .map(
                row ->
                    isDoubtful(row, cache.row(row), writer, step)
                        ? Row.unknown(row.table(), row.key())
                        : row)
            .toList();
    if (writes.equals(op.writes())) {
      return step;
    }
    Operation settled =
        op.toBuilder(op.start(), op.finish())
            .writes(writes)
            .reason(op.reason() == null ? Unfollowed.KEYLESS.code() : op.reason())
            .build();
    return new Step(
        step.transaction(),
        step.index(),
        settled,
        step.heldUntil(),
        step.undoAfter(),
        step.afterError(),
        step.counted());
  }

  private static boolean isDoubtful(Row written, RowState row, Transaction writer, Step step) {
    Write own = writer.ownWrite(row, step.index());
    boolean exists = own == null ? !row.isVacant() : !own.absent();
    return (exists && written.state() == Row.State.PRESENT)
        || row.hasOtherWriter(writer)
        || row.hasVersionSince(writer.begin)
        || !row.isKnownFrom(writer.begin)
        || !row.unplacedWrites.isEmpty();
  }
}
