package dev.isowatch.probe.coo;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** A schedule's transactions, joined by its partial order pairs. An anomaly is a cycle in it. */
public final class PopGraph {
  private final List<Pair> pairs = new ArrayList<>();
  private final Set<String> known = new HashSet<>();

  public PopGraph(Schedule schedule) {
    List<Op> ops = schedule.ops();
    for (int later = 0; later < ops.size(); later++) {
      for (int earlier = 0; earlier < later; earlier++) {
        Op one = ops.get(earlier);
        Op other = ops.get(later);
        if (!one.isEnd()
            && one.object().equals(other.object())
            && one.transaction() != other.transaction()
            && (one.type() == Op.Type.W || other.type() == Op.Type.W)) {
          // Versions decide the order, since a read may return one that has been replaced.
          boolean asTyped = one.rank() < other.rank();
          join(schedule, asTyped ? earlier : later, asTyped ? later : earlier);
        }
      }
    }
    pairs.sort(Comparator.comparingInt(Pair::completeAt));
  }

  private void join(Schedule schedule, int firstAt, int secondAt) {
    Op first = schedule.ops().get(firstAt);
    Op second = schedule.ops().get(secondAt);
    int end = schedule.endOf(first.transaction());
    boolean aborts = aborts(schedule, first);
    boolean endedBefore = end >= 0 && end < secondAt;
    boolean readsIt =
        first.type() == Op.Type.W
            && second.type() == Op.Type.R
            && first.version() == second.version();
    if (aborts(schedule, second) || (aborts && endedBefore && !readsIt)) {
      return; // A timely rollback leaves no trace.
    }
    String letters = first.type() + (endedBefore && !aborts ? "C" : "") + second.type();
    add(Pair.Kind.valueOf(letters), first, second, Math.max(firstAt, secondAt));
    if (aborts && readsIt) {
      add(Pair.Kind.RA, second, first, Math.max(end, secondAt));
    } else if (end > secondAt && first.type() == Op.Type.W && second.type() == Op.Type.W) {
      add(aborts ? Pair.Kind.WA : Pair.Kind.WC, second, first, end);
    }
  }

  private static boolean aborts(Schedule schedule, Op op) {
    return schedule.ops().contains(Op.end(Op.Type.A, op.transaction()));
  }

  private void add(Pair.Kind kind, Op from, Op to, int completeAt) {
    Pair pair = new Pair(kind, from.transaction(), to.transaction(), from.object(), completeAt);
    if (known.add(pair.toString())) {
      pairs.add(pair);
    }
  }

  /** In the order in which they come about. */
  public List<Pair> pairs() {
    return List.copyOf(pairs);
  }

  /**
   * The cycle of the fewest transactions, then on the fewest objects, and then the first to close.
   * Each of the paper's reductions finds a pair that cuts a cycle short, so none applies to this
   * one.
   */
  public Optional<Cycle> simplestCycle() {
    Map<Integer, List<Pair>> leaving = pairs.stream().collect(Collectors.groupingBy(Pair::from));
    return pairs.stream()
        .flatMap(pair -> shortestThrough(pair, leaving).stream())
        .min(
            Comparator.<Cycle>comparingInt(cycle -> cycle.pairs().size())
                .thenComparingInt(Cycle::objects)
                .thenComparingInt(Cycle::closesAt));
  }

  private static Optional<Cycle> shortestThrough(Pair first, Map<Integer, List<Pair>> leaving) {
    Map<Integer, Pair> reachedBy = new HashMap<>(Map.of(first.to(), first));
    Deque<Integer> queue = new ArrayDeque<>(List.of(first.to()));
    while (!queue.isEmpty() && !reachedBy.containsKey(first.from())) {
      List<Pair> out = leaving.getOrDefault(queue.remove(), List.of());
      for (boolean sameObject : List.of(true, false)) {
        for (Pair pair : out) {
          if (pair.object().equals(first.object()) == sameObject
              && reachedBy.putIfAbsent(pair.to(), pair) == null) {
            queue.add(pair.to());
          }
        }
      }
    }
    List<Pair> cycle = new ArrayList<>();
    for (Pair pair = reachedBy.get(first.from());
        pair != null;
        pair = pair.equals(first) ? null : reachedBy.get(pair.from())) {
      cycle.add(0, pair);
    }
    return cycle.isEmpty() ? Optional.empty() : Optional.of(new Cycle(cycle));
  }
}
