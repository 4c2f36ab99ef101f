package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.profiles.Labels;
import java.util.List;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * A database-independent isolation model, in the terms of Adya's thesis (MIT, 1999). The order of
 * the constants says nothing about their strength; {@link #implies} does. A session is a trace's
 * connection, or a history's process.
 */
@API(status = API.Status.STABLE)
public enum Model {
  /** PL-2: no aborted or intermediate reads, and no cycle of ww and wr edges. */
  READ_COMMITTED,
  /** PL-2.99: no cycle but through a predicate's rw edge. */
  REPEATABLE_READ,
  /** No cycle but with two rw edges in a row (Cerone and Gotsman, PODC 2016). */
  SNAPSHOT_ISOLATION,
  /** PL-3: no cycle. */
  SERIALIZABLE,
  /** Serializable in an order that agrees with real time. */
  STRICT_SERIALIZABLE,
  /** PL-1: no cycle of ww edges. */
  READ_UNCOMMITTED,
  /**
   * Read committed, and once a transaction has read one write of another, its later reads miss none
   * of that other's writes (Bailis et al., VLDB 2014).
   */
  MONOTONIC_ATOMIC_VIEW,
  /**
   * A transaction sees all of another's writes or none, in whatever order it reads (Cerone,
   * Bernardi and Gotsman, CONCUR 2015).
   */
  READ_ATOMIC,
  /**
   * Read atomic, and a transaction sees whatever those that it sees had seen (the same paper). As
   * there, sessions play no part.
   */
  CAUSAL,
  /**
   * Snapshot isolation in which a snapshot holds its session's earlier transactions (Daudjee and
   * Salem, VLDB 2006).
   */
  STRONG_SESSION_SNAPSHOT_ISOLATION,
  /** Snapshot isolation in which a snapshot holds all that ended before its transaction began. */
  STRONG_SNAPSHOT_ISOLATION,
  /** Serializable in an order that agrees with each session's. */
  STRONG_SESSION_SERIALIZABLE,
  /** Another name for {@link #STRICT_SERIALIZABLE}: each implies the other. */
  STRONG_SERIALIZABLE;

  /** Reads a name in any letter case, with hyphens, underscores or spaces between its words. */
  public static Optional<Model> parse(String name) {
    String wanted = name.strip().replace('_', '-').replace(' ', '-');
    for (Model model : values()) {
      if (model.label().equalsIgnoreCase(wanted)) {
        return Optional.of(model);
      }
    }
    return Optional.empty();
  }

  /** The name on the command line, such as {@code snapshot-isolation}. */
  public String label() {
    return Labels.of(this);
  }

  /** Whether whatever keeps this model keeps {@code other} too. Every model implies itself. */
  public boolean implies(Model other) {
    Model wanted = other.canonical();
    return canonical() == wanted || nextWeaker().stream().anyMatch(next -> next.implies(wanted));
  }

  /** This model under its first name, which differs only for {@link #STRONG_SERIALIZABLE}. */
  public Model canonical() {
    return this == STRONG_SERIALIZABLE ? STRICT_SERIALIZABLE : this;
  }

  private List<Model> nextWeaker() {
    return switch (this) {
      case READ_UNCOMMITTED -> List.of();
      case READ_COMMITTED -> List.of(READ_UNCOMMITTED);
      case MONOTONIC_ATOMIC_VIEW -> List.of(READ_COMMITTED);
      case READ_ATOMIC, REPEATABLE_READ -> List.of(MONOTONIC_ATOMIC_VIEW);
      case CAUSAL -> List.of(READ_ATOMIC);
      case SNAPSHOT_ISOLATION -> List.of(CAUSAL);
      case STRONG_SESSION_SNAPSHOT_ISOLATION -> List.of(SNAPSHOT_ISOLATION);
      case STRONG_SNAPSHOT_ISOLATION -> List.of(STRONG_SESSION_SNAPSHOT_ISOLATION);
      case SERIALIZABLE -> List.of(SNAPSHOT_ISOLATION, REPEATABLE_READ);
      case STRONG_SESSION_SERIALIZABLE -> List.of(SERIALIZABLE, STRONG_SESSION_SNAPSHOT_ISOLATION);
      case STRICT_SERIALIZABLE, STRONG_SERIALIZABLE ->
          List.of(STRONG_SESSION_SERIALIZABLE, STRONG_SNAPSHOT_ISOLATION);
    };
  }
}
