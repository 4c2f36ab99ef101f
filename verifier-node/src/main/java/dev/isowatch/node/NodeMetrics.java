package dev.isowatch.node;

import dev.isowatch.node.stream.Backlog;
import dev.isowatch.node.stream.MutedCounts;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.tasks.FindingLedger;
import dev.isowatch.proto.FindingCountRecord;
import dev.isowatch.proto.FindingGroupRecord;
import dev.isowatch.proto.ShardProgressRecord;
import dev.isowatch.reports.Mutes;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.Summary;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.jspecify.annotations.Nullable;

/**
 * A stream's status and a node's own state as Prometheus meters. A scrape never waits for Kafka.
 *
 * <p>The stream's meters show what the certifier has committed, not what this node has done. So
 * every node gives the same figures, and neither a restart nor an aborted transaction counts
 * anything twice.
 */
public final class NodeMetrics implements AutoCloseable {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final JvmGcMetrics collections = new JvmGcMetrics();
  private final Set<Tags> anomalies = new HashSet<>();
  private final KafkaMeters kafka;
  private final Mutes mutes;
  private volatile StreamStatus status = StreamStatus.NONE;
  private volatile MutedCounts counts = new MutedCounts(StreamStatus.NONE, Mutes.NONE);
  private volatile Backlog backlog = new Backlog(0, 0, 0);
  private volatile boolean kafkaUp;
  private volatile long diskBytes;
  private volatile long rocksDbBytes;
  private boolean measured;

  public NodeMetrics(String stream) {
    this(stream, Mutes.NONE);
  }

  public NodeMetrics(String stream, Mutes mutes) {
    this.mutes = mutes;
    registry.config().commonTags("stream", stream);
    kafka = new KafkaMeters(registry);
    gauge("state.disk.bytes", "The stream's files in the state folder", () -> diskBytes);
    gauge("state.rocksdb.memory.bytes", "RocksDB's blocks and memtables", () -> rocksDbBytes);
  }

  /** Adds the meters of the process, which only a node that serves them needs. */
  void watchProcess(Supplier<VerifierNode.Phase> phase) {
    for (VerifierNode.Phase each : VerifierNode.Phase.values()) {
      Gauge.builder("isowatch.node.phase", () -> phase.get() == each ? 1 : 0)
          .description("1 for what this node is doing")
          .tag("phase", each.name().toLowerCase(Locale.ROOT))
          .register(registry);
    }
    collections.bindTo(registry);
    new JvmMemoryMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    new ProcessorMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  /** Shows a status. Before the first there are no meters, as zeros would look like a reset. */
  public synchronized void show(StreamStatus latest) {
    status = latest;
    counts = new MutedCounts(latest, mutes);
    if (anomalies.isEmpty()) {
      register();
    }
    for (FindingCountRecord count : latest.record().getCountsList()) {
      violations(count.getMechanism(), count.getAnomaly());
    }
  }

  Mutes mutes() {
    return mutes;
  }

  /** The status last shown, if any. */
  synchronized @Nullable StreamStatus status() {
    return anomalies.isEmpty() ? null : status;
  }

  /** Shows the backlog, or with null that Kafka would not tell. */
  synchronized void showBacklog(@Nullable Backlog latest) {
    kafkaUp = latest != null;
    backlog = latest == null ? backlog : latest;
    if (!measured) {
      measured = true;
      gauge("kafka.up", "1 if Kafka answered this node's last question", () -> kafkaUp ? 1 : 0);
      lag("records.behind", "Trace records not taken yet", Backlog::records, 1);
      lag("verifier.lag.seconds", "Age of the oldest of those", Backlog::verifierMillis, 1000);
      lag("watermark.lag.seconds", "Age of the oldest unverified", Backlog::watermarkMillis, 1000);
    }
  }

  void showNode(long disk, long rocksDb, Map<MetricName, ? extends Metric> clients) {
    diskBytes = disk;
    rocksDbBytes = rocksDb;
    kafka.show(clients);
  }

  private void register() {
    total("transactions.verified", "Transactions verified", Summary::transactions);
    total("operations", "Operations of those transactions", Summary::operations);
    total("operations.unchecked", "Operations left unchecked", Summary::uncheckedOperations);
    total("dependencies.deduced", "Dependencies deduced", Summary::deducedDependencies);
    total("dependencies.uncertain", "Dependencies left open", Summary::uncertainDependencies);
    total("lost.evidence", "Gaps, expired clients and dead letters", Summary::lostEvidence);
    counter("dead.letters", "Records that were refused", StreamStatus::deadLetters);
    counter(
        "violations.omitted",
        "Violations counted but not written out",
        now ->
            now.record().getGroupsList().stream().mapToLong(FindingGroupRecord::getOmitted).sum());
    gauge("watermark", "The trace time before which all is verified", this::watermark);
    gauge(
        "clients",
        "Clients that have neither closed nor expired",
        () -> shards(ShardProgressRecord::getOpenClients).max().orElse(0));
    gauge(
        "state.buffered.steps",
        "Steps that shards hold until the watermark comes",
        () -> shards(ShardProgressRecord::getBufferedSteps).sum());
    for (Mechanism mechanism : Mechanism.values()) {
      // A sum over anomalies then starts at 0, and the first violation shows as an increase.
      violations(mechanism.name(), FindingLedger.OTHER);
    }
  }

  private LongStream shards(ToLongFunction<ShardProgressRecord> value) {
    return status.shards().stream().mapToLong(value);
  }

  private double watermark() {
    long watermark = status.watermark();
    return watermark == Long.MIN_VALUE ? Double.NaN : (double) watermark;
  }

  private void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder("isowatch." + name, value).description(description).register(registry);
  }

  private void lag(String name, String description, ToLongFunction<Backlog> value, double unit) {
    gauge(
        name, description, () -> kafkaUp ? (double) value.applyAsLong(backlog) / unit : Double.NaN);
  }

  private void total(String name, String description, ToLongFunction<Summary> value) {
    counter(name, description, now -> value.applyAsLong(now.summary()));
  }

  private void counter(String name, String description, ToLongFunction<StreamStatus> value) {
    FunctionCounter.builder(
            "isowatch." + name, this, self -> (double) value.applyAsLong(self.status))
        .description(description)
        .register(registry);
  }

  private void violations(String mechanism, String anomaly) {
    Tags tags = Tags.of("mechanism", mechanism, "anomaly", anomaly);
    if (anomalies.add(tags)) {
      FunctionCounter.builder(
              "isowatch.violations",
              this,
              self -> (double) self.counts.unmuted(mechanism, anomaly).getCount())
          .description("Violations proven, and not muted")
          .tags(tags)
          .register(registry);
      FunctionCounter.builder(
              "isowatch.violations.muted",
              this,
              self -> (double) self.counts.muted(mechanism, anomaly))
          .description("Violations proven that this node mutes")
          .tags(tags)
          .register(registry);
      Gauge.builder(
              "isowatch.last.violation.timestamp.seconds",
              () -> (double) counts.unmuted(mechanism, anomaly).getLastTimestamp() / 1000)
          .description("When the latest was proven, or 0")
          .tags(tags)
          .register(registry);
    }
  }

  public String scrape() {
    return registry.scrape();
  }

  @Override
  public void close() {
    collections.close();
    registry.close();
  }
}
