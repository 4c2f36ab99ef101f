package dev.isowatch.campaigns;

import dev.isowatch.verifier.Summary;
import dev.isowatch.workload.simulation.Outcome;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;

/** Sums over the runs of a campaign. Thread-safe. */
public final class Totals {
  /** What is summed. */
  enum Count {
    RUNS("runs"),
    TRANSACTIONS("transactions"),
    COMMITTED("committed"),
    ABORTED("aborted"),
    WAITS("waits"),
    OPERATIONS("operations"),
    CHECKED("checkedOperations"),
    UNCHECKED("uncheckedOperations"),
    INJECTIONS("injections"),
    VIOLATIONS("violationCount");

    final String field;

    Count(String field) {
      this.field = field;
    }
  }

  private final Map<Count, Long> sums = new EnumMap<>(Count.class);

  synchronized void add(Trial trial, Trial.Result result) {
    Outcome outcome = result.outcome();
    Summary summary = result.report().summary();
    for (Count count : Count.values()) {
      long more =
          switch (count) {
            case RUNS -> 1;
            case TRANSACTIONS -> trial.scenario().transactions();
            case COMMITTED -> outcome.committed();
            case ABORTED -> outcome.aborted();
            case WAITS -> outcome.waits();
            case OPERATIONS -> outcome.operations();
            case CHECKED -> summary.checkedOperations();
            case UNCHECKED -> summary.uncheckedOperations();
            case INJECTIONS -> outcome.injections();
            case VIOLATIONS -> summary.violations();
          };
      sums.merge(count, more, Long::sum);
    }
  }

  synchronized long get(Count count) {
    return sums.getOrDefault(count, 0L);
  }

  @Override
  public synchronized String toString() {
    return String.format(
        Locale.ROOT,
        "%,d runs, %,d transactions (%,d committed, %,d aborted by conflicts), %,d operations (%,d"
            + " unchecked), %,d injections, %,d violations",
        get(Count.RUNS),
        get(Count.TRANSACTIONS),
        get(Count.COMMITTED),
        get(Count.ABORTED),
        get(Count.OPERATIONS),
        get(Count.UNCHECKED),
        get(Count.INJECTIONS),
        get(Count.VIOLATIONS));
  }
}
