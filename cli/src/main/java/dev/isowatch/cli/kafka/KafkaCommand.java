package dev.isowatch.cli.kafka;

import dev.isowatch.console.UserError;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.stream.StreamTopics;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** A command whose failures to reach or use Kafka are the user's to mend. */
abstract class KafkaCommand implements Callable<Integer> {
  /** Time enough for a process that was started together with this one to define the stream. */
  private static final Duration DEFINITION_PATIENCE = Duration.ofSeconds(15);

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  /** Does the work and returns the exit code. */
  abstract int run();

  @Override
  public final Integer call() {
    try {
      return run();
    } catch (ServiceException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  final PrintWriter err() {
    return spec.commandLine().getErr();
  }

  /** Opens a stream that exists, that the request defines, or that someone defines very soon. */
  final TraceStream open(Cluster cluster, StreamTopics topics, StreamRequest request) {
    StreamCatalog catalog = new StreamCatalog(cluster);
    return catalog
        .open(topics, request, Duration.ZERO)
        .or(
            () -> {
              err().println("isowatch: waiting for stream " + topics.stream() + " to be defined");
              return catalog.open(topics, request, DEFINITION_PATIENCE);
            })
        .orElseThrow(
            () ->
                new UserError(
                    "there is no stream "
                        + topics.stream()
                        + ". Give --db or --model to 'isowatch publish' or 'isowatch verifier' to"
                        + " define it"));
  }

  static int requireRange(String option, int value, int min, int max) {
    if (value < min || value > max) {
      throw new UserError(option + " must be from " + min + " to " + max + ", not " + value);
    }
    return value;
  }
}
