package dev.isowatch.campaigns;

import static java.util.Objects.requireNonNull;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.Operation;
import dev.isowatch.workload.simulation.Outcome;
import dev.isowatch.workload.simulation.Simulation;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** One simulated run and its verification. It always gives the same result. */
public record Trial(Scenario scenario, long seed, Setup setup) {

  /** What the database did, and what the verifier made of it. */
  public record Result(Outcome outcome, Report report) {}

  /** Streams the trace into the engine, and to {@code copy}. */
  public Result run(Consumer<Operation> copy) {
    AtomicReference<Outcome> outcome = new AtomicReference<>();
    Trace trace =
        Trace.generated(
            Simulation.crashes(scenario, seed),
            out -> outcome.set(Simulation.run(scenario, seed, copy.andThen(out))));
    Report report = Checker.check(trace, setup.contract(scenario.protocol()), setup.options());
    return new Result(requireNonNull(outcome.get()), report);
  }

  /** The command line that runs this trial again. */
  public String replay() {
    StringJoiner line = new StringJoiner(" ").add("isowatch simulate");
    line.add("--protocol " + scenario.protocol().label()).add("--seed " + seed);
    line.add("--transactions " + scenario.transactions()).add("--clients " + scenario.clients());
    line.add("--rows " + scenario.rows()).add("--statements " + scenario.statements());
    line.add("--values " + (scenario.uniqueValues() ? "unique" : "repeated"));
    Set<Feature> features = scenario.features();
    if (features.isEmpty()) {
      line.add("--features none");
    } else if (features.size() < Feature.values().length) {
      line.add(
          "--features " + features.stream().map(Feature::label).collect(Collectors.joining(",")));
    }
    Injection injection = scenario.injection();
    if (injection != null) {
      line.add("--fault " + injection.fault().label()).add("--fault-rate " + injection.rate());
      if (injection.limit() != Long.MAX_VALUE) {
        line.add("--injections " + injection.limit());
      }
    }
    line.add("--shards " + setup.shards()).add("--batch " + setup.batch());
    if (setup.rowCache() != null) {
      line.add("--row-cache " + setup.rowCache());
    }
    if (setup.model() != null) {
      line.add("--model " + setup.model().label());
    }
    return line + (setup.profile() ? "" : " --no-profile");
  }
}
