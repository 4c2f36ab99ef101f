package dev.isowatch.campaigns;

import dev.isowatch.workload.simulation.Simulation;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Measures how often a run in which a fault struck exactly once gets the verdict "violation". */
public final class Detection extends Campaign {
  /** Low enough that a fault seldom strikes in the first transactions of a run. */
  private static final double RATE = 0.05;

  private static final int MOST_SEEDS = 50;

  /** The runs of one fault under one protocol and one kind of values. */
  public record Cell(Fault fault, Protocol protocol, boolean uniqueValues) {}

  /** Of the runs in which the fault struck, those in which it was found. */
  record Score(long runs, long detected) {
    Score plus(Score other) {
      return new Score(runs + other.runs, detected + other.detected);
    }
  }

  private final Function<Cell, Scenario> scenarios;
  private final Setup setup;
  private final Mix mix;
  private final int runs;
  private final List<Cell> cells = new ArrayList<>();
  private final Map<Cell, Score> scores = new LinkedHashMap<>();
  private long drawn;

  /** Makes so many {@code runs} for each cell, of the correct scenario that it is given for it. */
  public Detection(
      List<Protocol> protocols,
      List<Fault> faults,
      Function<Cell, Scenario> scenarios,
      Setup setup,
      int runs,
      long seed) {
    this.scenarios = scenarios;
    this.setup = setup;
    this.runs = runs;
    mix = new Mix(seed);
    for (Fault fault : faults) {
      for (Protocol protocol : protocols) {
        if (fault.appliesTo(protocol)) {
          cells.add(new Cell(fault, protocol, true));
          cells.add(new Cell(fault, protocol, false));
        }
      }
    }
    cells.forEach(cell -> scores.put(cell, new Score(0, 0)));
  }

  @Override
  public @Nullable Trial next() {
    if (drawn == (long) runs * cells.size()) {
      return null;
    }
    Cell cell = cells.get((int) (drawn++ % cells.size()));
    return new Trial(
        scenarios.apply(cell).with(new Injection(cell.fault(), RATE, 1)), mix.seed(), setup);
  }

  @Override
  public @Nullable Failure judge(Trial trial) {
    Scenario scenario = trial.scenario();
    for (long seed = trial.seed(); seed < trial.seed() + MOST_SEEDS; seed++) {
      if (Simulation.run(scenario, seed, operation -> {}).injections() == 1) {
        boolean detected = !verify(new Trial(scenario, seed, setup)).report().findings().isEmpty();
        Fault fault = Objects.requireNonNull(scenario.injection()).fault();
        score(new Cell(fault, scenario.protocol(), scenario.uniqueValues()), detected);
        break;
      }
    }
    return null;
  }

  /** In the order of faults, then protocols. */
  synchronized Map<Cell, Score> scores() {
    return new LinkedHashMap<>(scores);
  }

  /** The sum over the protocols. */
  synchronized Score total(Fault fault, boolean uniqueValues) {
    return scores.entrySet().stream()
        .filter(
            entry ->
                entry.getKey().fault() == fault && entry.getKey().uniqueValues() == uniqueValues)
        .map(Map.Entry::getValue)
        .reduce(new Score(0, 0), Score::plus);
  }

  private synchronized void score(Cell cell, boolean detected) {
    scores.merge(cell, new Score(1, detected ? 1 : 0), Score::plus);
  }
}
