package dev.isowatch.probe.coo;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The 33 anomalies of the paper's Table 2, each given by its cycle, and their predicate versions.
 */
public final class Catalogue {
  private static final int DIRTY_WRITE = 15;
  private static final Map<String, Integer> STEPS = Map.of("RAT", 14, "WAT", 26, "IAT", 33);

  /** They tell a level with phantoms from a serializable one. */
  private static final Set<String> USUAL_PREDICATES = Set.of("27i", "29i", "31i");

  private record Entry(String name, Shape shape) {
    Entry(String name, String shape) {
      this(name, Shape.of(shape));
    }
  }

  private static final List<Entry> ENTRIES =
      List.of(
          new Entry("Dirty Read", "WR x, RA x"),
          new Entry("Non-repeatable Read", "RW x, WR x"),
          new Entry("Intermediate Read", "WR x, RW x"),
          new Entry("Intermediate Read Committed", "WR x, RCW x"),
          new Entry("Lost Self Update", "WW x, WR x"),
          new Entry("Write-read Skew", "WR x, WR y"),
          new Entry("Write-read Skew Committed", "WR x, WCR y"),
          new Entry("Double-write Skew 1", "WR x, WW y"),
          new Entry("Double-write Skew 1 Committed", "WR x, WCW y"),
          new Entry("Double-write Skew 2", "WW x, WR y"),
          new Entry("Read Skew", "RW x, WR y"),
          new Entry("Read Skew 2", "WR x, RW y"),
          new Entry("Read Skew 2 Committed", "WR x, RCW y"),
          new Entry("Step RAT", "WR x, WR y, WR z"),
          new Entry("Dirty Write", "WW x, WC x"),
          new Entry("Full Write", "WW x, WW x"),
          new Entry("Full Write Committed", "WW x, WCW x"),
          new Entry("Lost Update", "RW x, WW x"),
          new Entry("Lost Self Update Committed", "WW x, WCR x"),
          new Entry("Double-write Skew 2 Committed", "WW x, WCR y"),
          new Entry("Full-write Skew", "WW x, WW y"),
          new Entry("Full-write Skew Committed", "WW x, WCW y"),
          new Entry("Read-write Skew 1", "RW x, WW y"),
          new Entry("Read-write Skew 2", "WW x, RW y"),
          new Entry("Read-write Skew 2 Committed", "WW x, RCW y"),
          new Entry("Step WAT", "WW x, WW y, WW z"),
          new Entry("Non-repeatable Read Committed", "RW x, WCR x"),
          new Entry("Lost Update Committed", "RW x, WCW x"),
          new Entry("Read Skew Committed", "RW x, WCR y"),
          new Entry("Read-write Skew 1 Committed", "RW x, WCW y"),
          new Entry("Write Skew", "RW x, RW y"),
          new Entry("Write Skew Committed", "RW x, RCW y"),
          new Entry("Step IAT", "RW x, RW y, RW z"));

  private Catalogue() {}

  public static List<Anomaly> standard() {
    return IntStream.rangeClosed(1, ENTRIES.size()).mapToObj(Catalogue::numbered).toList();
  }

  /**
   * Three for each anomaly in which no object is written twice, since a row enters or leaves a
   * predicate once.
   */
  public static List<Anomaly> predicates() {
    List<Anomaly> all = new ArrayList<>();
    for (Anomaly item : standard()) {
      if (item.schedule().ops().stream().allMatch(op -> op.version() <= 1)) {
        String name =
            item.name().contains("Non-repeatable Read")
                ? item.name().replace("Non-repeatable Read", "Phantom")
                : "Predicate " + item.name();
        for (Access access : List.of(Access.INSERT, Access.DELETE, Access.UPDATE)) {
          all.add(
              new Anomaly(
                  item.id() + access.suffix,
                  item.number(),
                  name + " (" + access.plural + ")",
                  access,
                  item.schedule()));
        }
      }
    }
    return all;
  }

  /** The 33, and the few predicate versions that it takes to say what a level amounts to. */
  public static List<Anomaly> usual() {
    return Stream.concat(
            standard().stream(),
            predicates().stream().filter(each -> USUAL_PREDICATES.contains(each.id())))
        .toList();
  }

  private static Anomaly numbered(int number) {
    Entry entry = ENTRIES.get(number - 1);
    return new Anomaly(
        Integer.toString(number), number, entry.name(), Access.ITEM, entry.shape().schedule());
  }

  static Optional<Anomaly> find(Cycle cycle) {
    if (cycle.pairs().size() > 2) {
      return Optional.of(numbered(requireNonNull(STEPS.get(cycle.type()))));
    }
    if (cycle.objects() == 1 && cycle.has(Pair.Kind.WW) && cycle.has(Pair.Kind.WA)) {
      return Optional.of(numbered(DIRTY_WRITE));
    }
    for (int first = 0; first < 2; first++) {
      Shape shape =
          new Shape(
              List.of(cycle.pairs().get(first).kind(), cycle.pairs().get(1 - first).kind()),
              List.of(0, cycle.objects() - 1));
      for (int number = 1; number <= ENTRIES.size(); number++) {
        if (ENTRIES.get(number - 1).shape().equals(shape)) {
          return Optional.of(numbered(number));
        }
      }
    }
    return Optional.empty();
  }
}
