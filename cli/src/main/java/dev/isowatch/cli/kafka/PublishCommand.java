package dev.isowatch.cli.kafka;

import dev.isowatch.cli.options.TracePaths;
import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.Publisher;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.stream.StreamTopics;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Sends trace files to a stream. */
@Command(
    name = "publish",
    description = {
      "Send trace files to a running service.",
      "With --db or --model it defines a new stream, of 4 shards unless told otherwise. Without, it"
          + " takes the stream as it is."
    },
    sortOptions = false)
public final class PublishCommand extends KafkaCommand {
  @Mixin TracePaths tracePaths = new TracePaths();

  @Mixin ConnectionOptions connection = new ConnectionOptions();

  @Option(
      names = "--rate",
      paramLabel = "OPS_PER_SECOND",
      description = "Send no more operations a second than this, on average.")
  double rate = Double.POSITIVE_INFINITY;

  @Mixin DefinitionOptions definition = new DefinitionOptions();

  @Override
  int run() {
    StreamTopics topics = connection.topics();
    StreamRequest request = definition.request(spec.commandLine().getParseResult());
    if (!(rate > 0)) {
      throw new UserError("--rate must be more than 0");
    }
    try (TraceInput input = tracePaths.open(err());
        Cluster cluster = connection.connect()) {
      TraceStream stream = open(cluster, topics, request);
      try (Publisher publisher = new Publisher(cluster, stream, rate)) {
        // Large rounds are cheaper, but would make a paced trace arrive in bursts.
        int round =
            Double.isInfinite(rate)
                ? Splitter.streamBatchOperations(stream.rules())
                : Splitter.DEFAULT_BATCH_OPERATIONS;
        input.split(publisher.client(), stream.rules(), round, publisher);
        out()
            .println(
                String.format(
                    Locale.ROOT,
                    "Published %,d operations to stream %s",
                    publisher.operations(),
                    topics.stream()));
      }
    }
    return 0;
  }
}
