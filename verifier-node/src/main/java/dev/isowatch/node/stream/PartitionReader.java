package dev.isowatch.node.stream;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** Reads the committed records of one partition. For one thread. */
public final class PartitionReader implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(50);
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final Cluster cluster;
  private final Consumer<byte[], byte[]> consumer;
  private final TopicPartition partition;

  public PartitionReader(Cluster cluster, String topic, int partition) {
    this.cluster = cluster;
    this.consumer = cluster.consumer();
    this.partition = new TopicPartition(topic, partition);
    consumer.assign(List.of(this.partition));
  }

  long beginning() {
    return Objects.requireNonNull(consumer.beginningOffsets(List.of(partition)).get(partition));
  }

  /** The offset before which every transaction has ended. */
  public long end() {
    return Objects.requireNonNull(consumer.endOffsets(List.of(partition)).get(partition));
  }

  public long position() {
    return consumer.position(partition);
  }

  /** The next records, or none after a short wait. */
  public List<ConsumerRecord<byte[], byte[]>> poll() {
    return consumer.poll(POLL).records(partition);
  }

  /** The next records of which some are known to exist; it fails if the broker has gone. */
  List<ConsumerRecord<byte[], byte[]>> pollExpected() {
    List<ConsumerRecord<byte[], byte[]>> records = poll();
    if (records.isEmpty()) {
      cluster.ping(PATIENCE);
    }
    return records;
  }

  /**
   * The last record in which {@code reading} finds something. It looks back in growing windows, so
   * the cost does not depend on the partition's length. Later polls go on from the end.
   */
  public <T> Optional<T> last(Function<ConsumerRecord<byte[], byte[]>, Optional<T>> reading) {
    long beginning = beginning();
    long end = end();
    Optional<T> found = Optional.empty();
    for (long to = end, window = 8; to > beginning && found.isEmpty(); window *= 4) {
      long from = Math.max(beginning, to - window);
      consumer.seek(partition, from);
      while (position() < to) {
        for (ConsumerRecord<byte[], byte[]> record : pollExpected()) {
          Optional<T> value = record.offset() < to ? reading.apply(record) : Optional.empty();
          found = value.isPresent() ? value : found;
        }
      }
      to = from;
    }
    consumer.seek(partition, end);
    return found;
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
