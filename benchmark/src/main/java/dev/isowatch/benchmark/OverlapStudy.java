package dev.isowatch.benchmark;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Summary;
import java.io.IOException;
import java.util.List;

/** The Leopard paper's study of overlapping intervals, on YCSB-A and PostgreSQL. */
final class OverlapStudy {
  private OverlapStudy() {}

  static void run(Bench bench) throws IOException {
    Table table =
        new Table(
            "Dependencies on YCSB-A",
            "Skew, threads",
            "Overlapping %",
            "Uncertain %",
            "Deduced %",
            "Dependencies");
    for (double skew : new double[] {0, 0.6, 0.99}) {
      try (Postgres database = new Postgres("ycsb-a", skew)) {
        for (int threads : new int[] {4, 16, 64}) {
          List<Operation> trace =
              database.record(threads, bench.seconds(3), bench.scratch.resolve("ycsb.trace"));
          Summary summary = Checker.check(Trace.ofOperations(trace), Bench.CONTRACT).summary();
          table.add(
              skew + ", " + threads,
              100 * Overlaps.share(trace),
              100 * summary.beta(),
              100 * (1 - summary.beta()),
              summary.deducedDependencies() + summary.uncertainDependencies());
        }
      }
    }
    bench.publish("paper-overlap", table, "% of dependencies", 1, 2);
  }
}
