package dev.isowatch.verifier;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.SignalCodec;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ShardReportTest {
  @Test
  void damagedStepsAreRefusedAtOnceThoughNothingNeedsThemYet() {
    byte[] report = report("T1 1-2 update k:v=needle\nT1 3-4 commit").encode();
    assertThat(ShardReport.decode(report).encode()).isEqualTo(report);
    report[new String(report, ISO_8859_1).indexOf("needle")] ^= 1;
    assertThatThrownBy(() -> ShardReport.decode(report))
        .isInstanceOf(TraceFormatException.class)
        .hasMessageContaining("checksum");
  }

  @Test
  void anAbortedTransactionSendsOnlyItsEnd() {
    String reads = "T1 1-2 select k:v=1\nT1 3-4 ";
    assertThat(report(reads + "commit").deductions.signals()).hasSize(2);
    assertThat(report(reads + "rollback").deductions.signals())
        .singleElement()
        .isInstanceOfSatisfying(
            Signal.Ended.class, ended -> assertThat(ended.part().steps()).hasSize(1));
  }

  private static ShardReport report(String schedule) {
    ShardVerifier shard =
        new ShardVerifier(
            Setup.contract("postgresql/serializable"), 0, RowStore.inMemory(), Setup.ROOMY);
    Splitter splitter =
        new Splitter(1, ShardRules.hash(1), Map.of(), new BatchMerge(shard)::accept);
    Schedule.parse(schedule).forEach(splitter::accept);
    splitter.finish();
    return shard.drain();
  }

  @Test
  void aNumberThatIsTooLongAndAnIdThatIsCutShortAreRefused() {
    SignalsRecord endless =
        SignalsRecord.newBuilder().setNumbers(ByteString.fromHex("80".repeat(10) + "00")).build();
    assertThatThrownBy(() -> SignalCodec.decode(endless)).hasMessageContaining("too long");
    SignalsRecord cut = SignalsRecord.newBuilder().setIds(ByteString.fromHex("01")).build();
    assertThatThrownBy(() -> SignalCodec.decode(cut)).hasMessageContaining("cut short");
  }
}
