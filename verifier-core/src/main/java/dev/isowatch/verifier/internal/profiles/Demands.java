package dev.isowatch.verifier.internal.profiles;

import dev.isowatch.verifier.Model;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Model} demands of a trace, split up by the checks that enforce it.
 *
 * @param cycles the cycles of dependencies that it forbids
 * @param visibility what it demands of reads besides, where those cycles do not imply it
 * @param order which transactions it puts one after the other although no row does
 */
public record Demands(Cycles cycles, Visibility visibility, Order order) {
  public enum Cycles {
    NONE,
    /** Those of ww edges. Only this leaves aborted and intermediate reads legal. */
    OF_WRITES,
    WITHOUT_RW,
    /** A search by key that finds no row is a predicate read too. */
    WITHOUT_PREDICATE_RW,
    WITHOUT_TWO_RW_IN_A_ROW,
    ALL
  }

  /** Which writes a transaction must not miss once it has read a write of another. */
  public enum Visibility {
    FREE,
    /** That other's, in its later statements. */
    MONOTONIC,
    /** That other's, in any statement. */
    ATOMIC,
    /** That other's, those of the transactions that the other read from, and so on. */
    TRANSITIVE
  }

  public enum Order {
    FREE,
    SESSION,
    REAL_TIME
  }

  static Demands of(@Nullable Model model) {
    if (model == null) {
      return new Demands(Cycles.NONE, Visibility.FREE, Order.FREE);
    }
    Cycles cycles =
        switch (model) {
          case READ_UNCOMMITTED -> Cycles.OF_WRITES;
          case READ_COMMITTED, MONOTONIC_ATOMIC_VIEW, READ_ATOMIC, CAUSAL -> Cycles.WITHOUT_RW;
          case REPEATABLE_READ -> Cycles.WITHOUT_PREDICATE_RW;
          case SNAPSHOT_ISOLATION, STRONG_SESSION_SNAPSHOT_ISOLATION, STRONG_SNAPSHOT_ISOLATION ->
              Cycles.WITHOUT_TWO_RW_IN_A_ROW;
          case SERIALIZABLE,
              STRONG_SESSION_SERIALIZABLE,
              STRICT_SERIALIZABLE,
              STRONG_SERIALIZABLE ->
              Cycles.ALL;
        };
    Visibility visibility =
        switch (model) {
          case MONOTONIC_ATOMIC_VIEW, REPEATABLE_READ -> Visibility.MONOTONIC;
          case READ_ATOMIC -> Visibility.ATOMIC;
          case CAUSAL -> Visibility.TRANSITIVE;
          default -> Visibility.FREE;
        };
    Order order = Order.FREE;
    if (model.implies(Model.STRONG_SNAPSHOT_ISOLATION)) {
      order = Order.REAL_TIME;
    } else if (model.implies(Model.STRONG_SESSION_SNAPSHOT_ISOLATION)) {
      order = Order.SESSION;
    }
    return new Demands(cycles, visibility, order);
  }
}
