package dev.isowatch.node.stream;

import dev.isowatch.verifier.Finding;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads a stream's committed results. For one thread; failures are {@link ServiceException}s. */
public final class StreamReader implements AutoCloseable {
  /** Long enough to sit out a broker's restart. */
  private static final Duration BROKER_PATIENCE = Duration.ofSeconds(60);

  private static final Duration PING_INTERVAL = Duration.ofSeconds(1);

  private final Cluster cluster;
  private final TraceStream stream;
  private final StatusReader statuses;
  private @Nullable PartitionReader followed;
  private long pingedNanos = System.nanoTime();

  public StreamReader(Cluster cluster, TraceStream stream) {
    this.cluster = cluster;
    this.stream = stream;
    this.statuses = new StatusReader(cluster, stream);
  }

  /** How far verification has come. */
  public StreamStatus status() {
    try {
      pingNowAndThen();
      return statuses.poll();
    } catch (KafkaException e) {
      throw ServiceException.because("cannot read " + stream.topics().status(), e);
    }
  }

  /**
   * Waits until all that has been published is verified. A file that is still being published is
   * waited for to its end, and a client that died until its lease runs out. A live client never
   * ends, so then the watermark must pass all that it had sent.
   *
   * @param waiting called several times a second; it may throw to give up
   */
  public StreamStatus awaitVerified(Consumer<StreamStatus> waiting) {
    long[] ends = traceEnds();
    Long target = null;
    while (true) {
      StreamStatus status = status();
      if (status.hasOpenFiniteClients()) {
        target = null;
      } else if (status.hasTaken(ends) && status.hasOpenClients()) {
        target = target == null ? status.newest() : target;
        if (status.watermark() > target) {
          return status;
        }
      } else if (status.hasTaken(ends)) {
        // A publisher that had reached only some partitions at first has since reached the rest.
        long[] now = traceEnds();
        if (Arrays.equals(now, ends)) {
          return status;
        }
        ends = now;
      }
      waiting.accept(status);
    }
  }

  /** The findings that {@code status} counts, in the order found, up to {@code limit} of them. */
  public List<Finding> findings(StreamStatus status, int limit) {
    List<Finding> findings = new ArrayList<>();
    readFindings(status, limit, findings::add);
    return findings;
  }

  /** The same, one at a time. */
  public void readFindings(StreamStatus status, long limit, Consumer<Finding> each) {
    if (status.findings() == 0) {
      return;
    }
    try (PartitionReader reader = new PartitionReader(cluster, stream.topics().violations(), 0)) {
      // The end of the log, not of the committed part: Kafka may mark a transaction as committed
      // in the status topic a moment before it does so here.
      long end = ends(stream.topics().violations(), 1)[0];
      while (reader.position() < end) {
        for (ConsumerRecord<byte[], byte[]> record : reader.pollExpected()) {
          long number = FindingRecords.number(record);
          if (number <= status.findings()) {
            each.accept(FindingRecords.decode(record));
          }
          if (number >= Math.min(status.findings(), limit)) {
            return;
          }
        }
      }
    } catch (KafkaException e) {
      throw ServiceException.because("cannot read " + stream.topics().violations(), e);
    }
  }

  /** The findings that follow those of the last call, from the first on. It waits a moment. */
  public List<Finding> nextFindings() {
    try {
      if (followed == null) {
        followed = new PartitionReader(cluster, stream.topics().violations(), 0);
      }
      pingNowAndThen();
      return followed.poll().stream().map(FindingRecords::decode).toList();
    } catch (KafkaException e) {
      throw ServiceException.because("cannot read " + stream.topics().violations(), e);
    }
  }

  /** A consumer polls a dead broker for ever without a word. */
  private void pingNowAndThen() {
    if (System.nanoTime() - pingedNanos > PING_INTERVAL.toNanos()) {
      cluster.ping(BROKER_PATIENCE);
      pingedNanos = System.nanoTime();
    }
  }

  private long[] traceEnds() {
    return ends(stream.topics().traces(), stream.shards());
  }

  private long[] ends(String topic, int partitions) {
    Map<TopicPartition, OffsetSpec> query = new HashMap<>();
    for (int partition = 0; partition < partitions; partition++) {
      query.put(new TopicPartition(topic, partition), OffsetSpec.latest());
    }
    long[] ends = new long[partitions];
    Cluster.await("cannot find the end of " + topic, cluster.admin().listOffsets(query).all())
        .forEach((partition, end) -> ends[partition.partition()] = end.offset());
    return ends;
  }

  @Override
  public void close() {
    statuses.close();
    if (followed != null) {
      followed.close();
    }
  }
}
