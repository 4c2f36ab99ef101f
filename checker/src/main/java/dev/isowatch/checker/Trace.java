package dev.isowatch.checker;

import dev.isowatch.files.TraceInput;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Contract;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/** What {@link Checker} can check. */
@API(status = API.Status.STABLE)
public final class Trace {
  /** How one kind of trace reaches the engine. */
  interface Feed {
    Report check(Contract contract, CheckOptions options);
  }

  final Feed feed;

  private Trace(Feed feed) {
    this.feed = feed;
  }

  /** Trace files and folders of them, in any format and order; or one Jepsen history. */
  public static Trace of(Path... paths) {
    return new Trace(
        (contract, options) -> {
          try (TraceInput input =
              TraceInput.open(List.of(paths), new PrintWriter(Writer.nullWriter()))) {
            return Checker.checkFiles(input, contract, options);
          }
        });
  }

  /** Files that the caller has opened, and will close. */
  @API(status = API.Status.INTERNAL)
  public static Trace of(TraceInput input) {
    return new Trace((contract, options) -> Checker.checkFiles(input, contract, options));
  }

  /** A Jepsen history that has been opened. It knows its models, so the contract is not used. */
  @API(status = API.Status.INTERNAL)
  public static Trace of(HistoryInput history) {
    return new Trace((contract, options) -> Checker.checkHistory(history, options));
  }

  /** Operations in the order of their starts. Some transactions may never end. */
  public static Trace ofOperations(List<Operation> operations) {
    Splitter firstPass = new Splitter(1, ShardRules.hash(1), Map.of(), batch -> {});
    operations.forEach(firstPass::accept);
    return generated(firstPass.unfinished(), operations::forEach);
  }

  /**
   * Operations that need not fit the heap: {@code generator} gives them to its argument, in the
   * order of their starts.
   *
   * @param unfinished for each transaction that never ends, the index of its last operation
   */
  public static Trace generated(
      Map<String, Integer> unfinished, Consumer<Consumer<Operation>> generator) {
    return new Trace(
        (contract, options) -> Checker.checkOperations(unfinished, generator, contract, options));
  }

  /** What a recorder gave its consumer until it was closed. It is already split into shards. */
  public static Trace ofBatches(List<StepBatch> batches) {
    return new Trace((contract, options) -> Checker.checkBatches(batches, contract, options));
  }
}
