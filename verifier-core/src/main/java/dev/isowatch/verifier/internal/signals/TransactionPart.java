package dev.isowatch.verifier.internal.signals;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Weights;
import dev.isowatch.verifier.internal.versions.Window;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's part on one shard, as the certifier gets it: the few numbers that it needs of
 * every transaction, and the steps, which it needs only to explain a finding.
 *
 * @param begin the start of the transaction
 * @param finish the latest finish of its steps
 * @param weight as how many operations its steps count
 * @param wrote it has a write that no rollback to a savepoint has undone
 * @param snapshotStart the earliest that its snapshot can have been taken
 * @param endFinish {@link Long#MAX_VALUE} if the outcome of the end is unknown
 * @param evidence gives its steps, the end last. That is costly after {@link SignalCodec}.
 */
public record TransactionPart(
    @Nullable IsolationLevel level,
    long begin,
    long finish,
    int weight,
    boolean wrote,
    long snapshotStart,
    long endStart,
    long endFinish,
    Supplier<List<Step>> evidence) {

  public static TransactionPart of(List<Step> steps, Transaction.Outcome outcome, Rules rules) {
    Step end = steps.get(steps.size() - 1);
    long finish = Long.MIN_VALUE;
    int weight = 0;
    for (int i = 0; i < steps.size(); i++) {
      finish = Math.max(finish, steps.get(i).operation().finish());
      weight += Weights.weight(steps.get(i).operation());
    }
    // No finding of the certifier cites a statement that was rolled back.
    List<Step> kept = outcome == Transaction.Outcome.ABORTED ? List.of(end) : steps;
    TransactionContext context = steps.get(0).transaction();
    return new TransactionPart(
        context.level(),
        context.begin().start(),
        finish,
        weight,
        firstLastingWrite(steps) != null,
        Window.snapshot(rules, end).lo(),
        end.operation().start(),
        end.operation().outcomeUnknown() ? Long.MAX_VALUE : end.operation().finish(),
        () -> kept);
  }

  public List<Step> steps() {
    return evidence.get();
  }

  /** The first write among some steps that no rollback to a savepoint has undone. */
  public static @Nullable Step firstLastingWrite(List<Step> steps) {
    Step first = null;
    int undoneAfter = Integer.MAX_VALUE;
    for (int i = steps.size() - 1; i >= 0; i--) {
      Step step = steps.get(i);
      Operation op = step.operation();
      if (op.type() == OperationType.ROLLBACK_TO_SAVEPOINT) {
        undoneAfter = Math.min(undoneAfter, step.undoAfter());
      } else if (!op.writes().isEmpty() && !op.unfollowed() && step.index() <= undoneAfter) {
        first = step;
      }
    }
    return first;
  }
}
