package dev.isowatch.checker;

import static java.util.Objects.requireNonNull;

import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.reports.Findings;
import dev.isowatch.reports.MergedReport;
import dev.isowatch.reports.ModelVerdicts;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Verdict;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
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
    HistoryInput history = input.history(List.of(contract), Set.of());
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

  /**
   * Checks a trace against contracts that differ only in their models, once for each, and joins the
   * reports.
   *
   * @param words all the contracts, for people
   */
  @API(status = API.Status.INTERNAL)
  public static Report checkEach(
      List<Contract> contracts, String words, Function<Contract, Report> check) {
    if (contracts.size() == 1) {
      return check.apply(contracts.get(0));
    }
    MergedReport merged = new MergedReport();
    List<Contract> weakestFirst = new ArrayList<>(contracts);
    weakestFirst.sort(
        Comparator.comparing(each -> requireNonNull(each.model()), ModelVerdicts.WEAKEST_FIRST));
    for (Contract contract : weakestFirst) {
      Report report = check.apply(contract);
      merged.add(report);
      Model model = requireNonNull(contract.model());
      if (report.verdict() == Verdict.VIOLATION && report.models().ruledOutBy(model).isEmpty()) {
        // What breaks the database's promises is reported as that, whether or not it breaks the
        // model.
        merged.addAnomalies(check.apply(contract.withoutProfile()));
      }
    }
    return merged.report(contracts.get(0), words);
  }

  static Report checkHistory(HistoryInput history, CheckOptions options) {
    HistoryVerifier.Options wanted =
        new HistoryVerifier.Options(
            Set.copyOf(history.models()),
            history.keyOrders(),
            Path.of(System.getProperty("java.io.tmpdir")));
    while (true) { // It begins again at most three times.
      Findings findings = new Findings(options.mutes());
      try (HistoryVerifier verifier = HistoryVerifier.openAttributing(wanted, findings::accept)) {
        if (history.source().tryRead(verifier::accept)) {
          return findings.report(history.contract(), history.models(), verifier.finish());
        }
      } catch (HistoryVerifier.TooLargeException e) {
        throw new UserError(String.valueOf(e.getMessage()), e);
      }
    }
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
