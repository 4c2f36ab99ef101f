package dev.isowatch.node.stream;

import dev.isowatch.stream.StreamSettings;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Finds streams and defines them.
 *
 * <p>Any number of processes may define one at once. Each appends its settings and then reads the
 * topic's first record, so Kafka's order picks the winner and no lock is needed. Everyone then
 * creates whichever topics are missing, so a process that dies half way leaves no broken stream.
 */
public final class StreamCatalog {
  private static final Duration RETRY = Duration.ofMillis(200);

  private final Cluster cluster;

  public StreamCatalog(Cluster cluster) {
    this.cluster = cluster;
  }

  /**
   * Returns the stream, having defined it if it is new and the request has a contract. Without one
   * it waits up to {@code patience} for someone else to, and then returns nothing.
   *
   * @throws ServiceException if the stream conflicts with the request
   */
  public Optional<TraceStream> open(StreamTopics topics, StreamRequest request, Duration patience) {
    try {
      long begun = System.nanoTime();
      Optional<StreamSettings> proposal = request.newSettings();
      Optional<byte[]> settings = read(topics);
      if (settings.isEmpty() && proposal.isPresent()) {
        propose(topics, proposal.get());
        settings = read(topics);
      }
      while (settings.isEmpty() && System.nanoTime() - begun < patience.toNanos()) {
        Thread.sleep(RETRY.toMillis());
        settings = read(topics);
      }
      if (settings.isEmpty()) {
        return Optional.empty();
      }
      TraceStream stream = decode(topics, settings.get());
      request.requireMetBy(stream);
      createTopics(stream);
      return Optional.of(stream);
    } catch (KafkaException e) {
      throw ServiceException.because("cannot open stream " + topics.stream(), e);
    } catch (InterruptedException e) {
      throw ServiceException.interrupted(e);
    }
  }

  private static TraceStream decode(StreamTopics topics, byte[] settings) {
    try {
      return new TraceStream(topics, StreamSettings.decode(settings));
    } catch (RuntimeException e) {
      throw new ServiceException("cannot read " + topics.settings() + ": " + e.getMessage(), e);
    }
  }

  private Optional<byte[]> read(StreamTopics topics) {
    if (describe(topics.settings()).isEmpty()) {
      return Optional.empty();
    }
    try (PartitionReader reader = new PartitionReader(cluster, topics.settings(), 0)) {
      for (long end = reader.end(); reader.position() < end; ) {
        List<ConsumerRecord<byte[], byte[]>> records = reader.pollExpected();
        if (!records.isEmpty()) {
          return Optional.of(Objects.requireNonNullElse(records.get(0).value(), new byte[0]));
        }
      }
      return Optional.empty();
    }
  }

  private void propose(StreamTopics topics, StreamSettings settings) {
    create(List.of(topic(topics.settings(), 1, "retention.ms", "-1", "retention.bytes", "-1")));
    try (Producer<byte[], byte[]> producer = cluster.producer()) {
      Cluster.await(
          "cannot write to " + topics.settings(),
          producer.send(new ProducerRecord<>(topics.settings(), 0, null, settings.encode())));
    }
  }

  private void createTopics(TraceStream stream) {
    StreamTopics topics = stream.topics();
    List<NewTopic> missing =
        List.of(
                // Leases are measured on one clock, the broker's.
                topic(topics.traces(), stream.shards(), "message.timestamp.type", "LogAppendTime"),
                topic(topics.edges(), 1),
                topic(topics.violations(), 1, "retention.ms", "-1", "retention.bytes", "-1"),
                topic(topics.status(), 1, "cleanup.policy", "compact", "segment.ms", "3600000"),
                topic(topics.deadLetters(), 1))
            .stream()
            .filter(topic -> !exists(topic))
            .toList();
    create(missing);
  }

  /** Throws {@link ServiceException}, with no cause, if the traces' partitions have changed. */
  public void requirePartitions(TraceStream stream) {
    var unused = exists(topic(stream.topics().traces(), stream.shards()));
  }

  /** Says that the clients which the stream has given up so far write no more. */
  public void dismissSilentClients(TraceStream stream) {
    String topic = stream.topics().traces();
    byte[] key = new TraceKey(TraceKey.Kind.DISMISS, 0, false).encode();
    try (Producer<byte[], byte[]> producer = cluster.producer()) {
      for (int shard = 0; shard < stream.shards(); shard++) {
        Cluster.await(
            "cannot write to " + topic,
            producer.send(new ProducerRecord<>(topic, shard, key, null)));
      }
    } catch (KafkaException e) {
      throw ServiceException.because("cannot write to " + topic, e);
    }
  }

  private boolean exists(NewTopic wanted) {
    Optional<TopicDescription> found = describe(wanted.name());
    if (found.isPresent() && found.get().partitions().size() != wanted.numPartitions()) {
      throw new ServiceException(
          "topic "
              + wanted.name()
              + " has "
              + found.get().partitions().size()
              + " partitions, but its stream needs "
              + wanted.numPartitions()
              + ". Rows cannot move between shards: choose a new --stream, with the --shards that"
              + " you want");
    }
    return found.isPresent();
  }

  private Optional<TopicDescription> describe(String topic) {
    try {
      return Optional.ofNullable(
          Cluster.await(
                  "cannot look up topic " + topic,
                  cluster.admin().describeTopics(List.of(topic)).allTopicNames())
              .get(topic));
    } catch (ServiceException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) {
        return Optional.empty();
      }
      throw e;
    }
  }

  private void create(List<NewTopic> topics) {
    for (var result : cluster.admin().createTopics(topics).values().entrySet()) {
      try {
        Cluster.await("cannot create topic " + result.getKey(), result.getValue());
      } catch (ServiceException e) {
        if (!(e.getCause() instanceof TopicExistsException)) {
          throw e;
        }
      }
    }
  }

  /** A topic with the cluster's default replication, and settings as names and values in turn. */
  private static NewTopic topic(String name, int partitions, String... settings) {
    Map<String, String> config = new HashMap<>();
    config.put("cleanup.policy", "delete");
    config.put("max.message.bytes", Integer.toString(StreamTopics.MAX_RECORD_BYTES));
    for (int i = 0; i < settings.length; i += 2) {
      config.put(settings[i], settings[i + 1]);
    }
    return new NewTopic(name, Optional.of(partitions), Optional.empty()).configs(config);
  }
}
