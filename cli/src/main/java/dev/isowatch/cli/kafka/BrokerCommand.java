package dev.isowatch.cli.kafka;

import dev.isowatch.console.Services;
import dev.isowatch.servers.embedded.EmbeddedBroker;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the embedded broker until it is signalled. */
@Command(
    name = "broker",
    description = "Run a Kafka broker on this machine, for trials.",
    sortOptions = false)
public final class BrokerCommand extends KafkaCommand {
  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "The port on 127.0.0.1, or 0 for any free one. Default: 9092.")
  int port = 9092;

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "FOLDER",
      description = "Where it keeps its data, for the next start too.")
  Path folder = Path.of("");

  @Override
  int run() {
    requireRange("--port", port, 0, 65_535);
    try (Services services = new Services()) {
      EmbeddedBroker broker = services.start(() -> EmbeddedBroker.start(folder, port));
      out().println("Kafka is listening on " + broker.bootstrap());
      broker.await();
    }
    return 0;
  }
}
