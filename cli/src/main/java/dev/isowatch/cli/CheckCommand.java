package dev.isowatch.cli;

import dev.isowatch.checker.CheckOptions;
import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.cli.kafka.KafkaCheck;
import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.HistoryOptions;
import dev.isowatch.cli.options.ReportOptions;
import dev.isowatch.cli.options.ShardOptions;
import dev.isowatch.cli.options.TracePaths;
import dev.isowatch.files.TraceInput;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.reports.Report;
import dev.isowatch.verifier.Contract;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Verifies trace files. */
@Command(
    name = "check",
    description = "Verify trace files, or a Jepsen history.",
    sortOptions = false,
    footer = "%nExit codes: 0 no violation, 1 violation, 2 error, 3 inconclusive.")
final class CheckCommand implements Callable<Integer> {

  enum Via {
    DIRECT,
    KAFKA
  }

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Mixin TracePaths tracePaths = new TracePaths();

  @Mixin ContractOptions contractOptions = new ContractOptions();
  @Mixin HistoryOptions historyOptions = new HistoryOptions();
  @Mixin ShardOptions shardOptions = new ShardOptions();

  @Option(
      names = "--via",
      paramLabel = "direct|kafka",
      description =
          "With kafka, send the trace through an embedded broker and the verifier's topology.")
  Via via = Via.DIRECT;

  @Mixin ReportOptions reportOptions = new ReportOptions();

  @Override
  public Integer call() {
    List<Contract> contracts = contractOptions.contracts();
    CheckOptions options =
        CheckOptions.DEFAULT.withRules(shardOptions.rules()).withMutes(reportOptions.mutes());
    try (TraceInput input = tracePaths.open(spec.commandLine().getErr())) {
      if (via == Via.KAFKA) {
        Installation.requireFull("check --via kafka");
      }
      HistoryInput history = historyOptions.history(input, contracts);
      if (history != null && via == Via.KAFKA) {
        input.warn("a Jepsen history is checked in this process, and not through Kafka");
      }
      Report report =
          history != null
              ? Checker.check(Trace.of(history), contracts.get(0), options)
              : Checker.checkEach(
                  contracts,
                  contractOptions.describe(),
                  contract ->
                      via == Via.DIRECT
                          ? Checker.check(Trace.of(input), contract, options)
                          : KafkaCheck.run(input, contract, options.rules(), options.mutes()));
      return reportOptions.print(report.withWarnings(input.warnings()));
    }
  }
}
