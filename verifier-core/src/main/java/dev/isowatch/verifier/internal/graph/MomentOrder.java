package dev.isowatch.verifier.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether instants can be chosen, each inside its interval, so that all constraints hold.
 * They can unless the constraints form a cycle, or a path from one instant to another whose
 * interval ends before the first one's begins.
 *
 * <p>Each instant carries the earliest time that the constraints leave it. That never falls along a
 * constraint, so a new one need only search the instants whose time it does not leave alone.
 */
final class MomentOrder {
  /**
   * No horizon passes a commit of unknown outcome, so it goes after this many constraints without
   * it.
   */
  private static final int UNKNOWN_COMMIT_PATIENCE = 4096;

  private final Map<Moment.Key, Point> points = new LinkedHashMap<>();
  private long added;
  private int collectAt;

  private static final class Point {
    final long latest;
    final List<Arc> out = new ArrayList<>(2);
    long earliest;
    long lastNamed;

    /** The constraints that raised {@link #earliest}, the last first. */
    @Nullable Trail why;

    Point(Moment instant) {
      earliest = instant.lo();
      latest = instant.hi();
    }
  }

  private record Arc(long number, Constraint constraint, Point to) {}

  private static final class Trail {
    final long number;
    final Constraint constraint;
    final @Nullable Trail before;

    Trail(Arc arc, @Nullable Trail before) {
      this.number = arc.number();
      this.constraint = arc.constraint();
      this.before = before;
    }
  }

  /**
   * Adds a constraint; or leaves it out, and returns the cycle or path that makes it impossible.
   */
  List<Constraint> add(Constraint constraint) {
    Point from = point(constraint.before());
    Arc arc = new Arc(added++, constraint, point(constraint.after()));
    if (arc.to().earliest <= from.earliest) {
      Map<Point, Trail> reached = new LinkedHashMap<>();
      ArrayDeque<Point> queue = new ArrayDeque<>(List.of(arc.to()));
      reached.put(arc.to(), new Trail(arc, from.why));
      while (!queue.isEmpty()) {
        Point point = queue.remove();
        Trail trail = requireNonNull(reached.get(point));
        if (point == from || point.latest < from.earliest) {
          return path(trail, point == from ? from.why : null);
        }
        for (Arc next : point.out) {
          if (next.to().earliest <= from.earliest && !reached.containsKey(next.to())) {
            reached.put(next.to(), new Trail(next, trail));
            queue.add(next.to());
          }
        }
      }
      reached.forEach((point, trail) -> raise(point, from.earliest, trail));
    }
    if (from.out.isEmpty() || from.out.get(from.out.size() - 1).to() != arc.to()) {
      from.out.add(arc);
    }
    return List.of();
  }

  private static void raise(Point point, long earliest, Trail why) {
    if (point.earliest < earliest) {
      point.earliest = earliest;
      point.why = why;
    }
  }

  private Point point(Moment instant) {
    Point point = points.computeIfAbsent(instant.key(), unused -> new Point(instant));
    point.lastNamed = added;
    return point;
  }

  private static List<Constraint> path(Trail last, @Nullable Trail beforeFirst) {
    List<Constraint> path = new ArrayList<>();
    for (Trail trail = last; trail != null && trail != beforeFirst; trail = trail.before) {
      path.add(trail.constraint);
    }
    Collections.reverse(path);
    return path;
  }

  boolean isDueForCollection() {
    return points.size() >= collectAt;
  }

  /** Forgets the instants that no new constraint can name. Those that others lead to live on. */
  void collect(long horizon) {
    if (!isDueForCollection()) {
      return;
    }
    points
        .values()
        .removeIf(
            point ->
                point.latest < horizon
                    || (point.latest == Long.MAX_VALUE
                        && point.lastNamed + UNKNOWN_COMMIT_PATIENCE < added));
    collectAt = 2 * points.size();
  }

  /** The constraints that still matter, in the order in which to add them again. */
  List<Constraint> constraints() {
    Map<Long, Constraint> all = new TreeMap<>();
    Set<Point> seen = new HashSet<>(points.values());
    ArrayDeque<Point> queue = new ArrayDeque<>(points.values());
    while (!queue.isEmpty()) {
      Point point = queue.remove();
      for (Trail trail = point.why; trail != null; trail = trail.before) {
        all.put(trail.number, trail.constraint);
      }
      for (Arc arc : point.out) {
        all.put(arc.number(), arc.constraint());
        if (seen.add(arc.to())) {
          queue.add(arc.to());
        }
      }
    }
    return List.copyOf(all.values());
  }
}
