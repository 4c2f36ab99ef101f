package dev.isowatch.verifier.internal.signals;

import dev.isowatch.proto.ReportRecord;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.encoding.Stored;
import java.util.List;

/**
 * What a shard found and deduced from some batches. {@code ShardReport} is its public face.
 *
 * @param watermark the shard has reported all about the transactions that ended before this
 * @param horizon no later report concerns a transaction that began before this
 */
public record Deductions(
    int shard, long watermark, long horizon, List<Signal> signals, Tally tally) {
  public byte[] encode() {
    return ReportRecord.newBuilder()
        .setFormatVersion(Stored.VERSION)
        .setShard(shard)
        .setWatermark(watermark)
        .setHorizon(horizon)
        .setTally(tally.toRecord())
        .setSignals(SignalCodec.encode(signals))
        .build()
        .toByteArray();
  }

  public static Deductions decode(byte[] bytes) {
    ReportRecord stored = Stored.parse(ReportRecord.parser(), bytes, "shard's report");
    Stored.checkVersion(stored.getFormatVersion(), "shard's report");

    return new Deductions(
        stored.getShard(),
        stored.getWatermark(),
        stored.getHorizon(),
        SignalCodec.decode(stored.getSignals()),
        Tally.of(stored.getTally()));
  }
}
