package dev.isowatch.cli.options;

import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what a database promises of each register in a Jepsen history. */
public final class HistoryOptions {
  @Option(
      names = "--sequential-keys",
      description =
          "In a history, assume that each process meets a register's versions in their order.")
  boolean sequential;

  @Option(
      names = "--linearizable-keys",
      description =
          "In a history, assume that a register's versions are met in the order of real time.")
  boolean linearizable;

  @Option(
      names = {"--wfr-keys", "--writes-follow-reads"},
      description =
          "In a history, assume that a write follows the version that its transaction had read.")
  boolean writesFollowReads;

  /** The history that the input holds, or null if it holds a trace. */
  public @Nullable HistoryInput history(TraceInput input, List<Contract> contracts) {
    Set<KeyOrder> orders = EnumSet.noneOf(KeyOrder.class);
    if (sequential) {
      orders.add(KeyOrder.SEQUENTIAL);
    }
    if (linearizable) {
      orders.add(KeyOrder.LINEARIZABLE);
    }
    if (writesFollowReads) {
      orders.add(KeyOrder.WRITES_FOLLOW_READS);
    }
    HistoryInput history = input.history(contracts, orders);
    if (history == null && !orders.isEmpty()) {
      throw new UserError(
          "only a Jepsen history takes"
              + arguments()
              + "; for a trace, --db says how versions are ordered");
    }
    return history;
  }

  /** These options again, for a shell, each after a space. */
  public String arguments() {
    return (sequential ? " --sequential-keys" : "")
        + (linearizable ? " --linearizable-keys" : "")
        + (writesFollowReads ? " --wfr-keys" : "");
  }
}
