package dev.isowatch.reports;

import dev.isowatch.reports.AnomalyPattern.Place;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Groups any number of findings into patterns, in bounded memory. For one thread. */
public final class Patterns implements Consumer<Finding> {
  /** The id and the anomaly of the pattern that takes all findings for which there is no room. */
  static final String OTHER = "other";

  static final int MOST_PATTERNS = 1000;
  private static final int MOST_PLACES = 12;

  static final Comparator<AnomalyPattern> COMMONEST_FIRST =
      Comparator.comparingLong(AnomalyPattern::count).reversed().thenComparing(AnomalyPattern::id);

  private final Map<String, Group> groups = new HashMap<>();
  private long seen;

  /** The id of the pattern that a finding belongs to. */
  public static String idOf(Finding finding) {
    return Blame.of(finding).id();
  }

  static List<AnomalyPattern> of(List<Finding> findings) {
    Patterns patterns = new Patterns();
    findings.forEach(patterns);
    return patterns.list(null, Map.of());
  }

  @Override
  public void accept(Finding finding) {
    accept(finding, finding);
  }

  /** Counts {@code whole}, but keeps a shortened form of it as an example. */
  public void accept(Finding whole, Finding finding) {
    Blame blame = Blame.of(whole);
    boolean fits = groups.size() < MOST_PATTERNS || groups.containsKey(blame.id());
    Group group =
        groups.computeIfAbsent(fits ? blame.id() : OTHER, id -> new Group(id, finding, blame));
    group.count++;
    seen++;
    if (fits) {
      group.add(blame);
      // An example is best among the findings that a report lists.
      if (seen <= Report.CAP && group.distance(finding) < group.distance(group.example)) {
        group.example = finding;
        group.blame = blame;
      }
    }
  }

  /**
   * The patterns so far, the commonest first.
   *
   * @param contract without one, no cures are suggested
   * @param counts by id, for patterns of which only some findings were given to {@link #accept}
   */
  public List<AnomalyPattern> list(@Nullable Contract contract, Map<String, Long> counts) {
    return groups.values().stream()
        .map(group -> group.pattern(contract, counts.getOrDefault(group.id, 0L)))
        .sorted(COMMONEST_FIRST)
        .toList();
  }

  private static final class Group {
    final String id;
    final Set<Place> places = new LinkedHashSet<>();
    Finding example;
    Blame blame;
    boolean ofSet;
    long count;

    Group(String id, Finding first, Blame blame) {
      this.id = id;
      this.example = first;
      this.blame = blame;
    }

    /** One method may run the same statement on several lines. */
    void add(Blame other) {
      ofSet |= other.ofSet();
      for (Place place : other.places()) {
        if (places.size() < MOST_PLACES) {
          places.add(place);
        }
      }
    }

    /** How far a finding is from the textbook's: first by its name, then by its size. */
    long distance(Finding finding) {
      boolean named = finding.anomaly().contains(blame.kind().anomaly);
      return (named ? 0L : Integer.MAX_VALUE) + finding.transactions().size();
    }

    AnomalyPattern pattern(@Nullable Contract contract, long leastCount) {
      boolean rest = id.equals(OTHER);
      return new AnomalyPattern(
          id,
          rest ? OTHER : example.anomaly(),
          Math.max(count, leastCount),
          List.copyOf(places),
          example,
          rest || contract == null ? List.of() : Cures.of(contract, example, blame, ofSet));
    }
  }
}
