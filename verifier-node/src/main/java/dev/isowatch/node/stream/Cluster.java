package dev.isowatch.node.stream;

import dev.isowatch.stream.BrokerProbe;
import dev.isowatch.stream.StreamTopics;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.SslAuthenticationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * A Kafka cluster that has answered, and the settings with which clients reach it. The user's
 * settings replace any default here, but none that correctness rests on.
 */
public final class Cluster implements AutoCloseable {
  private final String bootstrap;
  private final Map<String, String> settings;
  private final Admin admin;

  private Cluster(String bootstrap, Map<String, String> settings) {
    this.bootstrap = bootstrap;
    this.settings = Map.copyOf(settings);
    try {
      admin = Admin.create(config(Map.of(), Map.of()));
    } catch (KafkaException e) {
      Throwable root = e;
      for (int depth = 0; depth < 16 && root.getCause() != null; depth++) {
        root = root.getCause();
      }
      if (settings.containsKey("sasl.jaas.config") && root instanceof IllegalArgumentException) {
        // Kafka's own message may quote part of the password.
        throw new ServiceException("the Kafka setting sasl.jaas.config cannot be parsed");
      }
      throw ServiceException.because("cannot use Kafka at " + bootstrap, e);
    }
  }

  /** Throws {@link ServiceException} unless a broker answers within {@code patience}. */
  @SuppressWarnings("deprecation")
  public static Cluster connect(String bootstrap, Map<String, String> settings, Duration patience) {
    if (BrokerProbe.probe(bootstrap, settings) == BrokerProbe.Outcome.NEEDS_TLS) {
      throw new ServiceException(
          "Kafka at " + bootstrap + " needs TLS; set security.protocol in --kafka-config");
    }
    Cluster cluster = new Cluster(bootstrap, settings);
    try {
      cluster.ping(patience);
      return cluster;
    } catch (RuntimeException e) {
      cluster.close();
      throw e;
    }
  }

  /** Throws {@link ServiceException} unless a broker answers within {@code patience}. */
  public void ping(Duration patience) {
    DescribeClusterOptions options =
        new DescribeClusterOptions().timeoutMs((int) patience.toMillis());
    try {
      await("cannot reach Kafka at " + bootstrap, admin.describeCluster(options).clusterId());
    } catch (ServiceException e) {
      if (e.getCause() instanceof SslAuthenticationException cause) {
        throw ServiceException.because(
            "the TLS handshake with Kafka at "
                + bootstrap
                + " failed (see ssl.* in --kafka-config)",
            cause);
      }
      if (e.getCause() instanceof AuthenticationException cause) {
        throw ServiceException.because("Kafka at " + bootstrap + " refuses the SASL login", cause);
      }
      if (!(e.getCause() instanceof TimeoutException)) {
        throw e;
      }
      throw new ServiceException(
          "cannot reach Kafka at "
              + bootstrap
              + ": no answer in "
              + patience.toSeconds()
              + " s. Check the address, and --kafka-config if the broker needs TLS or SASL;"
              + " 'isowatch broker' starts one for trials",
          e);
    }
  }

  /** Waits for a result that Kafka bounds in time. A failure's cause is Kafka's own exception. */
  public static <T> T await(String whatFailed, Future<T> result) {
    try {
      return result.get();
    } catch (ExecutionException e) {
      throw ServiceException.because(whatFailed, e.getCause() == null ? e : e.getCause());
    } catch (InterruptedException e) {
      throw ServiceException.interrupted(e);
    }
  }

  public Admin admin() {
    return admin;
  }

  /** A consumer of committed records, in no group. */
  Consumer<byte[], byte[]> consumer() {
    return new KafkaConsumer<>(
        config(
            Map.of("fetch.max.wait.ms", "50", "default.api.timeout.ms", "30000"),
            Map.of(
                "isolation.level", "read_committed",
                "auto.offset.reset", "earliest",
                "enable.auto.commit", "false",
                "allow.auto.create.topics", "false")),
        new ByteArrayDeserializer(),
        new ByteArrayDeserializer());
  }

  /** A producer that keeps order, and writes each record once. */
  public Producer<byte[], byte[]> producer() {
    Map<String, Object> config =
        config(
            Map.of("compression.type", "lz4", "batch.size", "65536"),
            Map.of(
                "enable.idempotence", "true",
                "acks", "all",
                "max.request.size", Integer.toString(StreamTopics.MAX_RECORD_BYTES)));
    return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
  }

  public Map<String, Object> config(Map<String, ?> defaults, Map<String, ?> required) {
    Map<String, Object> config = new HashMap<>(defaults);
    config.put("enable.metrics.push", "false");
    config.put("retry.backoff.ms", "25");
    config.putAll(settings);
    config.putAll(required);
    config.put("bootstrap.servers", bootstrap);
    return config;
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }
}
