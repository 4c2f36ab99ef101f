package dev.isowatch.node;

import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StatusReader;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.reports.Mutes;
import dev.isowatch.stream.StreamTopics;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running verifier of one stream. Nodes of a stream share its shards and its certifier between
 * them, and take over from each other. All methods may be called from any thread.
 */
public final class VerifierNode implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(VerifierNode.class);
  private static final Duration DEFINITION_POLL = Duration.ofMillis(500);
  private static final Duration PING_INTERVAL = Duration.ofSeconds(5);

  /**
   * What belongs to this node rather than to its stream.
   *
   * @param stateDir a cache of what Kafka holds; only one node at a time may use it
   * @param http where to serve health and metrics, or null for nowhere
   * @param rocksDbBytes the off-heap memory of all its stores together
   * @param httpTokenFile holds the bearer token for {@code /violations}
   * @param standbyReplicas how many other nodes keep a copy of each task's store
   * @param mutes the findings that its metrics and pages only count
   */
  public record Options(
      Path stateDir,
      @Nullable InetSocketAddress http,
      long rocksDbBytes,
      @Nullable Path httpTokenFile,
      int standbyReplicas,
      Mutes mutes) {
    public static final long DEFAULT_ROCKSDB_BYTES = 128L << 20;

    public Options(Path stateDir, @Nullable InetSocketAddress http, long rocksDbBytes) {
      this(stateDir, http, rocksDbBytes, null, 0, Mutes.NONE);
    }
  }

  /** What a node is doing. */
  public enum Phase {
    /** Nobody has defined the stream yet. It is ready for whoever will. */
    WAITING,
    /** It is joining the other nodes, or restoring state. */
    RESTORING,
    RUNNING,
    STOPPED,
    FAILED;

    public boolean healthy() {
      return this != FAILED;
    }

    public boolean ready() {
      return this == WAITING || this == RUNNING;
    }
  }

  private final Cluster cluster;
  private final StreamTopics topics;
  private final StreamRequest request;
  private final Options options;
  private final NodeMetrics metrics;
  private final @Nullable NodeHttp http;
  private final FileChannel lock;
  private final Thread thread;
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private volatile Phase phase = Phase.RESTORING;
  private volatile boolean stopping;
  private long pingedNanos = System.nanoTime();
  private boolean brokerAway;

  private VerifierNode(
      Cluster cluster, StreamTopics topics, StreamRequest request, Options options) {
    this.cluster = cluster;
    this.topics = topics;
    this.request = request;
    this.options = options;
    metrics = new NodeMetrics(topics.stream(), options.mutes());
    lock = lock(options.stateDir(), topics);
    try {
      http =
          options.http() == null
              ? null
              : new NodeHttp(options.http(), options.httpTokenFile(), () -> phase, metrics);
    } catch (RuntimeException e) {
      release(lock);
      throw e;
    }
    thread = new Thread(this::run, "isowatch-node");
  }

  /**
   * Starts a node and returns at once. It defines the stream if need be, or without a contract in
   * {@code request} waits until someone else does. The cluster must stay open while it runs.
   */
  public static VerifierNode start(
      Cluster cluster, StreamTopics topics, StreamRequest request, Options options) {
    VerifierNode node = new VerifierNode(cluster, topics, request, options);
    node.thread.start();
    return node;
  }

  public Phase phase() {
    return phase;
  }

  /** The port that it serves HTTP on, or -1. */
  public int httpPort() {
    return http == null ? -1 : http.port();
  }

  /** Throws {@link ServiceException} if the node has failed, or an {@link Error} that it met. */
  public void throwIfFailed() {
    Throwable cause = failure.get();
    if (cause instanceof ServiceException e) {
      throw new ServiceException(String.valueOf(e.getMessage()), e);
    }
    if (cause instanceof Error e) {
      throw e;
    }
    if (cause != null) {
      throw ServiceException.because("the verifier of " + topics.stream() + " failed", cause);
    }
  }

  /** Waits until the node is closed, or until it fails, which it throws. */
  public void await() {
    try {
      thread.join();
    } catch (InterruptedException e) {
      throw ServiceException.interrupted(e);
    }
    throwIfFailed();
  }

  private void run() {
    try {
      awaitDefinition().ifPresent(this::verify);
    } catch (RuntimeException | Error e) {
      failure.compareAndSet(null, e);
    } finally {
      phase = failure.get() == null ? Phase.STOPPED : Phase.FAILED;
    }
  }

  private Optional<TraceStream> awaitDefinition() {
    StreamCatalog catalog = new StreamCatalog(cluster);
    Optional<TraceStream> stream = catalog.open(topics, request, Duration.ZERO);
    if (stream.isEmpty()) {
      phase = Phase.WAITING;
      LOG.info("Waiting for stream {} to be defined with --db or --model", topics.stream());
    }
    while (stream.isEmpty() && !stopping) {
      try {
        stream = catalog.open(topics, request, DEFINITION_POLL);
      } catch (ServiceException e) {
        if (!(e.getCause() instanceof RetriableException)) {
          throw e;
        }
        LOG.warn("Still trying: {}", e.getMessage());
      }
    }
    return stream;
  }

  private void verify(TraceStream stream) {
    phase = Phase.RESTORING;
    try (StreamsRuntime runtime =
            new StreamsRuntime(cluster, stream, options, e -> failure.compareAndSet(null, e));
        StatusReader statuses = new StatusReader(cluster, stream)) {
      runtime.start();
      if (http != null) {
        http.monitor().start(cluster, stream, runtime, options.stateDir());
      }
      while (!stopping && failure.get() == null) {
        if (runtime.dead()) {
          throw new ServiceException("Kafka Streams has stopped; the log above says why");
        }
        Phase now = runtime.running() ? Phase.RUNNING : Phase.RESTORING;
        if (now != phase && now == Phase.RUNNING && http != null) {
          LOG.info(
              "Verifying stream {} ({} shards) against {}",
              topics.stream(),
              stream.shards(),
              stream.contract().describe());
        }
        try {
          metrics.show(statuses.poll());
        } catch (RetriableException | ServiceException e) {
          LOG.warn("The metrics are out of date: {}", e.getMessage());
        }
        phase = now;
        watchBroker();
      }
      phase = failure.get() == null ? Phase.STOPPED : Phase.FAILED;
    }
  }

  /** Kafka's clients retry for ever, and say so many times a second. This says it once. */
  private void watchBroker() {
    if (System.nanoTime() - pingedNanos < PING_INTERVAL.toNanos()) {
      return;
    }
    try {
      cluster.ping(PING_INTERVAL);
      if (brokerAway) {
        LOG.info("Kafka answers again");
      }
      brokerAway = false;
    } catch (ServiceException e) {
      if (!brokerAway) {
        LOG.warn("Kafka does not answer; verification goes on when it does");
      }
      brokerAway = true;
    }
    pingedNanos = System.nanoTime();
  }

  private static FileChannel lock(Path folder, StreamTopics topics) {
    FileChannel channel = null;
    try {
      Files.createDirectories(folder);
      channel =
          FileChannel.open(
              folder.resolve(topics.prefix() + "lock"),
              StandardOpenOption.CREATE,
              StandardOpenOption.WRITE);
      if (channel.tryLock() == null) {
        throw new OverlappingFileLockException();
      }
      return channel;
    } catch (OverlappingFileLockException e) {
      release(channel);
      throw new ServiceException(
          "another verifier is using " + folder + "; give each its own --state-dir", e);
    } catch (IOException e) {
      release(channel);
      throw new ServiceException("cannot use " + folder + " as the state folder: " + e, e);
    }
  }

  private static void release(@Nullable FileChannel channel) {
    try {
      if (channel != null) {
        channel.close();
      }
    } catch (IOException e) {
      LOG.warn("The state folder's lock was not released: {}", e.toString());
    }
  }

  /** Commits what is done, hands its tasks to the other nodes, and stops. */
  @Override
  public synchronized void close() {
    if (stopping) {
      return;
    }
    stopping = true;
    try {
      thread.join(Duration.ofSeconds(25).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (http != null) {
      http.close();
    }
    metrics.close();
    release(lock);
  }
}
