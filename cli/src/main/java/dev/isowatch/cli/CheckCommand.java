package dev.isowatch.cli;

import dev.isowatch.cli.kafka.KafkaCheck;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.verifier.Contract;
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
    Contract contract = contractOptions.contract();
    ShardRules rules = shardOptions.rules();
    try (TraceInput input = tracePaths.open(spec.commandLine().getErr())) {
      Report report = verify(input, contract, rules);
      return reportOptions.print(report.withWarnings(input.warnings()));
    }
  }

  private Report verify(TraceInput input, Contract contract, ShardRules rules) {
    HistoryInput history = input.history(contract);
    if (history != null) {
      if (via == Via.KAFKA) {
        input.warn("a Jepsen history is checked whole, in this process, and not through Kafka");
      }
      return history.verify(reportOptions.mutes());
    }
    return via == Via.KAFKA
        ? KafkaCheck.run(input, contract, rules, reportOptions.mutes())
        : input.verify(contract, rules, reportOptions.mutes());
  }
}
