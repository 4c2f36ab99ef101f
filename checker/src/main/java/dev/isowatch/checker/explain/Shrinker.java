package dev.isowatch.checker.explain;

import java.util.ArrayList;
import java.util.List;

/**
 * Removes from a list all that it can, first in large pieces (Zeller and Hildebrandt's delta
 * debugging).
 */
final class Shrinker {
  private Shrinker() {}

  /** A sublist that still holds, and from which no single item can go. {@code items} must hold. */
  static <T> List<T> minimize(List<T> items, java.util.function.Predicate<List<T>> holds) {
    List<T> kept = items;
    for (int piece = Math.max(1, items.size() / 2); ; piece = Math.max(1, piece / 2)) {
      int before = kept.size();
      for (int from = 0; from < kept.size(); ) {
        List<T> rest = new ArrayList<>(kept);
        rest.subList(from, Math.min(kept.size(), from + piece)).clear();
        if (holds.test(rest)) {
          kept = rest;
        } else {
          from += piece;
        }
      }
      if (piece == 1 && kept.size() == before) {
        return kept;
      }
    }
  }
}
