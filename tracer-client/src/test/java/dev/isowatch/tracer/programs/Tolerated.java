package dev.isowatch.tracer.programs;

import java.util.Map;
import java.util.Set;

/**
 * The anomalies that real servers show by design or through a known bug, so that reporting them is
 * right. Only generated programs may have them: a written script states its verdict.
 */
public final class Tolerated {
  public static final String EXPECTATION = "valid but for known anomalies";

  private static final Map<String, Set<String>> BY_SERVER =
      Map.of(
          "mariadb",
          Set.of("same-value write not seen", "snapshot dropped by savepoint"),
          "postgresql",
          Set.of("reinserted key shows twice"));

  private Tolerated() {}

  static Set<String> in(Script script) {
    return script.header("expect").equals(EXPECTATION)
        ? BY_SERVER.get(script.header("db"))
        : Set.of();
  }
}
