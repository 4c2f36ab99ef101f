package dev.isowatch.node.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.isowatch.proto.FindingCountRecord;
import dev.isowatch.proto.FindingGroupRecord;
import dev.isowatch.proto.PatternCountRecord;
import dev.isowatch.proto.StreamStatusRecord;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

final class FindingLedgerTest {
  private static final long NOW = 1_700_000_000_000L;

  private final StreamStatusRecord.Builder status = StreamStatusRecord.newBuilder();

  @Test
  void aFloodIsRationedAndHidesNoOtherKind() {
    int all = FindingLedger.ALWAYS_WRITTEN;
    assertThat(written(all, "write skew", "t", NOW)).isEqualTo(all);
    assertThat(written(500, "write skew", "t", NOW)).isEqualTo(FindingLedger.RATION);
    assertThat(written(500, "write skew", "t", NOW + 59_999)).isZero();
    assertThat(written(1, "write skew", "u", NOW + 59_999)).isOne();
    assertThat(written(1, "read skew", "t", NOW + 59_999)).isOne();
    assertThat(written(500, "write skew", "t", NOW + 60_000)).isEqualTo(FindingLedger.RATION);

    assertThat(status.getFindings()).isEqualTo(all + 22);
    assertThat(status.getCountsList())
        .extracting(FindingCountRecord::getCount)
        .containsExactly(all + 1501L, 1L);
    assertThat(status.getGroupsList())
        .extracting(FindingGroupRecord::getOmitted)
        .containsExactly(1480L, 0L, 0L);
  }

  @Test
  void countsStayExactAndBoundedAndACheckpointChangesNothing()
      throws InvalidProtocolBufferException {
    long seed = 5;
    Random random = new Random(seed);
    StreamStatusRecord.Builder restored = StreamStatusRecord.newBuilder();
    int all = 20_000;
    for (int i = 0; i < all; i++) {
      // The cut of a long name falls inside a surrogate pair.
      String table = random.nextBoolean() ? "t" : "x" + "\uD83D\uDE00".repeat(80);
      Finding finding = finding("anomaly " + random.nextInt(150), table);
      long time = NOW + 20L * i + random.nextInt(5000);
      assertThat(new FindingLedger(restored).admit(finding, time))
          .as("seed %d, finding %d", seed, i)
          .isEqualTo(new FindingLedger(status).admit(finding, time));
      if (random.nextInt(500) == 0) {
        restored = StreamStatusRecord.parseFrom(restored.build().toByteArray()).toBuilder();
      }
    }
    assertThat(restored.build()).isEqualTo(status.build());
    assertThat(status.getCountsCount()).isEqualTo(FindingLedger.MAX_NAMES + 1);
    assertThat(status.getGroupsCount()).isEqualTo(FindingLedger.MAX_NAMES + 1);
    assertThat(status.getCountsList().stream().mapToLong(FindingCountRecord::getCount).sum())
        .isEqualTo(all);
    assertThat(status.getGroupsList().stream().mapToLong(FindingGroupRecord::getOmitted).sum())
        .isPositive()
        .isEqualTo(all - status.getFindings());
  }

  @Test
  void theFirstFindingOfAPatternIsWrittenEvenInAFlood() {
    written(FindingLedger.ALWAYS_WRITTEN + 500, "stale read", "t", NOW);
    Finding.Cited read = new Finding.Cited("a", "a.0", "SELECT", 1, 2, "SELECT v FROM t");
    Finding other =
        new Finding(
            "id",
            Mechanism.SC,
            "stale read",
            "",
            List.of("a"),
            List.of("t"),
            List.of(read),
            List.of(),
            List.of(),
            0);
    assertThat(new FindingLedger(status).admit(other, NOW)).isTrue();
    assertThat(new FindingLedger(status).admit(other, NOW)).isFalse();
    assertThat(status.getPatternsList())
        .extracting(PatternCountRecord::getCount)
        .containsExactly(FindingLedger.ALWAYS_WRITTEN + 500L, 2L);
  }

  private int written(int findings, String anomaly, String table, long time) {
    int written = 0;
    for (int i = 0; i < findings; i++) {
      written += new FindingLedger(status).admit(finding(anomaly, table), time) ? 1 : 0;
    }
    return written;
  }

  private static Finding finding(String anomaly, String table) {
    return new Finding(
        "id",
        Mechanism.SC,
        anomaly,
        "",
        List.of(),
        List.of(table),
        List.of(),
        List.of(),
        List.of(),
        0);
  }
}
