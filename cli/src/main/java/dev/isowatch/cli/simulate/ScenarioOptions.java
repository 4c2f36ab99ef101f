package dev.isowatch.cli.simulate;

import dev.isowatch.console.UserError;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what is simulated. */
final class ScenarioOptions {
  enum Values {
    UNIQUE,
    REPEATED
  }

  @Option(
      names = "--protocol",
      paramLabel = "NAME",
      description =
          "2pl-read-uncommitted, 2pl-read-committed, 2pl-repeatable-read, 2pl-serializable,"
              + " 2pl-wound-wait, mvcc-statement, mvcc-transaction, mvcc-snapshot-isolation, ssi,"
              + " timestamp-ordering, occ, percolator, or all (the default).")
  String protocol = "all";

  @Option(
      names = "--fault",
      paramLabel = "NAME",
      description =
          "Inject stale-snapshot, dirty-read, half-visible-commit, lost-write, lock-not-taken,"
              + " lock-released-early, predicate-lock-not-taken, no-first-updater-check,"
              + " no-certifier, deleted-row-resurrected or row-returned-twice.")
  @Nullable String fault;

  @Option(
      names = "--fault-rate",
      paramLabel = "P",
      description = "Its probability wherever it would have an effect. Default: 0.1.")
  double rate = 0.1;

  @Option(names = "--injections", paramLabel = "N", description = "Inject it at most so often.")
  long injections = Long.MAX_VALUE;

  @Option(
      names = "--transactions",
      paramLabel = "N",
      description =
          "For each run, or for a whole sound or stable campaign. Default: 10000, but 300 for"
              + " detection and 1000000 for soundness.")
  @Nullable Long transactions;

  @Option(names = "--clients", paramLabel = "N", description = "Default: 8.")
  int clients = 8;

  @Option(names = "--rows", paramLabel = "N", description = "Keys in the table. Default: 32.")
  int rows = 32;

  @Option(
      names = "--statements",
      paramLabel = "N",
      description = "The most in a transaction. Default: 4.")
  int statements = 4;

  @Option(
      names = "--values",
      paramLabel = "unique|repeated",
      description = "Write each value once (the default), or only four values.")
  Values values = Values.UNIQUE;

  @Option(
      names = "--features",
      paramLabel = "NAME",
      split = ",",
      description =
          "all (the default), none, or some of: columns, inserts-and-deletes, upserts, deltas,"
              + " predicates, locking-reads, autocommit, savepoints, failed-statements, old-rows,"
              + " lost-replies, crashes, wide-intervals, coarse-clock, aggregates.")
  @Nullable List<String> features;

  /** Those asked for; of "all", the ones to which the fault applies. */
  List<Protocol> protocols() {
    List<Protocol> asked =
        protocol.equalsIgnoreCase("all")
            ? List.of(Protocol.values())
            : List.of(named("protocol", protocol, Protocol.values(), Protocol::label));
    if (fault == null) {
      return asked;
    }
    Fault chosen = faults().get(0);
    List<Protocol> fitting = asked.stream().filter(chosen::appliesTo).toList();
    if (fitting.isEmpty()) {
      String list =
          Arrays.stream(Protocol.values())
              .filter(chosen::appliesTo)
              .map(Protocol::label)
              .collect(Collectors.joining(", "));
      throw new UserError(
          "the fault "
              + chosen.label()
              + " does not apply to "
              + protocol
              + "; use one of "
              + list);
    }
    return fitting;
  }

  /** The one asked for, or else all. */
  List<Fault> faults() {
    return fault == null
        ? List.of(Fault.values())
        : List.of(named("fault", fault, Fault.values(), Fault::label));
  }

  long transactionsOr(long usual) {
    if (transactions != null && transactions < 1) {
      throw new UserError("--transactions must be at least 1, not " + transactions);
    }
    return transactions == null ? usual : transactions;
  }

  Scenario scenario(Protocol chosen, long usualTransactions, boolean unique) {
    try {
      Injection injection = fault == null ? null : new Injection(faults().get(0), rate, injections);
      return new Scenario(
          chosen,
          transactionsOr(usualTransactions),
          clients,
          rows,
          statements,
          unique,
          features(),
          injection);
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  private Set<Feature> features() {
    Set<Feature> chosen = EnumSet.noneOf(Feature.class);
    for (String name : features == null ? List.of("all") : features) {
      if (name.equalsIgnoreCase("all")) {
        Collections.addAll(chosen, Feature.values());
      } else if (!name.equalsIgnoreCase("none")) {
        chosen.add(named("feature", name, Feature.values(), Feature::label));
      }
    }
    return chosen;
  }

  private static <T> T named(String what, String name, T[] known, Function<T, String> label) {
    for (T candidate : known) {
      if (label.apply(candidate).equalsIgnoreCase(name)) {
        return candidate;
      }
    }
    String list = Arrays.stream(known).map(label).collect(Collectors.joining(", "));
    throw new UserError("unknown " + what + " \"" + name + "\"; use one of " + list);
  }
}
