package dev.isowatch.checker;

import dev.isowatch.files.TraceInput;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.reports.Findings;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Summary;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/**
 * Checks a trace against a contract, in this process.
 *
 * <pre>{@code
 * Report report = Checker.check(Trace.of(Path.of("traces")), Contract.of(Profile.named("postgresql"), null, null));
 * }</pre>
 *
 * <p>A file that cannot be read, or that holds no possible trace, gives a {@code UserError} that
 * names the place and the cause.
 */
@API(status = API.Status.STABLE)
public final class Checker {
  private static final long CLIENT = 1;

  private Checker() {}

  public static Report check(Trace trace, Contract contract) {
    return check(trace, contract, CheckOptions.DEFAULT);
  }

  public static Report check(Trace trace, Contract contract, CheckOptions options) {
    return trace.feed.check(contract, options);
  }

  static Report checkFiles(TraceInput input, Contract contract, CheckOptions options) {
    HistoryInput history = input.history(contract);
    if (history != null) {
      return checkHistory(history, options).withWarnings(input.warnings());
    }
    int shards = options.rules().shards();
    while (true) { // It begins again at most twice.
      try (ParallelEngine engine = new ParallelEngine(engine(contract, shards, options), shards)) {
        if (input.trySplit(
            CLIENT, options.rules(), options.batchOperations(), engine, engine::isHungry)) {
          return engine.report().withWarnings(input.warnings());
        }
      }
    }
  }

  static Report checkHistory(HistoryInput history, CheckOptions options) {
    Findings findings = new Findings(options.mutes());
    Summary summary = HistoryVerifier.verify(history.transactions(), history.model(), findings);
    return findings.report(history.contract(), summary);
  }

  static Report checkOperations(
      Map<String, Integer> unfinished,
      Consumer<Consumer<Operation>> generator,
      Contract contract,
      CheckOptions options) {
    Engine engine = engine(contract, options.rules().shards(), options);
    Splitter splitter =
        new Splitter(
            CLIENT,
            options.rules(),
            unfinished,
            Splitter.FILE_CLOCK,
            options.batchOperations(),
            engine);
    generator.accept(splitter::accept);
    splitter.finish();
    return engine.report();
  }

  static Report checkBatches(List<StepBatch> batches, Contract contract, CheckOptions options) {
    int shards = 1 + batches.stream().mapToInt(StepBatch::shard).max().orElse(0);
    Engine engine = engine(contract, shards, options);
    batches.forEach(engine);
    return engine.report();
  }

  private static Engine engine(Contract contract, int shards, CheckOptions options) {
    Limits limits = options.limits();
    return limits == null
        ? new Engine(contract, shards, options.mutes())
        : new Engine(contract, shards, limits, options.mutes());
  }
}
