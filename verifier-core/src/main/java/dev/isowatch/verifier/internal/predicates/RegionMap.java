package dev.isowatch.verifier.internal.predicates;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntFunction;

/**
 * Finds, among many conditions, those that a row may meet.
 *
 * <p>Ranges are grouped by the power of two of their width and sorted by their low end, so a search
 * looks at few that miss. Those with no low end are a group of their own, sorted by their high end.
 */
public final class RegionMap<T> {
  private static final int NO_LOW_END = Integer.MAX_VALUE;

  private final Map<Region.Signature, Map<String, Map<Integer, NavigableMap<Double, List<T>>>>>
      entries = new LinkedHashMap<>();

  public boolean isEmpty() {
    return entries.isEmpty();
  }

  public void add(Condition condition, T item) {
    for (Region region : condition.regions) {
      entries
          .computeIfAbsent(region.signature(), unused -> new HashMap<>())
          .computeIfAbsent(region.prefix(), unused -> new TreeMap<>())
          .computeIfAbsent(widthClass(region), unused -> new TreeMap<>())
          .computeIfAbsent(sortKey(region), unused -> new ArrayList<>(1))
          .add(item);
    }
  }

  public void remove(Condition condition, T item) {
    for (Region region : condition.regions) {
      var byPrefix = requireNonNull(entries.get(region.signature()));
      var byWidth = requireNonNull(byPrefix.get(region.prefix()));
      var byLowEnd = requireNonNull(byWidth.get(widthClass(region)));
      requireNonNull(byLowEnd.get(sortKey(region))).remove(item);
      byLowEnd.remove(sortKey(region), List.of());
      byWidth.remove(widthClass(region), Map.of());
      byPrefix.remove(region.prefix(), Map.of());
      entries.remove(region.signature(), Map.of());
    }
  }

  /** Every item whose condition the row meets, and perhaps a few more. */
  public Set<T> near(IntFunction<Object> cell) {
    Set<T> found = new LinkedHashSet<>();
    entries.forEach(
        (signature, byPrefix) -> {
          Region point =
              signature.equals(Region.EVERYTHING.signature())
                  ? Region.EVERYTHING
                  : signature.locate(cell);
          var byWidth = point == null ? null : byPrefix.get(point.prefix());
          if (point != null && byWidth != null) {
            byWidth.forEach(
                (width, sorted) -> near(point.lo(), width, sorted).values().forEach(found::addAll));
          }
        });
    return found;
  }

  private static <V> Map<Double, V> near(
      double point, int widthClass, NavigableMap<Double, V> sorted) {
    if (widthClass == NO_LOW_END) {
      return sorted.tailMap(point, true);
    }
    double lowest = Math.nextDown(point - Math.scalb(1.0, widthClass + 2));
    return sorted.subMap(
        Double.isNaN(lowest) ? Double.NEGATIVE_INFINITY : lowest, true, point, true);
  }

  private static double sortKey(Region region) {
    return widthClass(region) == NO_LOW_END ? region.hi() : region.lo();
  }

  private static int widthClass(Region region) {
    return region.lo() == Double.NEGATIVE_INFINITY
        ? NO_LOW_END
        : Math.getExponent(region.hi() - region.lo());
  }
}
