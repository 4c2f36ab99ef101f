package dev.isowatch.verifier.sharp;

import static dev.isowatch.verifier.sharp.Mutations.pick;

import dev.isowatch.trace.Operation;
import dev.isowatch.workload.simulation.Simulation;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/** The tiny case that a seed stands for. Every choice is uniform, and none looks at the engine. */
record Sample(long seed, Source source, Scenario scenario, Protocol judge, Case drawn) {
  enum Source {
    CORRECT,
    FAULT,
    /** A correct run, held to the promise of another protocol at the same level or a higher one. */
    STRONGER_PROMISE,
    CHANGED_READ,
    CHANGED_INTERVAL
  }

  static Sample of(long seed) {
    return of(seed, false);
  }

  /**
   * With {@code aggregates}, some queries give only a count or a sum, and no row is older than the
   * history.
   */
  static Sample of(long seed, boolean aggregates) {
    SplittableRandom random = new SplittableRandom(seed);
    Source source = pick(List.of(Source.values()), random);
    Protocol protocol = pick(List.of(Protocol.values()), random);
    Protocol judge = protocol;
    Injection injection = null;
    if (source == Source.STRONGER_PROMISE) {
      judge =
          pick(
              Arrays.stream(Protocol.values())
                  .filter(each -> each != protocol && each.level().compareTo(protocol.level()) >= 0)
                  .toList(),
              random);
    } else if (source == Source.FAULT) {
      List<Fault> faults =
          Arrays.stream(Fault.values()).filter(each -> each.appliesTo(protocol)).toList();
      injection = new Injection(pick(faults, random), 1, 1);
    }
    Set<Feature> features = EnumSet.complementOf(EnumSet.of(Feature.AGGREGATES));
    features.removeIf(unused -> random.nextBoolean());
    if (aggregates) {
      features.addAll(List.of(Feature.AGGREGATES, Feature.PREDICATES));
      features.remove(Feature.OLD_ROWS);
    }
    if (!Promise.parse(judge.profile()).has("write-locks")) {
      features.remove(Feature.LOCKING_READS);
    }
    Scenario scenario =
        new Scenario(
            protocol,
            random.nextInt(3, 6),
            random.nextInt(2, 5),
            random.nextInt(2, 4),
            random.nextInt(2, 4),
            random.nextBoolean(),
            features,
            injection);
    List<Operation> run = new ArrayList<>();
    Simulation.run(scenario, random.nextLong(), run::add);
    List<Operation> history =
        switch (source) {
          case CHANGED_READ ->
              aggregates ? Mutations.changeTotal(run, random) : Mutations.changeRead(run, random);
          case CHANGED_INTERVAL -> Mutations.changeInterval(run, random);
          default -> run;
        };
    return new Sample(
        seed, source, scenario, judge, new Case(judge.profile(), judge.level(), history));
  }

  @Override
  public String toString() {
    String fault = scenario.injection() == null ? "" : " " + scenario.injection().fault();
    String values = scenario.uniqueValues() ? "unique" : "repeated";
    return "seed %d: %s%s, %s, %s values"
        .formatted(seed, source, fault, scenario.protocol().label(), values);
  }
}
