package dev.isowatch.benchmark;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What a transaction costs the shards and the certifier, as the shards grow in number. */
final class ScaleStudy {
  private static final int IDLE_ROUNDS = 5000;

  private ScaleStudy() {}

  static void run(Bench bench) throws IOException {
    Shape shape = Shape.blindW(bench.count(150_000));
    measure(bench, "blindw", out -> History.generate(shape, out));
    try (Postgres database = new Postgres("tpcc", null)) {
      List<Operation> tpcc =
          database.record(Postgres.THREADS, bench.seconds(15), bench.scratch.resolve("tpcc.trace"));
      measure(bench, "tpcc", tpcc::forEach);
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

  private static void measure(Bench bench, String name, Consumer<Consumer<Operation>> trace)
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
    new MeteredEngine(4, true).verify(trace); // To warm up.
    for (int shards : new int[] {1, 4, 16, 64}) {
      MeteredEngine engine = new MeteredEngine(shards, true).verify(trace);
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

  private static MeteredEngine idle(int shards) {
    MeteredEngine engine = new MeteredEngine(shards, true);
    Splitter splitter = new Splitter(1, ShardRules.hash(shards), Map.of(), engine);
    for (int round = 0; round < IDLE_ROUNDS; round++) {
      splitter.flush(1_700_000_000_000_000_000L + round * 100_000_000L);
    }
    return engine;
  }
}
