package dev.isowatch.cli.kafka;

import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.stream.StreamTopics;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Declares a stream's silent clients gone. */
@Command(
    name = "dismiss",
    description = {
      "Declare that a stream's silent clients write no more.",
      "A stream with --silent-clients alive then checks reads again."
    },
    sortOptions = false)
public final class DismissCommand extends KafkaCommand {
  @Mixin ConnectionOptions connection = new ConnectionOptions();

  @Override
  int run() {
    StreamTopics topics = connection.topics();
    try (Cluster cluster = connection.connect()) {
      TraceStream stream = open(cluster, topics, StreamRequest.any());
      new StreamCatalog(cluster).dismissSilentClients(stream);
      out()
          .println(
              "Dismissed the clients of stream " + topics.stream() + " whose lease has run out");
    }
    return 0;
  }
}
