package dev.isowatch.verifier.internal.graph;

import dev.isowatch.verifier.internal.graph.Node.Link;
import dev.isowatch.verifier.internal.profiles.Demands;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Finds the shortest forbidden cycle through a node, the same one however its edges arrived. */
final class CycleSearch {
  private CycleSearch() {}

  /** A node, and whether the search came to it by an rw edge. */
  private record Place(Node node, boolean byAnti) {}

  private record Arrival(Place from, Link link) {}

  /** Whether an edge can be part of a cycle that a model forbids. */
  static boolean concerns(Demands demands, Dependency kind) {
    return switch (demands.cycles()) {
      case NONE -> false;
      case OF_WRITES -> kind == Dependency.WW;
      case WITHOUT_RW -> !kind.isAnti();
      case WITHOUT_PREDICATE_RW -> kind != Dependency.PREDICATE_RW;
      case WITHOUT_TWO_RW_IN_A_ROW, ALL -> true;
    };
  }

  /**
   * Searches among the nodes marked with {@code visit}; empty if every cycle is permitted. A cycle
   * of rows alone goes before one through a session, since it breaks a weaker model too.
   */
  static List<Link> shortest(Node origin, long visit, Demands demands) {
    Predicate<Link> counts = link -> link.isForModel() && concerns(demands, link.edge.kind());
    // The first wins a tie, so that of two equal cycles the database is blamed and not the model.
    List<Link> cycle =
        shorter(
            search(new Place(origin, false), visit, Link::isCertified, false),
            ofModel(
                origin,
                visit,
                demands,
                counts.and(link -> link.edge.kind() != Dependency.SESSION)));
    return cycle.isEmpty() && demands.order() != Demands.Order.FREE
        ? ofModel(origin, visit, demands, counts)
        : cycle;
  }

  private static List<Link> ofModel(
      Node origin, long visit, Demands demands, Predicate<Link> counts) {
    return switch (demands.cycles()) {
      case NONE -> List.of();
      case WITHOUT_PREDICATE_RW ->
          search(
              new Place(origin, false), visit, counts.and(link -> !link.leavesAbsentRow()), false);
      // The first and the last edge are neighbours too, so at most one of them may be rw.
      case WITHOUT_TWO_RW_IN_A_ROW ->
          shorter(
              shorter(
                  search(new Place(origin, false), visit, counts, true),
                  search(new Place(origin, true), visit, counts, true)),
              mutualMiss(origin, visit));
      default -> search(new Place(origin, false), visit, counts, false);
    };
  }

  /**
   * Two writers of a row that each missed the other's write. Their commits may overlap, so that no
   * ww edge is known, but either one would make a cycle with a single rw edge.
   */
  private static List<Link> mutualMiss(Node origin, long visit) {
    for (Link there : linksOut(origin, visit)) {
      if (there.edge.kind() == Dependency.RW && there.isForModel()) {
        for (Link back : linksOut(there.to, visit)) {
          if (back.to == origin
              && back.edge.kind() == Dependency.RW
              && back.isForModel()
              && back.edge.key().equals(there.edge.key())
              && back.edge.table().equals(there.edge.table())) {
            return List.of(there, back);
          }
        }
      }
    }
    return List.of();
  }

  private static List<Link> shorter(List<Link> one, List<Link> other) {
    return one.isEmpty() || (!other.isEmpty() && other.size() < one.size()) ? other : one;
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
