package dev.isowatch.verifier;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import java.util.Map;
import org.junit.jupiter.api.Test;

class GarbageCollectorTest {
  /** Transactions that each insert a row, read and update a hot one, and delete an older row. */
  private static String churn(int transactions) {
    StringBuilder text = new StringBuilder(Schedule.LOAD);
    for (int i = 1; i <= transactions; i++) {
      int at = 100 * i;
      text.append("T%d %d-%d select x:v=%d\n".formatted(i, at, at + 5, i - 1));
      text.append("T%d %d-%d update x:v=%d\n".formatted(i, at + 10, at + 15, i));
      text.append("T%d %d-%d insert k%d:v=1\n".formatted(i, at + 20, at + 25, i));
      text.append(
          i == 1 ? "" : "T%d %d-%d delete k%d:absent\n".formatted(i, at + 30, at + 35, i - 1));
      text.append("T%d %d-%d commit\n".formatted(i, at + 40, at + 45));
    }
    return text.toString();
  }

  private static Setup.Run run(String schedule, Limits limits) {
    Setup.Run run =
        new Setup.Run(new Setup(1, 64, limits, false), Setup.contract("postgresql/serializable"));
    Splitter splitter = new Splitter(1, ShardRules.hash(1), Map.of(), "test", 64, run::accept);
    Schedule.parse(schedule).forEach(splitter::accept);
    splitter.finish();
    return run;
  }

  @Test
  void stateFollowsTheLiveRowsAndNotTheLengthOfTheRun() {
    Setup.Run run = run(churn(10_000), new Limits(4096, 100_000, 100_000));
    ShardVerifier shard = run.shards.get(0);
    assertThat(run.result().summary().verdict()).isEqualTo(Verdict.VALID);
    assertThat(shard.live.all()).isEmpty();
    assertThat(shard.cache.rowAsLeft(shard.cache.table("t"), "x").size()).isLessThan(10);
    assertThat(shard.collector.tombstones).hasSizeLessThanOrEqualTo(4096);
    assertThat(shard.cache.rowAsLeft(shard.cache.table("t"), "k1").get(0).witness)
        .as("forgotten")
        .isNull();
    assertThat(run.certifier.graph.nodes.size()).isLessThan(50);
  }

  @Test
  void aCommitThatIsNeverProvedIsNoLostEvidence() {
    String schedule =
        churn(5000)
            + "U 10-15 update y:v=1\n"
            + "U 20-25 commit | unknown\n"
            + "R 900000-900005 select y:v=0\n"
            + "R 900010-900015 commit";
    assertThat(run(schedule, Setup.ROOMY).result().summary().verdict()).isEqualTo(Verdict.VALID);
  }

  @Test
  void aTransactionThatOutlivesTheMemoryLimitIsGivenUpAndCounted() {
    String schedule =
        churn(500) + "L 10-15 select y:v=0\nL 90000-90005 select x:v=0\nL 90010-90015 commit";
    assertThat(run(schedule, Setup.ROOMY).result().summary().verdict()).isEqualTo(Verdict.VALID);
    Summary tight = run(schedule, new Limits(100, 100, 100)).result().summary();
    assertThat(tight.verdict()).isEqualTo(Verdict.INCONCLUSIVE);
    assertThat(tight.uncheckedOperations()).isEqualTo(1);
    assertThat(tight.unchecked().get(0).reason()).contains("memory");
  }
}
