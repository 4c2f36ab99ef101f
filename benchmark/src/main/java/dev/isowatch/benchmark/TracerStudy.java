package dev.isowatch.benchmark;

import dev.isowatch.oracle.OracleServer;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.workload.Connector;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** What the JDBC tracer costs a workload, with the database and the oracle on the same cores. */
final class TracerStudy {
  private static final int ROUNDS = 8;
  private static final int WARM_UPS = 5;

  private TracerStudy() {}

  static void run(Bench bench) throws IOException {
    Table table =
        new Table(
            "The tracer's cost",
            "Workload",
            "Untraced, transactions a second",
            "Local clock",
            "Oracle",
            "Without call sites",
            "Local clock's cost %",
            "Oracle's cost %",
            "Call sites' cost, points");
    String file = bench.scratch.resolve("{id}.trace").toString();
    for (String workload : List.of("smallbank", "tpcc")) {
      try (Postgres database = new Postgres(workload, null);
          OracleServer oracle = OracleStudy.start(bench);
          Recorder local = Recorder.open(Map.of("file", file, "when-full", "block"));
          Recorder siteless =
              Recorder.open(Map.of("file", file, "when-full", "block", "sites", "false"));
          Recorder remote =
              Recorder.open(
                  Map.of(
                      "file",
                      file,
                      "when-full",
                      "block",
                      "oracle",
                      "127.0.0.1:" + oracle.port()))) {
        List<Connector> ways =
            List.of(
                database::connect,
                database.through(local),
                database.through(remote),
                database.through(siteless));
        Bench.warmUp(WARM_UPS, () -> rates(database, ways.subList(1, 4), 3, bench.seconds(2)));
        double[][] rounds = rates(database, ways, ROUNDS, bench.seconds(3));
        table.add(
            workload,
            median(rounds, rates -> rates[0]),
            median(rounds, rates -> rates[1]),
            median(rounds, rates -> rates[2]),
            median(rounds, rates -> rates[3]),
            median(rounds, rates -> 100 * (1 - rates[1] / rates[0])),
            median(rounds, rates -> 100 * (1 - rates[2] / rates[0])),
            median(rounds, rates -> 100 * (rates[3] - rates[1]) / rates[0]));
      }
    }
    bench.publish("tracer", table, "transactions a second", 1, 2, 3, 4);
  }

  /**
   * The ways take turns, and each round begins with another, since a database slows down as its
   * tables age.
   */
  private static double[][] rates(
      Postgres database, List<Connector> ways, int rounds, Duration turn) {
    double[][] rates = new double[rounds][ways.size()];
    for (int round = 0; round < rounds; round++) {
      for (int i = 0; i < ways.size(); i++) {
        int way = (round + i) % ways.size();
        rates[round][way] = database.run(ways.get(way), Postgres.THREADS, turn);
      }
    }
    return rates;
  }

  /** A checkpoint or a vacuum can halve one turn's rate, which would swamp a mean. */
  private static double median(double[][] rounds, ToDoubleFunction<double[]> figure) {
    double[] sorted = Arrays.stream(rounds).mapToDouble(figure).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
