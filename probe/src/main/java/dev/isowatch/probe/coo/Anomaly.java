package dev.isowatch.probe.coo;

import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A schedule that is an anomaly if a database runs it as written.
 *
 * @param id the paper's number; with a letter, a predicate version of that; g1 and on for generated
 *     ones
 * @param number the paper's number for it, or for the class that it belongs to; 0 if there is none
 */
public record Anomaly(String id, int number, String name, Access access, Schedule schedule) {
  /** Whether it is one of the paper's 33. */
  public boolean isStandard() {
    return id.equals(Integer.toString(number));
  }

  /** Its classes, such as "IAT DDA". */
  public String classes() {
    return new PopGraph(schedule)
        .simplestCycle()
        .map(cycle -> cycle.type() + " " + cycle.size())
        .orElse("");
  }

  /** A schedule of any origin, under the name of its simplest cycle. */
  public static Anomaly of(String id, Schedule schedule) {
    Optional<Cycle> cycle = new PopGraph(schedule).simplestCycle();
    Optional<Anomaly> known = cycle.flatMap(Cycle::anomaly);
    String kinds =
        cycle.stream()
            .flatMap(each -> each.pairs().stream())
            .map(pair -> pair.kind().name())
            .collect(Collectors.joining("-"));
    return new Anomaly(
        id,
        known.map(Anomaly::number).orElse(0),
        cycle.isEmpty() ? "No anomaly" : known.map(Anomaly::name).orElse("Cycle") + " " + kinds,
        Access.ITEM,
        schedule);
  }
}
