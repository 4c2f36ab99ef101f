package dev.isowatch.benchmark;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Summary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** JMH benchmarks of the stages that every operation passes, each over the same history. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(InnerLoops.TRANSACTIONS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(
    value = 1,
    jvmArgs = {"-Xms1g", "-Xmx1g", "-XX:+UseParallelGC"})
public class InnerLoops {
  static final int TRANSACTIONS = 20_000;

  private final List<Operation> operations = History.list(Shape.blindW(TRANSACTIONS));
  private final List<StepBatch> batches = split();
  private final List<byte[]> encoded = encodeBatches();

  static void run(Bench bench) throws IOException, RunnerException {
    Table table = new Table("Inner loops", "Stage", "ns a transaction");
    for (RunResult result :
        new Runner(
                new OptionsBuilder()
                    .include(InnerLoops.class.getName())
                    .shouldFailOnError(true)
                    .output(bench.results.resolve("jmh.log").toString())
                    .build())
            .run()) {
      table.add(result.getPrimaryResult().getLabel(), result.getPrimaryResult().getScore());
    }
    bench.publish("jmh", table, "ns a transaction", 1);
  }

  @Benchmark
  public final List<StepBatch> split() {
    List<StepBatch> out = new ArrayList<>();
    Splitter splitter = new Splitter(1, ShardRules.hash(1), Map.of(), out::add);
    operations.forEach(splitter::accept);
    splitter.finish();
    return out;
  }

  @Benchmark
  public final List<byte[]> encodeBatches() {
    return batches.stream().map(StepCodec::encode).toList();
  }

  @Benchmark
  public void decodeBatches(Blackhole sink) {
    encoded.forEach(bytes -> sink.consume(StepCodec.decode(bytes)));
  }

  @Benchmark
  public Summary verify() {
    return Checker.check(Trace.ofBatches(batches), Bench.CONTRACT).summary();
  }
}
