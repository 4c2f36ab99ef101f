package dev.isowatch.node.stream;

import dev.isowatch.stream.TraceKey;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.IntPredicate;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes a record with no value to partitions of the traces topic, ten times in each lease. */
public final class Heartbeat implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "isowatch-heartbeat");
            thread.setDaemon(true);
            return thread;
          });

  @SuppressWarnings("FutureReturnValueIgnored")
  public // A beat that is lost is made up by the next.
  Heartbeat(
      Producer<byte[], byte[]> producer, TraceStream stream, TraceKey key, IntPredicate wanted) {
    byte[] keyBytes = key.encode();
    long millis = Math.max(1, Leases.beat(stream.settings().lease()).toMillis());
    Runnable beat =
        () -> {
          try {
            for (int shard = 0; shard < stream.shards(); shard++) {
              if (wanted.test(shard)) {
                producer.send(
                    new ProducerRecord<>(stream.topics().traces(), shard, keyBytes, null));
              }
            }
          } catch (KafkaException e) {
            LOG.debug("A heartbeat was not sent", e);
          }
        };
    timer.scheduleWithFixedDelay(beat, millis, millis, TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
