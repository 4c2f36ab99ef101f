package dev.isowatch.cli.live;

import dev.isowatch.console.Services;
import dev.isowatch.console.UserError;
import dev.isowatch.node.VerifierNode;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamReader;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.oracle.OracleServer;
import dev.isowatch.reports.Report;
import dev.isowatch.servers.embedded.EmbeddedBroker;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Summary;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A broker, the oracle and two verifier nodes in this process, around one stream. */
final class DemoService implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final int NODES = 2;
  private static final int SHARDS = 4;
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private final Services services;
  private final Contract contract;
  private final Map<String, String> clientSettings;
  private final List<VerifierNode> nodes = new ArrayList<>();
  private final StreamReader reader;

  /**
   * Starts the parts as services, and tells of each. The reader alone is left to {@link #close}.
   */
  DemoService(Services services, Contract contract, Consumer<String> started) {
    this.services = services;
    this.contract = contract;
    Path folder = services.temporaryFolder();
    InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    EmbeddedBroker broker = services.start(() -> EmbeddedBroker.start(folder.resolve("broker"), 0));
    started.accept("a Kafka broker on " + broker.bootstrap());
    OracleServer oracle =
        services.start(() -> OracleServer.start(folder.resolve("oracle"), anyPort));
    started.accept("the timestamp oracle on " + HOST + ":" + oracle.port());

    Cluster cluster = services.start(() -> Cluster.connect(broker.bootstrap(), Map.of(), PATIENCE));
    StreamTopics topics = new StreamTopics("demo");
    StreamRequest request = new StreamRequest(contract, SHARDS, null, PATIENCE, null);
    TraceStream stream =
        new StreamCatalog(cluster).open(topics, request, Duration.ZERO).orElseThrow();
    for (int i = 1; i <= NODES; i++) {
      VerifierNode.Options options =
          new VerifierNode.Options(
              folder.resolve("node" + i), anyPort, VerifierNode.Options.DEFAULT_ROCKSDB_BYTES);
      VerifierNode node =
          services.start(() -> VerifierNode.start(cluster, topics, request, options));
      nodes.add(node);
      started.accept(
          "verifier node %s, with metrics at http://%s:%s/metrics"
              .formatted(i, HOST, node.httpPort()));
    }
    reader = new StreamReader(cluster, stream);
    clientSettings =
        Map.of(
            "bootstrap",
            broker.bootstrap(),
            "stream",
            topics.stream(),
            "oracle",
            HOST + ":" + oracle.port(),
            "oracle-timeout",
            "10s",
            "connect-timeout",
            "2m",
            "when-full",
            "block");
  }

  /** A new client of the stream, on the oracle's clock. */
  Recorder recorder() {
    return services.start(() -> Recorder.open(clientSettings));
  }

  Summary soFar() {
    nodes.forEach(VerifierNode::throwIfFailed);
    return reader.status().summary();
  }

  /** Waits until this many transactions are verified, and all else that has been sent. */
  Report awaitVerified(long transactions) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    Consumer<StreamStatus> waiting =
        status -> {
          nodes.forEach(VerifierNode::throwIfFailed);
          if (System.nanoTime() - deadline > 0) {
            throw new UserError(
                "the verifiers have done only %s of %s transactions after %s minutes"
                    .formatted(
                        status.summary().transactions(), transactions, PATIENCE.toMinutes()));
          }
        };
    StreamStatus status;
    do {
      status = reader.awaitVerified(waiting);
      waiting.accept(status);
    } while (status.summary().transactions() < transactions
        && status.summary().lostEvidence() == 0);
    return new Report(contract.describe(), status.summary(), reader.findings(status, Report.CAP));
  }

  @Override
  public void close() {
    reader.close();
  }
}
