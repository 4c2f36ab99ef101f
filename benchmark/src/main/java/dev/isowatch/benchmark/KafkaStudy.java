package dev.isowatch.benchmark;

import dev.isowatch.files.TraceInput;
import dev.isowatch.node.stream.Publisher;
import dev.isowatch.node.stream.StreamReader;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** How fast a workload's trace is verified through Kafka, beside how fast PostgreSQL runs it. */
final class KafkaStudy {
  private static final int WARM_UPS = 3;

  private final Service service;
  private final List<Operation> trace;
  private final int copies;
  private final Path file;
  private int rounds;
  private long verified;
  private long firstBatchNanos;

  private KafkaStudy(Service service, List<Operation> trace, int copies, Path file) {
    this.service = service;
    this.trace = trace;
    this.copies = copies;
    this.file = file;
  }

  static void run(Bench bench) throws IOException, InterruptedException {
    Table table =
        new Table(
            "Through Kafka",
            "Workload",
            "PostgreSQL, transactions a second",
            "isowatch",
            "Ratio",
            "Transactions verified");
    for (String workload : List.of("blindw-rw", "smallbank", "tpcc")) {
      List<Operation> trace;
      double database;
      try (Postgres server = new Postgres(workload, null)) {
        trace =
            server.record(
                Postgres.THREADS, bench.seconds(12), bench.scratch.resolve("recorded.trace"));
        database = server.run(bench.seconds(6));
      }
      try (Service service = new Service(bench.scratch.resolve(workload))) {
        int copies = 1 + bench.count(workload.equals("tpcc") ? 700_000 : 2_000_000) / trace.size();
        KafkaStudy study =
            new KafkaStudy(service, trace, copies, bench.scratch.resolve("round.trace"));
        Bench.warmUp(WARM_UPS, study::round);
        long before = study.verified;
        double rate = study.round();
        table.add(workload, database, rate, rate / database, study.verified - before);
      }
    }
    bench.publish("kafka", table, "transactions a second", 1, 2);
  }

  /** Continues the stream with more copies of the trace, and returns transactions a second. */
  private double round() {
    Repeats.write(trace, rounds++ * copies, copies, file);
    try (TraceInput input = TraceInput.open(List.of(file));
        Publisher publisher =
            new Publisher(service.cluster, service.stream, Double.POSITIVE_INFINITY)) {
      input.split(
          publisher.client(),
          service.stream.rules(),
          Splitter.streamBatchOperations(service.stream.rules()),
          batch -> {
            firstBatchNanos =
                batch.sequence() == 0 && batch.shard() == 0 ? System.nanoTime() : firstBatchNanos;
            publisher.accept(batch);
          });
    }
    try (StreamReader reader = new StreamReader(service.cluster, service.stream)) {
      Summary summary = reader.awaitVerified(status -> service.node.throwIfFailed()).summary();
      if (summary.verdict() != Verdict.VALID) {
        throw new IllegalStateException("the trace should be valid: " + summary);
      }
      double rate = (summary.transactions() - verified) / Bench.secondsSince(firstBatchNanos);
      verified = summary.transactions();
      return rate;
    }
  }
}
