package dev.isowatch.node.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.isowatch.node.NodeMetrics;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.proto.StreamStatusRecord;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Patterns;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.Summary;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Alerts rest on the metrics, so a muted finding must move neither their count nor their time. */
final class NodeMutesTest {
  private static final Finding IN_CART = staleRead("carts", "com.shop.Cart.add(Cart.java:42)");
  private static final Finding IN_ROTA = staleRead("doctors", "com.shop.Rota.leave(Rota.java:7)");

  private static Finding staleRead(String table, String site) {
    Finding.Cited read =
        new Finding.Cited("a", "a.0", "SELECT", 1, 2, "SELECT v FROM " + table, site);
    return new Finding(
        "id",
        Mechanism.CR,
        "stale read",
        "G-SIb",
        List.of("a"),
        List.of(table),
        List.of(read),
        List.of(),
        List.of(),
        0);
  }

  /** The violations, the muted ones, and the second of the last that is not muted. */
  private static List<Double> metrics(Mutes mutes) {
    StreamStatusRecord.Builder status =
        StreamStatusRecord.newBuilder()
            .setFormatVersion(1)
            .setSummary(ByteString.copyFrom(new Summary(3, 3, 3, 0, 0, 0, 3, 0, 0).encode()));
    FindingLedger ledger = new FindingLedger(status);
    ledger.admit(IN_ROTA, 1000);
    ledger.admit(IN_CART, 2000);
    ledger.admit(IN_CART, 3000);
    try (NodeMetrics metrics = new NodeMetrics("s", mutes)) {
      metrics.show(StreamStatus.decode(status.build().toByteArray()));
      String scraped = metrics.scrape();
      return List.of(
          value(scraped, "isowatch_violations_total"),
          value(scraped, "isowatch_violations_muted_total"),
          value(scraped, "isowatch_last_violation_timestamp_seconds"));
    }
  }

  private static double value(String scraped, String metric) {
    return scraped
        .lines()
        .filter(line -> line.startsWith(metric + "{anomaly=\"stale read\""))
        .map(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void withoutMutesAllCount() {
    assertThat(metrics(Mutes.NONE)).containsExactly(3.0, 0.0, 3.0);
  }

  @Test
  void aMutedPatternHidesNoOtherOfTheSameAnomaly() {
    assertThat(metrics(new Mutes(List.of(), List.of(), Set.of(Patterns.idOf(IN_CART)))))
        .containsExactly(1.0, 2.0, 1.0);
  }

  @Test
  void tablesAndAnomaliesAreMutedToo() {
    assertThat(metrics(new Mutes(List.of(), List.of("doctors")))).containsExactly(2.0, 1.0, 3.0);
    assertThat(metrics(new Mutes(List.of("G-SIb"), List.of()))).containsExactly(0.0, 3.0, 0.0);
  }
}
