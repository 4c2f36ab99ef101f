package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.signals.Deductions;
import org.apiguardian.api.API;

/** What a shard deduced from some batches, for the {@link Certifier}. It never changes. */
@API(status = API.Status.STABLE)
public final class ShardReport {
  final Deductions deductions;

  ShardReport(Deductions deductions) {
    this.deductions = deductions;
  }

  public int shard() {
    return deductions.shard();
  }

  /** The shard has reported all about the transactions that ended before this. */
  public long watermark() {
    return deductions.watermark();
  }

  public byte[] encode() {
    return deductions.encode();
  }

  public static ShardReport decode(byte[] bytes) {
    return new ShardReport(Deductions.decode(bytes));
  }
}
