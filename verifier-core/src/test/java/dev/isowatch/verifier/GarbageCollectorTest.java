package dev.isowatch.verifier;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.proto.CertifierRecord;
import dev.isowatch.proto.RowRecord;
import dev.isowatch.proto.ShardRecord;
import dev.isowatch.trace.StepCodec;
import java.io.IOException;
import java.util.HashMap;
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
  void stateFollowsTheLiveRowsAndNotTheLengthOfTheRun() throws IOException {
    Setup.Run run = run(churn(10_000), new Limits(4096, 100_000, 100_000));
    assertThat(run.result().summary().verdict()).isEqualTo(Verdict.VALID);
    ShardRecord shard = ShardRecord.parseFrom(run.shards.get(0).checkpoint());
    assertThat(StepCodec.decodeSteps(shard.getLiveSteps().toByteArray())).isEmpty();
    assertThat(shard.getTombstones().getKeysCount()).isLessThanOrEqualTo(4096);
    Map<String, byte[]> rows = storedRows(run.stores.get(0));
    assertThat(RowRecord.parseFrom(rows.get("x")).getVersionsCount()).isLessThan(10);
    assertThat(rows).containsKey("k10000").doesNotContainKey("k1");
    assertThat(CertifierRecord.parseFrom(run.certifier.checkpoint()).getGraph().getNodesCount())
        .isLessThan(50);
  }

  /** The rows of table t by their keys, which follow eight bytes for the kind, table and bucket. */
  private static Map<String, byte[]> storedRows(RowStore store) {
    Map<String, byte[]> rows = new HashMap<>();
    store.scan(
        new byte[] {'r'},
        new byte[] {'s'},
        (key, row) -> rows.put(new String(key, 8, key.length - 8, UTF_8), row));
    return rows;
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
