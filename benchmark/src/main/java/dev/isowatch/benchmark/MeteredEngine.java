package dev.isowatch.benchmark;

import dev.isowatch.checker.Engine;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.ShardReport;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * An {@link Engine} on one thread, with the time and the bytes of each part. Times are by the wall
 * clock, so that they include the collector's pauses.
 */
final class MeteredEngine implements Consumer<StepBatch> {
  private static final long HEAP_BYTES = 1L << 30;

  long shardNanos;
  long certifierNanos;
  long shardBytes;
  long certifierBytes;

  private final ShardRules rules;
  private final boolean wire;
  private final Engine engine;
  private final List<byte[]> reports = new ArrayList<>();

  /** With {@code wire}, the parts exchange bytes, as they do through Kafka, and are timed apart. */
  MeteredEngine(ShardRules rules, boolean wire) {
    this.rules = rules;
    this.wire = wire;
    // Each part stands for a node, and so has the limits of a whole heap.
    this.engine = new Engine(Bench.CONTRACT, rules.shards(), Limits.forHeap(HEAP_BYTES, 1));
  }

  static MeteredEngine of(Shape shape) {
    return new MeteredEngine(ShardRules.hash(1), false).verify(out -> History.generate(shape, out));
  }

  /** Verifies the operations that {@code trace} gives to its argument. */
  MeteredEngine verify(Consumer<Consumer<Operation>> trace) {

    Splitter splitter =
        new Splitter(
            1, rules, Map.of(), Splitter.FILE_CLOCK, Splitter.streamBatchOperations(rules), this);
    trace.accept(splitter::accept);
    splitter.finish();
    return certify();
  }

  /**
   * Takes the stored reports in one go, so that the certifier has caches and heap to itself, as on
   * a node of its own.
   */
  MeteredEngine certify() {
    if (wire) {
      System.gc();
      long begun = System.nanoTime();
      reports.forEach(report -> engine.certify(ShardReport.decode(report)));
      certifierNanos += System.nanoTime() - begun;
      reports.clear();
    }
    return this;
  }

  @Override
  public void accept(StepBatch batch) {
    byte[] steps = wire ? StepCodec.encode(batch) : new byte[0];
    long begun = System.nanoTime();
    ShardReport report = engine.check(wire ? StepCodec.decode(steps) : batch);
    if (wire) {
      byte[] edges = report.encode();
      reports.add(edges);
      certifierBytes += edges.length;
    } else {
      engine.certify(report);
    }
    shardNanos += System.nanoTime() - begun;
    shardBytes += steps.length;
  }

  Summary summary() {
    return engine.summary();
  }

  double seconds() {
    return (shardNanos + certifierNanos) / 1e9;
  }

  double nanosPerOperation() {
    return 1e9 * seconds() / summary().operations();
  }
}
