package dev.isowatch.benchmark;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What a transaction costs the shards and the certifier, as the shards grow in number. */
final class ScaleStudy {
  private static final int IDLE_ROUNDS = 5000;

  private static final String BY_WAREHOUSE =
      """
      column isowatch_warehouse w_id
      column isowatch_district d_w_id
      column isowatch_customer c_w_id
      column isowatch_orders o_w_id
      column isowatch_new_order no_w_id
      column isowatch_order_line ol_w_id
      column isowatch_stock s_w_id
      """;

  private ScaleStudy() {}

  static void run(Bench bench) throws IOException {
    Shape shape = Shape.blindW(bench.count(150_000));
    measure(bench, "blindw", "", out -> History.generate(shape, out));
    try (Postgres database = new Postgres("tpcc", null)) {
      List<Operation> tpcc =
          database.record(Postgres.THREADS, bench.seconds(15), bench.scratch.resolve("tpcc.trace"));
      measure(bench, "tpcc", "", tpcc::forEach);
      measure(bench, "tpcc-by-warehouse", BY_WAREHOUSE, tpcc::forEach);
    }
    Table idle =
        new Table(
            "A client's round of watermarks alone",
            "Shards",
            "Shards' µs",
            "Certifier's µs",
            "Bytes to shards",
            "Bytes to the certifier");
    idle(16); // To warm up.
    for (int shards : new int[] {1, 4, 16, 64}) {
      MeteredEngine engine = idle(shards);
      idle.add(
          shards,
          engine.shardNanos / 1e3 / IDLE_ROUNDS,
          engine.certifierNanos / 1e3 / IDLE_ROUNDS,
          engine.shardBytes / IDLE_ROUNDS,
          engine.certifierBytes / IDLE_ROUNDS);
    }
    bench.publish("scale-watermarks", idle, "µs a round", 1, 2);
  }

  private static void measure(
      Bench bench, String name, String rules, Consumer<Consumer<Operation>> trace)
      throws IOException {
    Table table =
        new Table(
            "One transaction of " + name,
            "Shards",
            "Shards' µs",
            "Certifier's µs",
            "Bytes to shards",
            "Bytes to the certifier",
            "The certifier's most a second");
    median(ShardRules.parse(rules, 4), trace); // To warm up.

    for (int shards : new int[] {1, 4, 16, 64}) {
      MeteredEngine engine = median(ShardRules.parse(rules, shards), trace);
      double count = (double) engine.summary().transactions();
      table.add(
          shards,
          engine.shardNanos / 1e3 / count,
          engine.certifierNanos / 1e3 / count,
          engine.shardBytes / count,
          engine.certifierBytes / count,
          1e9 * count / engine.certifierNanos);
    }
    bench.publish("scale-" + name, table, "µs a transaction", 1, 2);
  }

  /** Of three runs, the one in which the certifier took the median time. */
  private static MeteredEngine median(ShardRules rules, Consumer<Consumer<Operation>> trace) {
    return Stream.generate(() -> new MeteredEngine(rules, true).verify(trace))
        .limit(3)
        .sorted(Comparator.comparingLong(engine -> engine.certifierNanos))
        .toList()
        .get(1);
  }

  private static MeteredEngine idle(int shards) {
    MeteredEngine engine = new MeteredEngine(ShardRules.hash(shards), true);
    Splitter splitter = new Splitter(1, ShardRules.hash(shards), Map.of(), engine);
    for (int round = 0; round < IDLE_ROUNDS; round++) {
      splitter.flush(1_700_000_000_000_000_000L + round * 100_000_000L);
    }
    return engine.certify();
  }
}
