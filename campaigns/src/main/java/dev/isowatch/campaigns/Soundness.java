package dev.isowatch.campaigns;

import dev.isowatch.reports.Report;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A correct database raises no alarm, however its trace is sharded, batched and collected. */
public final class Soundness extends Campaign {
  private static final long LONGEST = 20_000;

  /** A small campaign gets shorter runs, so that it still has many. */
  private static final long BUDGET_PER_LONGEST_RUN = 10;

  private final List<Protocol> protocols;
  private final Mix mix;
  private final long longest;
  private long left;
  private long drawn;

  public Soundness(List<Protocol> protocols, long transactions, long seed) {
    this.protocols = protocols;
    mix = new Mix(seed);
    longest = Math.max(1, Math.min(LONGEST, transactions / BUDGET_PER_LONGEST_RUN));
    left = transactions;
  }

  @Override
  public @Nullable Trial next() {
    if (left == 0) {
      return null;
    }
    Scenario scenario =
        mix.scenario(protocols.get((int) (drawn++ % protocols.size())), longest, left);
    left -= scenario.transactions();
    return new Trial(scenario, mix.seed(), mix.setup(scenario));
  }

  @Override
  public @Nullable Failure judge(Trial trial) {
    Report report = verify(trial).report();
    if (!report.findings().isEmpty()) {
      return new Failure(
          "false alarm: " + report.findings().get(0).anomaly(), List.of(trial.replay()));
    }
    return report.summary().lostEvidence() == 0
        ? null
        : new Failure("evidence was lost, so the run proves little", List.of(trial.replay()));
  }
}
