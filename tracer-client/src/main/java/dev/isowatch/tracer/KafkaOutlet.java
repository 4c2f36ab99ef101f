package dev.isowatch.tracer;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.stream.BrokerProbe;
import dev.isowatch.stream.StreamSettings;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.SslAuthenticationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/**
 * Sends batches to a stream's traces topic, and tries for as long as it takes.
 *
 * <p>A batch is kept until it is acknowledged. After a failure a new producer sends all those
 * again, in order; shards ignore repeats.
 */
final class KafkaOutlet implements Outlet {
  private static final Duration LONGEST_BEAT = Duration.ofMillis(250);
  private static final Duration CALL = Duration.ofSeconds(5);
  private static final long RETRY_MILLIS = 250;
  private static final long REFUSED_RETRY_MILLIS = 5000;
  private static final int RECORD_BYTES = 512;

  private record Sent(ProducerRecord<byte[], byte[]> record, Future<?> acknowledgement) {}

  private final String bootstrap;
  private final StreamTopics topics;
  private final Map<String, String> given;
  private final Counts.Losses losses;
  private final long windowBytes;
  private final ArrayDeque<Sent> unacknowledged = new ArrayDeque<>();
  private long unacknowledgedBytes;
  private @Nullable Producer<byte[], byte[]> producer;
  private @Nullable String trouble;

  /** Throws {@link IllegalArgumentException} for a setting that Kafka refuses. */
  KafkaOutlet(String bootstrap, StreamTopics topics, Settings settings, Counts.Losses losses) {
    this.bootstrap = bootstrap;
    this.topics = topics;
    this.given = settings.kafka;
    this.losses = losses;
    windowBytes = Math.min(4 << 20, settings.bufferBytes / 4);
    Thread thread = Thread.currentThread();
    ClassLoader loader = thread.getContextClassLoader();
    // Kafka looks up its own classes there.
    thread.setContextClassLoader(KafkaOutlet.class.getClassLoader());
    try {
      var unused = new ProducerConfig(producerConfig());
    } catch (ConfigException e) {
      throw new IllegalArgumentException("a setting isowatch.kafka.* is wrong: " + e.getMessage());
    } finally {
      thread.setContextClassLoader(loader);
    }
  }

  @Override
  public Terms connect() throws InterruptedIOException {
    Thread.currentThread().setContextClassLoader(KafkaOutlet.class.getClassLoader());
    while (true) {
      try {
        awaitBroker();
        StreamSettings stream = awaitDefinition();
        Duration beat = stream.lease().dividedBy(10);
        return new Terms(
            ShardRules.parse(stream.shardRules(), stream.shards()),
            beat.compareTo(LONGEST_BEAT) < 0 ? beat : LONGEST_BEAT);
      } catch (InterruptException e) {
        throw new InterruptedIOException();
      } catch (KafkaException e) {
        report(describe(e));
        if (e instanceof AuthenticationException) {
          // Each attempt costs a handshake, and a line in the broker's log.
          Pause.millis(REFUSED_RETRY_MILLIS);
        }
        pause();
      }
    }
  }

  @SuppressWarnings("deprecation")
  private void awaitBroker() throws InterruptedIOException {
    while (true) {
      switch (BrokerProbe.probe(bootstrap, given)) {
        case SAFE -> {
          return;
        }
        case NEEDS_TLS -> {
          report("Kafka needs TLS; set isowatch.kafka.security.protocol");
          Pause.millis(REFUSED_RETRY_MILLIS);
        }
        case NO_ANSWER -> report("Kafka does not answer");
      }
      pause();
    }
  }

