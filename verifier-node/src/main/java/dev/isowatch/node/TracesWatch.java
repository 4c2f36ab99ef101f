package dev.isowatch.node;

import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.stream.TraceKey;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks for changes to the traces topic that no record tells of. Added partitions stop the node. A
 * partition that retention has emptied gets a tick, whose offset shows its shard what it missed.
 */
final class TracesWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TracesWatch.class);
  private static final long INTERVAL_SECONDS = 3;

  private final Cluster cluster;
  private final TraceStream stream;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "isowatch-traces-watch");
            thread.setDaemon(true);
            return thread;
          });

  @SuppressWarnings("FutureReturnValueIgnored") // A look that fails is made up by the next.
  TracesWatch(
      Cluster cluster,
      TraceStream stream,
      Producer<byte[], byte[]> ticks,
      Consumer<Throwable> failed) {
    this.cluster = cluster;
    this.stream = stream;
    timer.scheduleWithFixedDelay(() -> look(ticks, failed), 0, INTERVAL_SECONDS, TimeUnit.SECONDS);
  }

  private void look(Producer<byte[], byte[]> ticks, Consumer<Throwable> failed) {
    try {
      new StreamCatalog(cluster).requirePartitions(stream);
      long[] beginnings = offsets(OffsetSpec.earliest());
      long[] ends = offsets(OffsetSpec.latest());
      for (int shard = 0; shard < ends.length; shard++) {
        if (ends[shard] > 0 && beginnings[shard] == ends[shard]) {
          var unused =
              ticks.send(
                  new ProducerRecord<>(
                      stream.topics().traces(), shard, TraceKey.TICK.encode(), null));
        }
      }
    } catch (ServiceException | KafkaException e) {
      if (e instanceof ServiceException && e.getCause() == null) {
        failed.accept(e);
      } else {
        LOG.debug("The traces topic could not be looked at", e);
      }
    }
  }

  private long[] offsets(OffsetSpec which) {
    String topic = stream.topics().traces();
    Map<TopicPartition, OffsetSpec> query = new HashMap<>();
    for (int shard = 0; shard < stream.shards(); shard++) {
      query.put(new TopicPartition(topic, shard), which);
    }
    long[] offsets = new long[stream.shards()];
    Cluster.await("cannot find the offsets of " + topic, cluster.admin().listOffsets(query).all())
        .forEach((partition, found) -> offsets[partition.partition()] = found.offset());
    return offsets;
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
