package dev.isowatch.tracer.programs;

import dev.isowatch.tracer.programs.Outcome.Fault;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The counts of a campaign. Thread-safe. */
final class Totals {
  private final Map<String, Long> drivers = new TreeMap<>();
  private final Map<String, Long> faults = new TreeMap<>();
  private final Map<String, Long> tolerated = new TreeMap<>();
  private final Map<String, Long> causes = new TreeMap<>();
  private long programs;
  private long failed;
  private long steps;
  private long refused;
  private long operations;
  private long unchecked;

  synchronized void add(Driver driver, Outcome outcome) {
    programs++;
    failed += outcome.failures().isEmpty() ? 0 : 1;
    drivers.merge(driver.scheme(), 1L, Long::sum);
    for (Fault fault : outcome.faults()) {
      String subject = fault.subject().isEmpty() ? "" : ": " + fault.subject();
      faults.merge(driver.scheme() + ": " + fault.kind().words + subject, 1L, Long::sum);
    }
    outcome.tolerated().forEach(anomaly -> tolerated.merge(anomaly, 1L, Long::sum));
    outcome.verdict().causes().forEach((cause, count) -> causes.merge(cause, count, Long::sum));
    steps += outcome.transcript().size();
    refused +=
        outcome.transcript().stream()
            .filter(line -> line.matches("(?s)(ERROR|EXCEPTION) .*"))
            .count();
    operations += outcome.verdict().operations();
    unchecked += outcome.verdict().unchecked();
  }

  synchronized long failed() {
    return failed;
  }

  synchronized double percentSucceeded() {
    return 100.0 * (steps - refused) / Math.max(1, steps);
  }

  synchronized double percentChecked() {
    return 100.0 * (operations - unchecked) / Math.max(1, operations);
  }

  @Override
  public synchronized String toString() {
    return String.format(
            Locale.ROOT,
            "%d programs %s, %d failed%n%d steps, %.1f%% succeeded%n%d operations, %.1f%%"
                + " checked%n",
            programs,
            drivers,
            failed,
            steps,
            percentSucceeded(),
            operations,
            percentChecked())
        + table("Operations unchecked", causes)
        + table("Programs with a tolerated anomaly", tolerated)
        + table("Programs with a fault or a difference", faults);
  }

  private static String table(String title, Map<String, Long> counts) {
    StringBuilder text = new StringBuilder(counts.isEmpty() ? "" : title + ":\n");
    counts.entrySet().stream()
        .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
        .forEach(each -> text.append("%8d  %s\n".formatted(each.getValue(), each.getKey())));
    return text.toString();
  }
}
