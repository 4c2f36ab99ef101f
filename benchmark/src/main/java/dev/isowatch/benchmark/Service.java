package dev.isowatch.benchmark;

import dev.isowatch.node.VerifierNode;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.servers.embedded.EmbeddedBroker;
import dev.isowatch.stream.StreamTopics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;

/** A broker and a node with one stream of four shards, in this process. */
final class Service implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /** Half of the heap that benchmark/run gives. */
  private static final long ENGINE_BYTES = 1L << 30;

  final EmbeddedBroker broker;
  final Cluster cluster;
  final TraceStream stream;
  final VerifierNode node;

  Service(Path folder) throws InterruptedException {
    broker = EmbeddedBroker.start(folder.resolve("kafka"), 0);
    cluster = Cluster.connect(broker.bootstrap(), Map.of(), PATIENCE);
    StreamTopics topics = new StreamTopics("benchmark");
    StreamRequest request = new StreamRequest(Bench.CONTRACT, 4, null, null, ENGINE_BYTES);
    stream = new StreamCatalog(cluster).open(topics, request, PATIENCE).orElseThrow();
    node =
        VerifierNode.start(
            cluster,
            topics,
            request,
            new VerifierNode.Options(folder.resolve("state"), null, 256 << 20));
    while (node.phase() != VerifierNode.Phase.RUNNING) {
      node.throwIfFailed();
      Thread.sleep(50);
    }
  }

  @Override
  public void close() {
    node.close();
    cluster.close();
    broker.close();
  }
}
