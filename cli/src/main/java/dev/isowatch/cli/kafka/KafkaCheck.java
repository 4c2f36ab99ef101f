package dev.isowatch.cli.kafka;

import dev.isowatch.console.Services;
import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.node.VerifierNode;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.Publisher;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StreamCatalog;
import dev.isowatch.node.stream.StreamReader;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.servers.embedded.EmbeddedBroker;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Contract;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Checks a trace through an embedded broker and a real node, and leaves nothing behind. */
public final class KafkaCheck {
  /** What a new stream gives its first publisher. */
  private static final long CLIENT = 1;

  /** The only client is this process, which cannot die alone. */
  private static final Duration LEASE = Duration.ofDays(1);

  private static final Duration CONNECT_PATIENCE = Duration.ofSeconds(60);

  private record Running(
      Cluster cluster, TraceStream stream, VerifierNode node, Publisher publisher) {}

  private final Services services;
  private final StreamRequest request;
  private @Nullable Running running;

  private KafkaCheck(Services services, StreamRequest request) {
    this.services = services;
    this.request = request;
  }

  /** Gives the report that a check in this process would. */
  public static Report run(TraceInput input, Contract contract, ShardRules rules, Mutes mutes) {
    StreamRequest request =
        new StreamRequest(contract, null, rules, LEASE, Runtime.getRuntime().maxMemory());
    try (Services services = new Services()) {
      KafkaCheck check = new KafkaCheck(services, request);
      input.split(CLIENT, rules, Splitter.streamBatchOperations(rules), check::send);
      return check.report(mutes);
    } catch (ServiceException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  private void send(StepBatch batch) {
    running().publisher().accept(batch);
  }

  /** Starts everything at the first batch, so that a malformed trace costs no broker. */
  private Running running() {
    if (running == null) {
      Path folder = services.temporaryFolder();
      EmbeddedBroker broker = services.start(() -> EmbeddedBroker.start(folder, 0));
      Cluster cluster =
          services.start(() -> Cluster.connect(broker.bootstrap(), Map.of(), CONNECT_PATIENCE));
      StreamTopics topics = new StreamTopics("check");
      TraceStream stream =
          new StreamCatalog(cluster).open(topics, request, Duration.ZERO).orElseThrow();
      VerifierNode.Options options =
          new VerifierNode.Options(
              folder.resolve("state"), null, VerifierNode.Options.DEFAULT_ROCKSDB_BYTES);
      VerifierNode node =
          services.start(() -> VerifierNode.start(cluster, topics, request, options));
      Publisher publisher =
          services.start(() -> new Publisher(cluster, stream, Double.POSITIVE_INFINITY));
      running = new Running(cluster, stream, node, publisher);
    }
    return running;
  }

  /** Every record here is our own, so a dead letter is a fault of isowatch and not of the trace. */
  private static void requireSound(VerifierNode node, StreamStatus status) {
    node.throwIfFailed();
    if (status.deadLetters() > 0) {
      throw new IllegalStateException("the verifier refused a record; the log above says why");
    }
  }

  private Report report(Mutes mutes) {
    Running service = running();
    try (StreamReader reader = new StreamReader(service.cluster(), service.stream())) {
      StreamStatus status = reader.awaitVerified(soFar -> requireSound(service.node(), soFar));
      requireSound(service.node(), status);
      return ViolationsCommand.report(service.stream(), reader, status, mutes);
    }
  }
}
