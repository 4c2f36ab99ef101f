package dev.isowatch.verifier.internal.graph;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.internal.signals.Moment;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/**
 * Orders the instants of one transaction's statements where the clock does not: one statement's
 * finish and the next one's start can have the same stamp.
 */
final class ProgramOrder {
  private record Tick(long transaction, long time) {}

  private final Map<Tick, Map<Moment.Key, Moment>> known = new HashMap<>();

  /** Notes an instant, and returns the constraints that tie it to those noted before. */
  List<Constraint> ties(Moment instant, Constraint from) {
    Operation op = instant.op();
    if (instant.step() == Moment.WHOLE_TRANSACTION
        || instant.lo() < op.start()
        || instant.hi() > op.finish()) {
      return List.of();
    }
    List<Constraint> ties = new ArrayList<>(0);
    for (long time : new TreeSet<>(List.of(instant.lo(), instant.hi()))) {
      Map<Moment.Key, Moment> others =
          known.computeIfAbsent(
              new Tick(instant.transaction(), time), unused -> new LinkedHashMap<>(2));
      if (others.putIfAbsent(instant.key(), instant) != null) {
        continue;
      }
      for (Moment other : others.values()) {
        Moment first = other.step() < instant.step() ? other : instant;
        Moment second = other.step() < instant.step() ? instant : other;
        if (first.step() != second.step() && first.op().finish() <= second.op().start()) {
          ties.add(
              new Constraint(
                  from.time(),
                  first,
                  second,
                  Constraint.Cause.NEXT_STATEMENT,
                  first.op(),
                  second.op(),
                  from.table(),
                  from.key()));
        }
      }
    }
    return ties;
  }

  void collect(long horizon) {
    known.keySet().removeIf(tick -> tick.time() < horizon);
  }
}
