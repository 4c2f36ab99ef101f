package dev.isowatch.campaigns;

import dev.isowatch.verifier.Finding;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A faulty run has the same findings, word for word, under any sharding, batches and row cache. */
public final class Stability extends Campaign {
  private static final long LONGEST = 1000;

  /** So large that a short run is one batch, and nothing is collected before its end. */
  private static final int ONE_BATCH = 1 << 20;

  private final List<Protocol> protocols;
  private final List<Fault> faults;
  private final Mix mix;
  private long left;

  /** Each protocol must have a fault that applies to it. */
  public Stability(List<Protocol> protocols, List<Fault> faults, long transactions, long seed) {
    this.protocols = protocols;
    this.faults = faults;
    mix = new Mix(seed);
    left = transactions;
  }

  @Override
  public @Nullable Trial next() {
    if (left == 0) {
      return null;
    }
    Protocol protocol = mix.any(protocols);
    Fault fault = mix.any(faults.stream().filter(f -> f.appliesTo(protocol)).toList());
    Scenario scenario =
        mix.scenario(protocol, LONGEST, left)
            .with(new Injection(fault, mix.between(2, 100) / 100.0, Long.MAX_VALUE));
    left -= scenario.transactions();
    return new Trial(scenario, mix.seed(), mix.setup(scenario));
  }

  @Override
  public @Nullable Failure judge(Trial drawn) {
    Trial base = vary(drawn, 1, ONE_BATCH, null);
    Set<Finding> expected = findings(base);
    for (Trial other : List.of(drawn, vary(drawn, 1, 1, null), vary(drawn, 3, 7, 0))) {
      if (!findings(other).equals(expected)) {
        return new Failure(
            "these two runs have different findings", List.of(base.replay(), other.replay()));
      }
    }
    return null;
  }

  private Set<Finding> findings(Trial trial) {
    return new HashSet<>(verify(trial).report().findings());
  }

  private static Trial vary(Trial trial, int shards, int batch, @Nullable Integer rowCache) {
    Setup setup = trial.setup();
    return new Trial(
        trial.scenario(),
        trial.seed(),
        new Setup(setup.profile(), setup.model(), shards, batch, rowCache));
  }
}
