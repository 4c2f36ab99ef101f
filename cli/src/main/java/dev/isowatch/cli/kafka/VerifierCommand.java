package dev.isowatch.cli.kafka;

import dev.isowatch.cli.options.MuteOptions;
import dev.isowatch.console.Services;
import dev.isowatch.console.UserError;
import dev.isowatch.node.VerifierNode;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.stream.StreamTopics;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs a verifier node until it is signalled or fails. */
@Command(
    name = "verifier",
    description = {
      "Run a verifier node.",
      "With --db or --model it defines a new stream, of 4 shards unless told otherwise. Without, it"
          + " takes the stream as it is, or waits for it."
    },
    sortOptions = false)
public final class VerifierCommand extends KafkaCommand {
  @Mixin ConnectionOptions connection = new ConnectionOptions();

  @Option(
      names = "--state-dir",
      required = true,
      paramLabel = "FOLDER",
      description = "This node's own folder. If it is lost, the node restores it from Kafka.")
  Path stateDir = Path.of("");

  @Option(
      names = "--http-port",
      paramLabel = "PORT",
      description = "For /metrics, /healthz and /readyz, or 0 for any free one. Default: 9464.")
  int httpPort = 9464;

  @Option(
      names = "--http-host",
      paramLabel = "HOST",
      description = "The address to serve them on. Default: 127.0.0.1.")
  String httpHost = "127.0.0.1";

  @Option(
      names = "--http-token-file",
      paramLabel = "FILE",
      description = "The bearer token for /violations, which without one is for loopback only.")
  @Nullable Path httpTokenFile;

  @Option(
      names = "--rocksdb-memory",
      paramLabel = "MIB",
      description = "RocksDB's memory outside the heap, all stores together. Default: 128.")
  int rocksDbMebibytes = (int) (VerifierNode.Options.DEFAULT_ROCKSDB_BYTES >> 20);

  @Option(
      names = "--standby-replicas",
      paramLabel = "N",
      description = "Copies of each task's state on other nodes, for a quick takeover. Default: 0.")
  int standbyReplicas;

  @Mixin MuteOptions muteOptions = new MuteOptions();

  @Mixin DefinitionOptions definition = new DefinitionOptions();

  @Override
  int run() {
    StreamTopics topics = connection.topics();
    StreamRequest request = definition.request(spec.commandLine().getParseResult());
    InetSocketAddress http =
        new InetSocketAddress(httpHost, requireRange("--http-port", httpPort, 0, 65_535));
    if (http.isUnresolved()) {
      throw new UserError("--http-host: cannot find the address of " + httpHost);
    }
    long rocksDbBytes =
        (long) requireRange("--rocksdb-memory", rocksDbMebibytes, 16, 1 << 20) << 20;
    requireRange("--standby-replicas", standbyReplicas, 0, 16);
    VerifierNode.Options options =
        new VerifierNode.Options(
            stateDir, http, rocksDbBytes, httpTokenFile, standbyReplicas, muteOptions.mutes());
    try (Cluster cluster = connection.connect();
        Services services = new Services()) {
      VerifierNode node =
          services.start(() -> VerifierNode.start(cluster, topics, request, options));
      String host = httpHost.contains(":") ? "[" + httpHost + "]" : httpHost;
      out().println("Metrics are at http://" + host + ":" + node.httpPort() + "/metrics");
      node.await();
    }
    return 0;
  }
}
