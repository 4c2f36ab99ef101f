package dev.isowatch.verifier.internal.shard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Milestone;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.profiles.Terms;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RunningStatementsTest {
  @Test
  void givesStatementsBackByFinishThenTransactionThenIndex() {
    Terms terms = new Promises(null, null, Model.SERIALIZABLE, List.of()).terms(null);
    for (int seed = 0; seed < 50; seed++) {
      Random random = new Random(seed);
      RunningStatements running = new RunningStatements();
      PriorityQueue<Step> expected =
          new PriorityQueue<>(
              Comparator.<Step>comparingLong(step -> step.operation().finish())
                  .thenComparingLong(step -> step.transaction().id())
                  .thenComparingInt(Step::index));
      for (int index = 0; index < 1000 || !expected.isEmpty(); index++) {
        if (index < 1000 && (expected.isEmpty() || random.nextInt(5) < 3)) {
          Step step = step(random.nextInt(4), index, random.nextInt(1 + seed));
          expected.add(step);
          running.add(new Transaction(step.transaction(), terms), step);
        } else {
          Step first = expected.remove();
          assertThat(running.firstStep()).as("seed %d", seed).isSameAs(first);
          assertThat(running.firstFinish()).isEqualTo(first.operation().finish());
          assertThat(running.firstTransaction().id).isEqualTo(first.transaction().id());
          running.removeFirst();
        }
      }
      assertThat(running.firstFinish()).isEqualTo(Long.MAX_VALUE);
    }
  }

  private static Step step(long transaction, int index, long finish) {
    TransactionContext context =
        new TransactionContext(
            1,
            transaction,
            null,
            TransactionContext.Snapshot.DEFAULT,
            new Milestone("", 0, 0),
            null,
            null);
    return Step.of(
        context, index, Operation.builder("", "", "", OperationType.SELECT, 0, finish).build());
  }
}
