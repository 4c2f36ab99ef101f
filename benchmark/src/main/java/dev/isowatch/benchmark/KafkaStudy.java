package dev.isowatch.benchmark;

import dev.isowatch.cli.TraceInput;
import dev.isowatch.node.Publisher;
import dev.isowatch.node.StreamReader;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** How fast a workload's trace is verified through Kafka, beside how fast PostgreSQL runs it. */
final class KafkaStudy {
  private KafkaStudy() {}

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
      Path warmUp = bench.scratch.resolve("warm-up.trace");
      Path measured = bench.scratch.resolve("measured.trace");
      double database = prepare(bench, workload, warmUp, measured);
      try (Service service = new Service(bench.scratch.resolve(workload))) {
        long before = verify(service, warmUp);
        long begun = System.nanoTime();
        long transactions = verify(service, measured) - before;
        double rate = transactions / Bench.secondsSince(begun);
        table.add(workload, database, rate, rate / database, transactions);
      }
    }
    bench.publish("kafka", table, "transactions a second", 1, 2);
  }

  /**
   * Writes two traces of which one continues the other, and returns the untraced database's rate.
   */
  private static double prepare(Bench bench, String workload, Path first, Path second)
      throws IOException {
    try (Postgres database = new Postgres(workload, null)) {
      List<Operation> trace =
          database.record(
              Postgres.THREADS, bench.seconds(12), bench.scratch.resolve("recorded.trace"));
      double rate = database.run(bench.seconds(6));
      int copies = 1 + bench.count(workload.equals("tpcc") ? 500_000 : 1_500_000) / trace.size();
      Repeats.write(trace, 0, copies, first);
      Repeats.write(trace, copies, copies, second);
      return rate;
    }
  }

  /** Returns how many transactions the stream has verified in all. */
  private static long verify(Service service, Path file) {
    try (TraceInput input = TraceInput.open(List.of(file));
        Publisher publisher =
            new Publisher(service.cluster, service.stream, Double.POSITIVE_INFINITY)) {
      input.split(publisher.client(), service.stream.rules(), publisher);
    }
    try (StreamReader reader = new StreamReader(service.cluster, service.stream)) {
      Summary summary = reader.awaitVerified(status -> service.node.throwIfFailed()).summary();
      if (summary.verdict() != Verdict.VALID) {
        throw new IllegalStateException("the trace should be valid: " + summary);
      }
      return summary.transactions();
    }
  }
}
