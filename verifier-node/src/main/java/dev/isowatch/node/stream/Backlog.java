package dev.isowatch.node.stream;

import dev.isowatch.proto.ShardProgressRecord;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntFunction;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;

/**
 * What had reached the broker and was not verified yet, at some moment. Ages come from the broker's
 * timestamps, since a trace's own clock may be a counter.
 *
 * @param records those of the traces topic that the certifier has not heard of
 * @param verifierMillis the age of the oldest of them
 * @param watermarkMillis the same, but also of records whose steps still wait for the watermark
 */
public record Backlog(long records, long verifierMillis, long watermarkMillis) {
  private static final int PATIENCE_MILLIS = 5000;

  /** Asks the broker what lies beyond {@code status}, or throws {@link ServiceException}. */
  public static Backlog measure(Cluster cluster, TraceStream stream, StreamStatus status) {
    long now = System.currentTimeMillis();
    var ends = offsets(cluster, stream, shard -> OffsetSpec.latest());
    // The last record taken may be from before a long pause, so its own age says nothing.
    var following =
        offsets(
            cluster,
            stream,
            shard -> OffsetSpec.forTimestamp(progress(status, shard).getTimestamp() + 1));
    long records = 0;
    long oldest = now;
    for (var end : ends.entrySet()) {
      ShardProgressRecord progress = progress(status, end.getKey().partition());
      ListOffsetsResultInfo next = following.get(end.getKey());
      long behind = end.getValue().offset() - progress.getNextOffset();
      if (behind > 0) {
        records += behind;
        if (next != null && next.timestamp() > 0) {
          oldest = Math.min(oldest, next.timestamp());
        } else if (progress.getTimestamp() > 0) {
          oldest = Math.min(oldest, progress.getTimestamp());
        }
      }
    }
    long waiting = status.record().getWaitingSince();
    return new Backlog(
        records, now - oldest, now - (waiting > 0 ? Math.min(waiting, oldest) : oldest));
  }

  private static ShardProgressRecord progress(StreamStatus status, int shard) {
    return shard < status.shards().size()
        ? status.shards().get(shard)
        : ShardProgressRecord.getDefaultInstance();
  }

  private static Map<TopicPartition, ListOffsetsResultInfo> offsets(
      Cluster cluster, TraceStream stream, IntFunction<OffsetSpec> spec) {
    String topic = stream.topics().traces();
    Map<TopicPartition, OffsetSpec> query = new HashMap<>();
    for (int shard = 0; shard < stream.shards(); shard++) {
      query.put(new TopicPartition(topic, shard), spec.apply(shard));
    }
    ListOffsetsOptions options = new ListOffsetsOptions().timeoutMs(PATIENCE_MILLIS);
    return Cluster.await(
        "cannot find the end of " + topic, cluster.admin().listOffsets(query, options).all());
  }
}
