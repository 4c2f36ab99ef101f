package dev.isowatch.node.stream;

import dev.isowatch.partitioner.Splitter;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.trace.TraceFormatException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/**
 * Sends one recorded trace to a stream, as a {@link Splitter} for {@link #client} cuts it. For one
 * thread; failures are {@link ServiceException}s.
 *
 * <p>Two traces that overlap in time would be checked as one history and contradict each other. So
 * a trace must begin after all that the stream holds, and only one may be on its way. Every round
 * of batches reaches partition 0 first, which makes that partition the place to look. The client's
 * id comes from its length: of two publishers that start together, the one whose HELLO lands there
 * second sees so and stops, and shards drop that HELLO as a duplicate.
 */
public final class Publisher implements Consumer<StepBatch>, AutoCloseable {
  private record Sent(long offset, StepBatch batch) {}

  private final TraceStream stream;
  private final double operationsPerSecond;
  private final long firstOffset;
  private final long reached;
  private final Producer<byte[], byte[]> producer;
  private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
  private @Nullable Heartbeat heartbeat;
  private long begunNanos;
  private long operations;

  /** Sends at most {@code operationsPerSecond} on average, which may be infinite. */
  public Publisher(Cluster cluster, TraceStream stream, double operationsPerSecond) {
    this.stream = stream;
    this.operationsPerSecond = operationsPerSecond;
    try (PartitionReader traces = new PartitionReader(cluster, stream.topics().traces(), 0);
        StatusReader statuses = new StatusReader(cluster, stream)) {
      Optional<Sent> last = traces.last(Publisher::batchOf);
      firstOffset = traces.position();
      StreamStatus status = statuses.poll();
      last.ifPresent(sent -> requireIdle(sent, status));
      reached =
          Math.max(
              status.watermark(), last.map(sent -> sent.batch.watermark()).orElse(Long.MIN_VALUE));
      producer = cluster.producer();
    } catch (KafkaException e) {
      throw cannotSend(e);
    }
  }

  private static Optional<Sent> batchOf(ConsumerRecord<byte[], byte[]> record) {
    try {
      return record.value() == null
          ? Optional.empty()
          : Optional.of(new Sent(record.offset(), StepCodec.decode(record.value())));
    } catch (TraceFormatException deadLetter) {
      return Optional.empty();
    }
  }

  private void requireIdle(Sent last, StreamStatus status) {
    if (!last.batch.clock().equals(Splitter.FILE_CLOCK)) {
      throw refusal("has live clients' timestamps, not a file's. Publish to a new --stream");
    }
    boolean givenUp = status.hasTaken(new long[] {last.offset + 1}) && !status.hasOpenClients();
    if (last.batch.kind() != StepBatch.Kind.CLOSE && !givenUp) {
      throw refusal(
          "is being sent another trace, or its publisher died and has not been given up yet."
              + " 'isowatch violations --wait' returns when it is over; or publish to a new"
              + " --stream");
    }
  }

  /** The id that the batches must carry. A stream's first trace has 1. */
  public long client() {
    return firstOffset + 1;
  }

  /** How many operations have been sent. */
  public long operations() {
    return operations;
  }

  /** Sends a batch. After the last shard's CLOSE, Kafka has acknowledged everything. */
  @Override
  public void accept(StepBatch batch) {
    boolean hello = batch.kind() == StepBatch.Kind.HELLO;
    boolean lastShard = batch.shard() == stream.shards() - 1;
    try {
      if (hello && batch.shard() == 0) {
        claim(batch);
      } else {
        pace(batch);
        var unused = send(batch); // Its failure is thrown below, in this call or a later one.
      }
      if (lastShard && batch.kind() != StepBatch.Kind.DATA) {
        producer.flush();
      }
    } catch (KafkaException e) {
      throw cannotSend(e);
    }
    Exception failed = failure.get();
    if (failed != null) {
      throw cannotSend(failed);
    }
  }

  private void claim(StepBatch hello) {
    if (hello.watermark() < reached) {
      throw refusal(
          "has reached time "
              + reached
              + (hello.watermark() == Long.MIN_VALUE
                  ? ", and this trace is empty"
                  : ", and this trace begins before that, at " + hello.watermark())
              + ". A stream is one history, so only a later trace can continue it. Publish to a"
              + " new --stream");
    }
    RecordMetadata landed =
        Cluster.await("cannot send to " + stream.topics().traces(), send(hello));
    if (landed.offset() != firstOffset) {
      throw refusal(
          "was written to by someone else just now. Try again, or publish to a new --stream");
    }
    begunNanos = System.nanoTime();
    TraceKey keepAlive = new TraceKey(TraceKey.Kind.KEEP_ALIVE, client(), true);
    heartbeat = new Heartbeat(producer, stream, keepAlive, shard -> true);
  }

  private void pace(StepBatch batch) {
    for (Step step : batch.steps()) {
      operations += step.counted();
    }
    long dueNanos = (long) (operations / operationsPerSecond * 1e9);
    try {
      TimeUnit.NANOSECONDS.sleep(dueNanos - (System.nanoTime() - begunNanos));
    } catch (InterruptedException e) {
      throw ServiceException.interrupted(e);
    }
  }

  private Future<RecordMetadata> send(StepBatch batch) {
    byte[] value = StepCodec.encode(batch);
    if (value.length > StreamTopics.MAX_BATCH_BYTES) {
      throw new ServiceException(
          "the operations before time "
              + batch.watermark()
              + " make a batch of "
              + (value.length >> 20)
              + " MiB, and a stream takes at most "
              + (StreamTopics.MAX_BATCH_BYTES >> 20)
              + " MiB; the rest was not sent. More --shards divide an operation of many rows, and"
              + " 'isowatch check' without Kafka has no such limit");
    }
    byte[] key = new TraceKey(TraceKey.Kind.BATCH, batch.client(), true).encode();
    return producer.send(
        new ProducerRecord<>(stream.topics().traces(), batch.shard(), key, value),
        (landed, e) -> failure.compareAndSet(null, e));
  }

  private ServiceException refusal(String fact) {
    return new ServiceException("stream " + stream.topics().stream() + " " + fact);
  }

  private ServiceException cannotSend(Exception cause) {
    return ServiceException.because("cannot send to " + stream.topics().traces(), cause);
  }

  @Override
  public void close() {
    if (heartbeat != null) {
      heartbeat.close();
    }
    producer.close(Duration.ofSeconds(2));
  }
}