  private StreamSettings awaitDefinition() throws InterruptedIOException {
    Map<String, Object> config = config(Map.of("fetch.max.wait.ms", "50"));
    config.remove("group.id");
    config.put("isolation.level", "read_committed");
    config.put("auto.offset.reset", "earliest");
    config.put("enable.auto.commit", "false");
    config.put("allow.auto.create.topics", "false");
    try (Consumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      while (consumer.partitionsFor(topics.settings(), CALL).isEmpty()) {
        report("it is not defined yet; 'isowatch verifier --db ...' defines it");
        pause();
      }
      consumer.assign(List.of(new TopicPartition(topics.settings(), 0)));
      while (true) {
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(CALL)) {
          return StreamSettings.decode(record.value());
        }
        report("its definition cannot be read yet");
      }
    }
  }

  @Override
  public void send(StepBatch batch) throws InterruptedIOException {
    byte[] value = StepCodec.encode(batch);
    if (value.length > StreamTopics.MAX_BATCH_BYTES) {
      // The shard will miss its sequence number.
      losses.begin("a batch is over " + (StreamTopics.MAX_BATCH_BYTES >> 20) + " MiB");
      losses.dropped.add(batch.steps().size());
      return;
    }
    byte[] key = new TraceKey(TraceKey.Kind.BATCH, batch.client(), false).encode();
    unacknowledged.add(transmit(new ProducerRecord<>(topics.traces(), batch.shard(), key, value)));
    unacknowledgedBytes += RECORD_BYTES + value.length;
    settle(windowBytes);
  }

  @Override
  public void flush() throws InterruptedIOException {
    settle(0);
  }

  private Sent transmit(ProducerRecord<byte[], byte[]> record) throws InterruptedIOException {
    try {
      if (producer == null) {
        producer = new KafkaProducer<>(producerConfig());
      }
      return new Sent(record, producer.send(record));
    } catch (InterruptException e) {
      throw new InterruptedIOException();
    } catch (KafkaException e) {
      return new Sent(record, CompletableFuture.failedFuture(e));
    }
  }

  /** Waits until at most so many bytes are on their way, and none of them is known to be lost. */
  private void settle(long allowedBytes) throws InterruptedIOException {
    while (!unacknowledged.isEmpty()) {
      Sent oldest = unacknowledged.getFirst();
      // A send that fails at once must not be overtaken by the next.
      boolean news =
          oldest.acknowledgement().isDone() || unacknowledged.getLast().acknowledgement().isDone();
      if (!news && unacknowledgedBytes <= allowedBytes) {
        return;
      }
      try {
        oldest.acknowledgement().get(CALL.toMillis(), TimeUnit.MILLISECONDS);
        forgetOldest();
        if (trouble != null) {
          trouble = null;
          Log.info("stream " + topics.stream() + " at " + bootstrap + " takes traces");
        }
      } catch (TimeoutException e) {
        report("Kafka does not answer");
      } catch (InterruptedException e) {
        throw new InterruptedIOException();
      } catch (ExecutionException e) {
        if (e.getCause() instanceof RecordTooLargeException) {
          losses.begin("Kafka refuses a batch as too large");
          forgetOldest();
        } else {
          report(describe(e));
          sendAgain();
        }
      }
    }
  }

  private void forgetOldest() {
    unacknowledgedBytes -= RECORD_BYTES + unacknowledged.removeFirst().record().value().length;
  }

  private void sendAgain() throws InterruptedIOException {
    close();
    pause();
    Future<?> failure = null;
    for (int left = unacknowledged.size(); left > 0; left--) {
      ProducerRecord<byte[], byte[]> record = unacknowledged.removeFirst().record();
      Sent sent = failure == null ? transmit(record) : new Sent(record, failure);
      if (failed(sent.acknowledgement())) {
        failure = sent.acknowledgement();
      }
      unacknowledged.add(sent);
    }
  }

  private static boolean failed(Future<?> acknowledgement) throws InterruptedIOException {
    try {
      if (acknowledgement.isDone()) {
        acknowledgement.get();
      }
      return false;
    } catch (ExecutionException e) {
      return !(e.getCause() instanceof RecordTooLargeException);
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }

  private static void pause() throws InterruptedIOException {
    Pause.millis(RETRY_MILLIS);
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException();
    }
  }

  private String describe(Throwable failure) {
    Throwable cause = failure;
    boolean tls = failure instanceof SslAuthenticationException;
    for (int depth = 0; depth < 10 && cause.getCause() != null; depth++) {
      cause = cause.getCause();
      tls |= cause instanceof SslAuthenticationException;
    }
    if (tls) {
      return "the TLS handshake failed: " + cause.getMessage();
    }
    if (cause instanceof AuthenticationException) {
      return "Kafka refuses the SASL login: " + cause.getMessage();
    }
    if (cause instanceof IllegalArgumentException && given.containsKey("sasl.jaas.config")) {
      // Kafka's own message may quote part of the password.
      return "the Kafka setting sasl.jaas.config cannot be parsed";
    }
    return cause instanceof org.apache.kafka.common.errors.TimeoutException
        ? "Kafka does not answer"
        : cause.toString();
  }

  private void report(String cause) {
    if (!cause.equals(trouble)) {
      trouble = cause;
      Log.warn("waiting for stream " + topics.stream() + " at " + bootstrap + ": " + cause);
    }
  }

  private Map<String, Object> producerConfig() {
    Map<String, Object> config =
        config(
            Map.of(
                "compression.type",
                "lz4",
                "batch.size",
                "65536",
                "delivery.timeout.ms",
                "" + Integer.MAX_VALUE));
    config.remove("transactional.id");
    config.put("enable.idempotence", "true");
    config.put("acks", "all");
    config.put("max.request.size", StreamTopics.MAX_RECORD_BYTES);
    config.put("key.serializer", ByteArraySerializer.class);
    config.put("value.serializer", ByteArraySerializer.class);
    return config;
  }

  private Map<String, Object> config(Map<String, String> defaults) {
    Map<String, Object> config = new HashMap<>(defaults);
    config.put("enable.metrics.push", "false");
    // Neither may clash with the application's own Kafka clients in JMX.
    config.put("client.id", "isowatch-" + UUID.randomUUID());
    config.put("metric.reporters", "");
    given.forEach((key, value) -> config.put(key, relocated(value)));
    config.put("bootstrap.servers", bootstrap);
    return config;
  }

  /** Settings name Kafka's classes, which have other names in the drop-in jar. */
  private static String relocated(String value) {
    // In pieces, or the jar's builder would rename this text too.
    String usual = String.join(".", "org", "apache", "kafka", "common");
    return value.replace(usual, KafkaException.class.getPackageName());
  }

  @Override
  public void close() {
    if (producer != null) {
      producer.close(Duration.ZERO);
      producer = null;
    }
  }
}
