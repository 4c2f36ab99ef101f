package dev.isowatch.checker;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ParallelEngineTest {
  @Test
  void aFailureOnAnotherThreadReachesTheCallerAndBlocksNobody() {
    Engine oneShard = new Engine(Contract.of(null, null, Model.SERIALIZABLE), 1);
    try (ParallelEngine engine = new ParallelEngine(oneShard, 2)) {
      assertThatThrownBy(
              () -> {
                for (int sequence = 0; sequence < 1000; sequence++) {
                  engine.accept(
                      new StepBatch(1, 1, sequence, 0, 0, StepBatch.Kind.DATA, "file", List.of()));
                }
                engine.report();
              })
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }
}
