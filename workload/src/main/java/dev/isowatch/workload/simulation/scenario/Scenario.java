package dev.isowatch.workload.simulation.scenario;

import java.util.Collections;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What to simulate. With a seed, it fixes the whole trace. The constructor throws {@link
 * IllegalArgumentException}, with a message for users, for one that cannot run.
 *
 * @param rows the number of keys in the one table, {@code t}
 * @param statements the most in one transaction
 * @param uniqueValues whether each value is written once; otherwise there are four in all
 * @param injection null for a correct database
 */
public record Scenario(
    Protocol protocol,
    long transactions,
    int clients,
    int rows,
    int statements,
    boolean uniqueValues,
    Set<Feature> features,
    @Nullable Injection injection) {

  public Scenario {
    requireWithin("transactions", transactions, 1_000_000_000);
    requireWithin("clients", clients, 1_000);
    requireWithin("rows", rows, 1_000_000);
    requireWithin("statements", statements, 1_000);
    Set<Feature> ordered = EnumSet.noneOf(Feature.class);
    ordered.addAll(features);
    features = Collections.unmodifiableSet(ordered);
    if (injection != null && !injection.fault().appliesTo(protocol)) {
      throw new IllegalArgumentException(
          "the fault " + injection.fault().label() + " does not apply to " + protocol.label());
    }
  }

  /** A correct database with 8 clients, 32 rows, unique values and every feature. */
  public static Scenario of(Protocol protocol, long transactions) {
    return new Scenario(protocol, transactions, 8, 32, 4, true, EnumSet.allOf(Feature.class), null);
  }

  public Scenario with(@Nullable Injection newInjection) {
    return new Scenario(
        protocol, transactions, clients, rows, statements, uniqueValues, features, newInjection);
  }

  public boolean has(Feature feature) {
    return features.contains(feature);
  }

  static void requireWithin(String what, long value, long most) {
    if (value < 1 || value > most) {
      String range = most == Long.MAX_VALUE ? "at least 1" : "from 1 to " + most;
      throw new IllegalArgumentException(
          "the number of " + what + " must be " + range + ", not " + value);
    }
  }
}
