package dev.isowatch.node.stream;

import dev.isowatch.proto.ShardProgressRecord;
import dev.isowatch.proto.StreamStatusRecord;
import dev.isowatch.verifier.Summary;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the certifier had committed at some moment. */
public final class StreamStatus {
  /** A stream of which nothing has been verified. */
  public static final StreamStatus NONE =
      new StreamStatus(
          StreamStatusRecord.newBuilder().setWatermark(Long.MIN_VALUE).build(),
          new Summary(0, 0, 0, 0, 0, 0, 0, 0, 0));

  private final StreamStatusRecord record;
  private final Summary engine;

  private StreamStatus(StreamStatusRecord record, Summary engine) {
    this.record = record;
    this.engine = engine;
  }

  public static StreamStatus decode(byte @Nullable [] bytes) {
    StreamStatusRecord record =
        Formats.parse(
            "the stream's status",
            StreamStatusRecord.parser(),
            StreamStatusRecord::getFormatVersion,
            Objects.requireNonNullElse(bytes, new byte[0]));
    return new StreamStatus(record, Summary.decode(record.getSummary().toByteArray()));
  }

  /** Everything that ended before this time of the trace is verified. */
  public long watermark() {
    return record.getWatermark();
  }

  /**
   * The engine's summary, with each dead letter and each loss of updates counted as lost evidence.
   */
  public Summary summary() {
    return new Summary(
        engine.transactions(),
        engine.operations(),
        engine.checkedOperations(),
        engine.uncheckedOperations(),
        engine.deducedDependencies(),
        engine.uncertainDependencies(),
        engine.violations(),
        engine.lostEvidence() + deadLetters() + record.getLostUpdates(),
        engine.transactionsWithoutLevel(),
        engine.coverage());
  }

  /** The number of records in the violations topic. */
  public long findings() {
    return record.getFindings();
  }

  /** The number of records that nodes have refused. */
  public long deadLetters() {
    return record.getDeadLetters()
        + shards().stream().mapToLong(ShardProgressRecord::getDeadLetters).sum();
  }

  public List<ShardProgressRecord> shards() {
    return record.getShardsList();
  }

  public StreamStatusRecord record() {
    return record;
  }

  /** Whether each shard has taken its partition's records up to the offset given for it. */
  public boolean hasTaken(long[] endOffsets) {
    for (int shard = 0; shard < endOffsets.length; shard++) {
      long taken = shard < shards().size() ? shards().get(shard).getNextOffset() : 0;
      if (taken < endOffsets[shard]) {
        return false;
      }
    }
    return true;
  }

  /** Whether some client has neither closed nor expired. */
  public boolean hasOpenClients() {
    return shards().stream().anyMatch(shard -> shard.getOpenClients() > 0);
  }

  public boolean hasOpenFiniteClients() {
    return shards().stream().anyMatch(shard -> shard.getOpenFiniteClients() > 0);
  }

  /** The latest finish time of any step that has reached a shard. */
  long newest() {
    return shards().stream().mapToLong(ShardProgressRecord::getNewest).max().orElse(Long.MIN_VALUE);
  }
}
