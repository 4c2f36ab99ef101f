package dev.isowatch.verifier.internal.graph;

import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds the shortest forbidden cycle through a node, the same one however its edges arrived. */
final class CycleSearch {
  private CycleSearch() {}

  /** A node, and whether the search came to it by an rw edge. */
  private record Place(Node node, boolean byAnti) {}

  private record Arrival(Place from, Link link) {}

  /** Whether an edge can be part of a cycle that a model forbids. */
  static boolean concerns(@Nullable Model model, Dependency kind) {
    if (model == null) {
      return false;
    }
    return switch (model) {
      case READ_COMMITTED -> !kind.isAnti();
      case REPEATABLE_READ -> kind != Dependency.PREDICATE_RW;
      default -> true;
    };
  }

  /** Searches among the nodes marked with {@code visit}; empty if every cycle is permitted. */
  static List<Link> shortest(Node origin, long visit, @Nullable Model model) {
    List<List<Link>> cycles = new ArrayList<>();
    // It comes first, so that of two equal cycles the database is blamed and not the model.
    cycles.add(search(new Place(origin, false), visit, Link::isCertified, false));
    Predicate<Link> counts = link -> link.isForModel() && concerns(model, link.edge.kind());
    if (model == Model.SNAPSHOT_ISOLATION) {
      // The first and the last edge are neighbours too, so at most one of them may be rw.
      cycles.add(search(new Place(origin, false), visit, counts, true));
      cycles.add(search(new Place(origin, true), visit, counts, true));
    } else if (model != null) {
      cycles.add(search(new Place(origin, false), visit, counts, false));
    }
    cycles.removeIf(List::isEmpty);
    return cycles.isEmpty()
        ? List.of()
        : Collections.min(cycles, Comparator.comparingInt(List::size));
  }

  private static List<Link> search(Place start, long visit, Predicate<Link> usable, boolean apart) {
    Map<Place, Arrival> arrivals = new HashMap<>();
    ArrayDeque<Place> queue = new ArrayDeque<>(List.of(start));
    while (!queue.isEmpty()) {
      Place place = queue.remove();
      for (Link link : linksOut(place.node(), visit)) {
        boolean anti = apart && link.edge.kind().isAnti();
        if (!usable.test(link) || (anti && place.byAnti())) {
          continue;
        }
        Place next = new Place(link.to, anti);
        if (link.to != start.node()) {
          if (arrivals.putIfAbsent(next, new Arrival(place, link)) == null) {
            queue.add(next);
          }
        } else if (!anti || start.byAnti()) {
          return path(new Arrival(place, link), arrivals);
        }
      }
    }
    return List.of();
  }

  private static List<Link> linksOut(Node node, long visit) {
    List<Link> links = new ArrayList<>();
    for (Link link = node.out; link != null; link = link.nextOut) {
      if (link.to.visit == visit) {
        links.add(link);
      }
    }
    links.sort(Link.CANONICAL);
    return links;
  }

  private static List<Link> path(Arrival last, Map<Place, Arrival> arrivals) {
    List<Link> links = new ArrayList<>();
    for (Arrival arrival = last; arrival != null; arrival = arrivals.get(arrival.from())) {
      links.add(arrival.link());
    }
    Collections.reverse(links);
    return links;
  }
}
