package dev.isowatch.node;

import dev.isowatch.node.stream.Backlog;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.PartitionReader;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Once a second, gathers what a node's HTTP endpoints show. It has a thread of its own, so that a
 * broker which does not answer holds up neither the node nor a probe.
 */
final class NodeMonitor {
  private static final Logger LOG = LoggerFactory.getLogger(NodeMonitor.class);

  private final NodeMetrics metrics;
  private final RecentFindings recent;
  private final CountDownLatch stopped = new CountDownLatch(1);
  private volatile @Nullable Thread thread;

  NodeMonitor(NodeMetrics metrics, RecentFindings recent) {
    this.metrics = metrics;
    this.recent = recent;
  }

  void start(Cluster cluster, TraceStream stream, StreamsRuntime runtime, Path stateDir) {
    Thread started = new Thread(() -> run(cluster, stream, runtime, stateDir), "isowatch-monitor");
    started.setDaemon(true);
    thread = started;
    started.start();
  }

  private void run(Cluster cluster, TraceStream stream, StreamsRuntime runtime, Path stateDir) {
    File folder = stateDir.resolve(stream.applicationId()).toFile();
    try (PartitionReader violations =
            new PartitionReader(cluster, stream.topics().violations(), 0);
        PartitionReader whole = new PartitionReader(cluster, stream.topics().violations(), 0)) {
      StreamPatterns patterns = new StreamPatterns(whole, stream.contract(), metrics.mutes());
      do {
        try {
          metrics.showNode(size(folder), runtime.rocksDbBytes(), runtime.metrics());
          StreamStatus status = metrics.status();
          if (status != null) {
            metrics.showBacklog(backlog(cluster, stream, status));
            recent.follow(violations, status, patterns.asOf(status));
          }
        } catch (RuntimeException e) {
          LOG.debug("The node's metrics and findings are out of date", e);
        }
      } while (!stopped.await(1, TimeUnit.SECONDS));
    } catch (InterruptedException | KafkaException e) {
      if (stopped.getCount() > 0) {
        LOG.warn("The node's lag and findings will not be updated: {}", e.toString());
      }
    }
  }

  private static @Nullable Backlog backlog(
      Cluster cluster, TraceStream stream, StreamStatus status) {
    try {
      return Backlog.measure(cluster, stream, status);
    } catch (ServiceException e) {
      LOG.debug("The backlog is unknown", e);
      return null;
    }
  }

  /** With {@link File}, which takes a file that RocksDB has just deleted as empty. */
  private static long size(File folder) {
    long bytes = 0;
    Deque<File> pending = new ArrayDeque<>(List.of(folder));
    while (!pending.isEmpty()) {
      File file = pending.pop();
      File[] children = file.listFiles();
      if (children == null) {
        bytes += file.length();
      } else {
        pending.addAll(List.of(children));
      }
    }
    return bytes;
  }

  void stop() {
    stopped.countDown();
    Thread running = thread;
    if (running != null) {
      try {
        running.join(1000); // Longer only if Kafka is away, and then there is nothing to wait for.
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
