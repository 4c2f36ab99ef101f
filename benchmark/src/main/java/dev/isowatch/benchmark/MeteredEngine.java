package dev.isowatch.benchmark;

import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.ShardReport;
import dev.isowatch.verifier.ShardVerifier;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The engine on one thread, with the time and the bytes of each part. Times are by the wall clock,
 * so that they include the collector's pauses.
 */
final class MeteredEngine implements Consumer<StepBatch> {
  private static final long HEAP_BYTES = 1L << 30;

  long shardNanos;
  long certifierNanos;
  long shardBytes;
  long certifierBytes;

  private final ShardRules rules;
  private final boolean wire;
  private final List<BatchMerge> merges = new ArrayList<>();
  private final List<ShardVerifier> shards = new ArrayList<>();
  private final Certifier certifier;
  private final List<byte[]> reports = new ArrayList<>();

  /** With {@code wire}, the parts exchange bytes, as they do through Kafka, and are timed apart. */
  MeteredEngine(ShardRules rules, boolean wire) {
    int shardCount = rules.shards();
    this.rules = rules;
    this.wire = wire;
    Limits limits = Limits.forHeap(HEAP_BYTES, 1); // Each part stands for a node.

    for (int shard = 0; shard < shardCount; shard++) {
      shards.add(new ShardVerifier(Bench.CONTRACT, shard, RowStore.inMemory(), limits));
      merges.add(new BatchMerge(shards.get(shard)));
    }
    certifier = new Certifier(Bench.CONTRACT, shardCount, limits);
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
      reports.forEach(report -> certifier.accept(ShardReport.decode(report)));
      certifierNanos += System.nanoTime() - begun;
      reports.clear();
    }
    return this;
  }

  @Override
  public void accept(StepBatch batch) {
    byte[] steps = wire ? StepCodec.encode(batch) : new byte[0];
    long begun = System.nanoTime();
    merges.get(batch.shard()).accept(wire ? StepCodec.decode(steps) : batch);
    ShardReport report = shards.get(batch.shard()).drain();
    if (wire) {
      byte[] edges = report.encode();
      reports.add(edges);
      certifierBytes += edges.length;
    } else {
      certifier.accept(report);
    }
    shardNanos += System.nanoTime() - begun;
    shardBytes += steps.length;
  }

  Summary summary() {
    return certifier.summary();
  }

  double seconds() {
    return (shardNanos + certifierNanos) / 1e9;
  }

  double nanosPerOperation() {
    return 1e9 * seconds() / summary().operations();
  }
}
