package dev.isowatch.workload.simulation.scenario;

/**
 * When a fault strikes.
 *
 * @param rate its probability at each point where it would change what the database does
 * @param limit how often it may strike in one run
 */
public record Injection(Fault fault, double rate, long limit) {
  public Injection {
    if (!(rate > 0 && rate <= 1)) {
      throw new IllegalArgumentException(
          "the fault's rate must be above 0 and at most 1, not " + rate);
    }
    Scenario.requireWithin("injections", limit, Long.MAX_VALUE);
  }
}
