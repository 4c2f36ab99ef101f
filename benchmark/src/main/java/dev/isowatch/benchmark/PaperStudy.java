package dev.isowatch.benchmark;

import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepSink;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The studies of the Leopard paper's sections VI-A and VI-B, on generated BlindW-RW. */
final class PaperStudy {
  private static final long FLUSH_NANOS = 100_000_000;

  private PaperStudy() {}

  static void run(Bench bench) throws IOException {
    pipeline(bench);
    Shape usual = Shape.blindW(bench.count(50_000));
    MeteredEngine.of(usual); // To warm up.
    vary(
        bench,
        "Transactions",
        Shape::blindW,
        IntStream.of(25_000, 50_000, 100_000, 200_000, 400_000).map(bench::count).toArray());
    vary(bench, "Threads", count -> usual.withThreads(count, usual.rows()), 4, 8, 16, 32, 64, 128);
    vary(bench, "Length", usual::withLength, 2, 4, 8, 16, 32);
  }

  private static void vary(Bench bench, String what, IntFunction<Shape> shape, int... values)
      throws IOException {
    String name = what.toLowerCase(Locale.ROOT);
    Table table = new Table("Time against " + name, what, "Seconds", "ns an operation");
    for (int value : values) {
      MeteredEngine engine = MeteredEngine.of(shape.apply(value));
      table.add(value, engine.seconds(), engine.nanosPerOperation());
    }
    bench.publish("paper-" + name, table, "seconds", 1);
  }

  /** Both put the same clients' steps in order. The sort must hold them all first. */
  private static void pipeline(Bench bench) throws IOException {
    Table table =
        new Table(
            "The two-level pipeline against a sort",
            "Transactions",
            "Pipeline's ms",
            "Sort's ms",
            "Steps that the pipeline held",
            "Steps that the sort held");
    int[] sizes =
        IntStream.of(25_000, 25_000, 50_000, 100_000, 200_000).map(bench::count).toArray();
    for (int transactions : sizes) {
      List<StepBatch> batches = clientsBatches(Shape.blindW(transactions));
      Counter counter = new Counter();
      BatchMerge merge = new BatchMerge(counter);
      long held = 0;
      System.gc();
      long begun = System.nanoTime();
      for (StepBatch batch : batches) {
        merge.accept(batch);
        held = Math.max(held, merge.bufferedSteps());
      }
      double merged = Bench.secondsSince(begun);
      begun = System.nanoTime();
      List<Step> all = new ArrayList<>();
      batches.forEach(batch -> all.addAll(batch.steps()));
      all.sort(Comparator.comparingLong(step -> step.operation().start()));
      double sorted = Bench.secondsSince(begun);
      if (counter.steps != all.size()) {
        throw new IllegalStateException(
            "the pipeline passed " + counter.steps + " steps of " + all.size());
      }
      table.add(transactions, 1e3 * merged, 1e3 * sorted, held, all.size());
    }
    table.rows.remove(0); // It warmed up.
    bench.publish("paper-pipeline", table, "ms", 1, 2);
  }

  /** Each thread is a client of its own. */
  private static List<StepBatch> clientsBatches(Shape shape) {
    List<StepBatch> batches = new ArrayList<>();
    Map<String, Splitter> clients = new HashMap<>();
    for (int session = 0; session <= shape.threads(); session++) {
      Splitter client = new Splitter(session + 1, ShardRules.hash(1), Map.of(), batches::add);
      client.hello(0);
      clients.put(History.thread(session), client);
    }
    long[] flushed = {0};
    History.generate(
        shape,
        operation -> {
          if (operation.start() - flushed[0] > FLUSH_NANOS) {
            flushed[0] = operation.start();
            clients.values().forEach(client -> client.flush(operation.start()));
          }
          Objects.requireNonNull(clients.get(operation.thread())).accept(operation);
        });
    clients.values().forEach(Splitter::finish);
    return batches;
  }

  private static final class Counter implements StepSink {
    long steps;

    @Override
    public void accept(Step step) {
      steps++;
    }

    @Override
    public void advance(long watermark, long oldestOpen) {}

    @Override
    public void evidenceLost(long client) {
      throw new IllegalStateException("client " + client + " lost a batch");
    }

    @Override
    public void evidenceRestored(long client, long time) {}
  }
}
