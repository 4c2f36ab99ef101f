package dev.isowatch.files;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.StandIn;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for the lost end of a file that was cut short while other files go on.
 *
 * <p>Their reads may have seen the lost writes, which would look like values that nobody wrote. So
 * one transaction that may change any row runs from the cut to the end of the trace. The verifier
 * then counts what it could affect as unchecked, and blames the database for none of it.
 */
final class MissingTail implements Consumer<Operation> {
  /** The time of the cut in a trace that has none. */
  static final long NEVER = Long.MAX_VALUE;

  private static final String NAME = "lost end of a file";

  private final long cutAt;
  private final Consumer<Operation> out;
  private @Nullable IsolationLevel level;
  private long latestStart = Long.MIN_VALUE;
  private long latestFinish = Long.MIN_VALUE;
  private boolean open;

  MissingTail(long cutAt, Consumer<Operation> out) {
    this.cutAt = cutAt;
    this.out = out;
  }

  @Override
  public void accept(Operation operation) {
    if (operation.level() != null) {
      level = operation.level();
    }
    if (!open && operation.start() > cutAt) {
      open = true;
      long start = latestStart == Long.MIN_VALUE ? operation.start() : latestStart;
      out.accept(standIn(OperationType.DDL, start));
    }
    latestStart = operation.start();
    latestFinish = Math.max(latestFinish, operation.finish());
    out.accept(operation);
  }

  /** Call after the last operation. */
  void finish() {
    if (open) {
      out.accept(standIn(OperationType.COMMIT, latestFinish));
    }
  }

  private Operation standIn(OperationType type, long time) {
    return Operation.builder(NAME, NAME, NAME + ": " + type, type, time, time)
        .level(level)
        .reason(StandIn.CUT_SHORT)
        .build();
  }
}
