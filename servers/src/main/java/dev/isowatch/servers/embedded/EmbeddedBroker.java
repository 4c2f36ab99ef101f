package dev.isowatch.servers.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/**
 * A real Kafka broker with its KRaft controller, in this process and on loopback only. It keeps one
 * copy of everything, so it is for trials. Started again on the same folder, it has all its data.
 */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  private final KafkaRaftServer server;
  private final FileChannel lock;
  private final int port;
  private boolean closed;

  private EmbeddedBroker(KafkaRaftServer server, FileChannel lock, int port) {
    this.server = server;
    this.lock = lock;
    this.port = port;
  }

  /** Returns once the broker serves clients. Port 0 picks a free one. */
  public static EmbeddedBroker start(Path folder, int port) {
    return start(folder, port, "PLAINTEXT", Map.of());
  }

  /** The same with a listener of this protocol and name, and the settings that it needs. */
  public static EmbeddedBroker start(
      Path folder, int port, String protocol, Map<String, String> settings) {
    FileChannel lock = lock(folder);
    try {
      int clientPort;
      int controllerPort;
      try (ServerSocket client = listen(port);
          ServerSocket controller = listen(0)) {
        clientPort = client.getLocalPort();
        controllerPort = controller.getLocalPort();
      }
      // Kafka takes every folder in its own for a topic's, so it must not share the user's.
      Path logs = folder.resolve("kafka").toAbsolutePath();
      if (logs.toString().contains(",")) {
        throw new UserError("Kafka cannot use a folder with a comma in its path: " + folder);
      }
      if (!Files.exists(logs.resolve("meta.properties"))) {
        format(logs);
      }
      Properties config = config(logs, protocol, clientPort, controllerPort);
      config.putAll(settings);
      KafkaRaftServer server =
          new KafkaRaftServer(KafkaConfig.fromProps(config, false), Time.SYSTEM);
      try {
        server.startup();
      } catch (RuntimeException e) {
        server.shutdown();
        throw e;
      }
      return new EmbeddedBroker(server, lock, clientPort);
    } catch (Exception e) {
      release(lock);
      throw e instanceof UserError known
          ? known
          : new UserError("cannot start the broker in " + folder + ": " + Failures.rootCause(e), e);
    }
  }

  /** The address for clients, as {@code host:port}. */
  public String bootstrap() {
    return HOST + ":" + port;
  }

  /** Waits until the broker has been closed. */
  public void await() {
    server.awaitShutdown();
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      server.shutdown();
      server.awaitShutdown();
      release(lock);
    }
  }

  private static ServerSocket listen(int port) {
    try {
      return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
    } catch (IOException | IllegalArgumentException e) {
      throw new UserError("cannot listen on " + HOST + ":" + port + ": " + e.getMessage(), e);
    }
  }

  private static FileChannel lock(Path folder) {
    try {
      Files.createDirectories(folder);
      FileChannel channel =
          FileChannel.open(
              folder.resolve("broker.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      try {
        if (channel.tryLock() == null) {
          throw new OverlappingFileLockException();
        }
        return channel;
      } catch (OverlappingFileLockException e) {
        channel.close();
        throw new UserError("another broker is using " + folder, e);
      }
    } catch (IOException e) {
      throw new UserError("cannot use " + folder + " as the broker's folder: " + e, e);
    }
  }

  private static void release(FileChannel lock) {
    try {
      lock.close();
    } catch (IOException e) {
      throw new UserError("cannot release the broker's folder: " + e, e);
    }
  }

  private static void format(Path logs) throws Exception {
    new Formatter()
        .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
        .setNodeId(1)
        .setClusterId(Uuid.randomUuid().toString())
        .addDirectory(logs.toString())
        .setMetadataLogDirectory(logs.toString())
        .setControllerListenerName("CONTROLLER")
        .setReleaseVersion(MetadataVersion.latestProduction())
        .run();
  }

  private static Properties config(Path logs, String protocol, int port, int controllerPort) {
    String clients = protocol + "://" + HOST + ":" + port;
    Properties config = new Properties();
    config.setProperty("process.roles", "broker,controller");
    config.setProperty("node.id", "1");
    config.setProperty("log.dirs", logs.toString());
    config.setProperty("listeners", clients + ",CONTROLLER://" + HOST + ":" + controllerPort);
    config.setProperty("advertised.listeners", clients);
    config.setProperty("inter.broker.listener.name", protocol);
    config.setProperty(
        "listener.security.protocol.map", "CONTROLLER:PLAINTEXT," + protocol + ":" + protocol);
    config.setProperty("controller.listener.names", "CONTROLLER");
    config.setProperty("controller.quorum.voters", "1@" + HOST + ":" + controllerPort);
    config.setProperty("auto.create.topics.enable", "false");
    for (String one :
        new String[] {
          "offsets.topic.num.partitions",
          "offsets.topic.replication.factor",
          "transaction.state.log.num.partitions",
          "transaction.state.log.replication.factor",
          "transaction.state.log.min.isr",
          "share.coordinator.state.topic.num.partitions",
          "share.coordinator.state.topic.replication.factor",
          "share.coordinator.state.topic.min.isr",
          "group.coordinator.threads",
          "num.network.threads"
        }) {
      config.setProperty(one, "1");
    }
    config.setProperty("num.io.threads", "2");
    config.setProperty("background.threads", "2");
    config.setProperty("group.initial.rebalance.delay.ms", "0");
    config.setProperty("transaction.abort.timed.out.transaction.cleanup.interval.ms", "1000");
    // There is no other broker to hand partitions to.
    config.setProperty("controlled.shutdown.enable", "false");
    // The default takes 128 MB of the heap.
    config.setProperty("log.cleaner.dedupe.buffer.size", Integer.toString(8 << 20));
    config.setProperty("log.index.size.max.bytes", Integer.toString(1 << 20));
    return config;
  }
}
