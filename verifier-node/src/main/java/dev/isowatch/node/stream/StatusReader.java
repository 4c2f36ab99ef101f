package dev.isowatch.node.stream;

import java.util.List;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Follows a stream's status topic, from its last record on. For one thread. */
public final class StatusReader implements AutoCloseable {
  private final PartitionReader reader;
  private StreamStatus status = StreamStatus.NONE;
  private boolean begun;

  public StatusReader(Cluster cluster, TraceStream stream) {
    reader = new PartitionReader(cluster, stream.topics().status(), 0);
  }

  /** The latest status. After the first call it waits a moment for a newer one. */
  public StreamStatus poll() {
    if (!begun) {
      status =
          reader.last(Optional::of).map(last -> StreamStatus.decode(last.value())).orElse(status);
      begun = true;
      return status;
    }
    List<ConsumerRecord<byte[], byte[]>> records = reader.poll();
    if (!records.isEmpty()) {
      status = StreamStatus.decode(records.get(records.size() - 1).value());
    }
    return status;
  }

  @Override
  public void close() {
    reader.close();
  }
}
