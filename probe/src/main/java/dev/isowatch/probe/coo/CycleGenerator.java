package dev.isowatch.probe.coo;

import dev.isowatch.probe.ProbeException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Makes a schedule for each cycle of so many transactions and objects that no shorter cycle is part
 * of. Such a cycle has one pair on an object, or two in a row (the paper's Lemma 3.10).
 */
public final class CycleGenerator {
  public static final int MOST_TRANSACTIONS = 6;

  private final int transactions;
  private final int objects;
  private final List<Anomaly> found = new ArrayList<>();

  private CycleGenerator(int transactions, int objects) {
    this.transactions = transactions;
    this.objects = objects;
  }

  /** Throws a {@link ProbeException} for sizes that have no such cycle. */
  public static List<Anomaly> generate(int transactions, int objects) {
    if (transactions < 2 || transactions > MOST_TRANSACTIONS) {
      throw new ProbeException(
          "cycles are generated for 2 to "
              + MOST_TRANSACTIONS
              + " transactions, not "
              + transactions);
    }
    if (objects > transactions || 2L * objects < transactions) {
      throw new ProbeException(
          "a simplest cycle of "
              + transactions
              + " transactions has from "
              + (transactions + 1) / 2
              + " to "
              + transactions
              + " objects, not "
              + objects);
    }
    CycleGenerator generator = new CycleGenerator(transactions, objects);
    generator.extend(new Shape(List.of(), List.of()));
    return generator.found;
  }

  /** Its depth is the number of transactions. */
  private void extend(Shape shape) {
    int size = shape.kinds().size();
    int used = size == 0 ? 0 : shape.objects().get(size - 1) + 1;
    if (size == transactions) {
      Schedule schedule = shape.schedule();
      if (used == objects
          && new PopGraph(schedule)
              .simplestCycle()
              .filter(cycle -> cycle.pairs().size() == transactions && cycle.objects() == objects)
              .isPresent()) {
        found.add(Anomaly.of("g" + (found.size() + 1), schedule));
      }
      return;
    }
    for (Pair.Kind kind : Pair.Kind.values()) {
      boolean closesByAnEnd = kind.second() == Op.Type.C || kind.second() == Op.Type.A;
      // The first transaction cannot commit before the pair that leads back to it.
      if (used < objects && !closesByAnEnd && !(size == 0 && kind.spansCommit())) {
        extend(with(shape, kind, used));
      }
      if (size > 0
          && !shape.continues(size - 1)
          && shape.kinds().get(size - 1).second() == kind.first()
          && (!closesByAnEnd || (transactions == 2 && shape.kinds().get(0).first() == Op.Type.W))) {
        extend(with(shape, kind, used - 1));
      }
    }
  }

  private static Shape with(Shape shape, Pair.Kind kind, int object) {
    return new Shape(
        Stream.concat(shape.kinds().stream(), Stream.of(kind)).toList(),
        Stream.concat(shape.objects().stream(), Stream.of(object)).toList());
  }
}
