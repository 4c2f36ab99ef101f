package dev.isowatch.reports;

import dev.isowatch.verifier.Finding;
import java.util.List;
import java.util.stream.Collectors;
import org.apiguardian.api.API;

/**
 * The findings that one fault causes, whatever their rows, values and bystanders.
 *
 * @param id the same in every run, until a statement changes or moves to another method
 * @param anomaly the example's; a longer cycle of the same pattern may have another name
 * @param count all its findings, also those that a report does not list
 * @param places the statements at fault, a read before the write that relied on it
 * @param cures the simplest first
 */
@API(status = API.Status.STABLE)
public record AnomalyPattern(
    String id, String anomaly, long count, List<Place> places, Finding example, List<Cure> cures) {

  public AnomalyPattern {
    places = List.copyOf(places);
    cures = List.copyOf(cures);
  }

  /**
   * A statement, and where the application runs it.
   *
   * @param statement without its literals
   * @param site such as {@code com.shop.Cart.add(Cart.java:42)}, or empty if the trace has none
   */
  public record Place(String statement, String site) {}

  /**
   * One way to be rid of a pattern.
   *
   * @param kind a name for scripts, such as {@code for-update}
   */
  public record Cure(String kind, String advice) {}

  public List<String> statements() {
    return places.stream().map(Place::statement).distinct().toList();
  }

  public List<String> sites() {
    return places.stream().map(Place::site).filter(site -> !site.isEmpty()).distinct().toList();
  }

  /** Such as "lost update in Cart.add". */
  public String title() {
    String methods =
        sites().stream().map(CallSites::brief).distinct().collect(Collectors.joining(" and "));
    return methods.isEmpty() ? anomaly : anomaly + " in " + methods;
  }

  AnomalyPattern with(long newCount, Finding newExample) {
    return new AnomalyPattern(id, newExample.anomaly(), newCount, places, newExample, cures);
  }
}
