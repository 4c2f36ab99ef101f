package dev.isowatch.probe.coo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.probe.Event;
import dev.isowatch.probe.Execution;
import dev.isowatch.probe.Fate;
import dev.isowatch.probe.Judgment;
import dev.isowatch.probe.ProbeException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

final class PopGraphTest {
  @Test
  void pairsOfAScheduleWithAnAbort() {
    assertThat(
            new PopGraph(Schedule.parse("R1[x0] R3[x0] W1[y1] R3[y1] C3 W2[x1] R1[y1] A1")).pairs())
        .map(Pair::toString)
        .containsExactly("W1R3[y]", "R1W2[x]", "R3C3W2[x]", "R3A1[y]");
  }

  @Test
  void eachOfThe33IsClassifiedAsItself() {
    assertThat(Catalogue.standard())
        .hasSize(33)
        .allSatisfy(
            anomaly -> {
              int number = anomaly.number();
              assertThat(cycle(anomaly.schedule().toString()).anomaly()).contains(anomaly);
              String size =
                  Set.of(14, 26, 33).contains(number)
                      ? "MDA"
                      : Set.of(1, 2, 3, 4, 5, 15, 16, 17, 18, 19, 27, 28).contains(number)
                          ? "SDA"
                          : "DDA";
              assertThat(anomaly.classes())
                  .isEqualTo((number <= 14 ? "RAT " : number <= 26 ? "WAT " : "IAT ") + size);
            });
    assertThat(Catalogue.standard().get(28).schedule())
        .hasToString("R1[x0] W2[y1] W2[x1] C2 R1[y1]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "r1(x) w2(x) c2 w1(x)|28",
        "R_1[x_0] \\ W_{2}[x_1] ... R₁[x₁]|2",
        "W1[x]W2[x]A1|15",
        "W1[x1] W2[y1] R2[x0] R1[y0] C1 C2|31",
        "R1[x] W2[x] R2[y] C2 W3[y] R3[x] C3 R4[x] W4[x] C4 W1[x]|28"
      })
  void namesWhatPeopleType(String schedule, int number) {
    assertThat(cycle(schedule).anomaly().orElseThrow().number()).isEqualTo(number);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"W1[x] A1 R2[x] C2", "R1[x0] W2[x1] C2 R1[x0]", "R1[x] R2[y] W2[x] W1[y] C1 A2"})
  void consistentSchedulesHaveNoCycle(String schedule) {
    assertThat(new PopGraph(Schedule.parse(schedule)).simplestCycle()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "R1[x] X2[x]|column 7: expected R, W, C or A",
        "R[x]|column 2: expected a transaction's number",
        "R1[x)|column 5: expected ]",
        "C1 R1[x]|column 4: expected no operation of transaction 1 after C1",
        "R1[x3]|column 1: expected a read of version 0",
        "W1[x1] W2[x1]|column 8: expected a write of a new version",
        "''|column 1: expected R"
      })
  void mistakesGetTheirPlace(String schedule, String message) {
    assertThatThrownBy(() -> Schedule.parse(schedule))
        .isInstanceOf(ProbeException.class)
        .hasMessageContaining("line 1, " + message);
  }

  @Test
  void theGeneratorFindsTheTableAndNothingElseForTwoTransactions() {
    assertThat(CycleGenerator.generate(2, 1))
        .map(Anomaly::number)
        .containsExactlyInAnyOrder(1, 2, 3, 4, 5, 15, 15, 16, 17, 18, 19, 27, 28);
    assertThat(CycleGenerator.generate(2, 2))
        .map(Anomaly::number)
        .containsExactlyInAnyOrder(
            6, 7, 8, 9, 10, 11, 12, 13, 20, 21, 22, 23, 24, 25, 29, 30, 31, 32);
    assertThat(CycleGenerator.generate(3, 3)).hasSize(3 * 6 * 6);
    assertThat(CycleGenerator.generate(4, 2))
        .isNotEmpty()
        .allSatisfy(
            each ->
                assertThat(Schedule.parse(each.schedule().toString())).isEqualTo(each.schedule()));
    assertThatThrownBy(() -> CycleGenerator.generate(5, 2))
        .hasMessageContaining("from 3 to 5 objects");
  }

  @Test
  void aSimplestCycleIsClosedAndHasAtMostTwoTransactionsAnObject() {
    int cyclic = 0;
    for (int seed = 0; seed < 2000; seed++) {
      Random random = new Random(seed);
      List<Op> ops =
          IntStream.range(0, 9)
              .mapToObj(
                  i ->
                      new Op(
                          random.nextBoolean() ? Op.Type.R : Op.Type.W,
                          1 + random.nextInt(5),
                          "xyz".substring(i % 3, i % 3 + 1),
                          Schedule.UNNUMBERED))
              .toList();
      Optional<Cycle> found = new PopGraph(Schedule.numbered(ops)).simplestCycle();
      assertThat(found.isEmpty()).as("seed %d", seed).isEqualTo(isConflictSerializable(ops));
      if (found.isPresent()) {
        cyclic++;
        List<Pair> pairs = found.get().pairs();
        assertThat(pairs.size()).as("seed %d", seed).isLessThanOrEqualTo(2 * found.get().objects());
        IntStream.range(0, pairs.size())
            .forEach(
                i ->
                    assertThat(pairs.get(i).to())
                        .isEqualTo(pairs.get((i + 1) % pairs.size()).from()));
      }
    }
    assertThat(cyclic).isBetween(200, 1800);
  }

  /** Takes away, while it can, a transaction that conflicts with no earlier operation. */
  private static boolean isConflictSerializable(List<Op> all) {
    List<Op> ops = new ArrayList<>(all);
    for (int round = 0; round < 25; round++) {
      int transaction = 1 + round % 5;
      boolean first =
          IntStream.range(0, ops.size())
              .filter(i -> ops.get(i).transaction() == transaction)
              .noneMatch(
                  i ->
                      ops.subList(0, i).stream()
                          .anyMatch(
                              other ->
                                  other.transaction() != transaction
                                      && other.object().equals(ops.get(i).object())
                                      && (other.type() == Op.Type.W
                                          || ops.get(i).type() == Op.Type.W)));
      ops.removeIf(op -> first && op.transaction() == transaction);
    }
    return ops.isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"1, W2[x1] C2 W1[x2] C1", "2, W1[x1] W2[x2] C2 C1"})
  void overlappingWritesArePrivateOnlyIfTheLastCommitWins(String finalValue, String executed) {
    Schedule intended = Schedule.parse("W1[x] W2[x] C2 C1");
    List<Event> events =
        IntStream.range(0, 4)
            .mapToObj(
                i -> new Event(i, i, intended.ops().get(i).transaction(), "", Fate.DONE, false, ""))
            .toList();
    Execution execution =
        new Execution(
            events, List.of(List.of("0", finalValue)), new Judgment(List.of(), List.of(), 0));
    assertThat(
            Executed.of(
                intended, execution, new Stage(Anomaly.of("s", intended), Placement.ROWS, "t")))
        .hasToString(executed);
  }

  private static Cycle cycle(String schedule) {
    return new PopGraph(Schedule.parse(schedule)).simplestCycle().orElseThrow();
  }
}
