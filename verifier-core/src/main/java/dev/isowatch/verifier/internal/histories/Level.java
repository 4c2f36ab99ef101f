package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.Model;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;

/**
 * The models that differ on a history, each after all that it implies. A history has no predicates,
 * so repeatable read is serializability.
 */
@SuppressWarnings("EnumOrdinal") // Sets of levels are bits that live no longer than the process.
enum Level {
  READ_UNCOMMITTED(Model.READ_UNCOMMITTED),
  READ_COMMITTED(Model.READ_COMMITTED),
  MONOTONIC_ATOMIC_VIEW(Model.MONOTONIC_ATOMIC_VIEW),
  READ_ATOMIC(Model.READ_ATOMIC),
  CAUSAL(Model.CAUSAL),
  SNAPSHOT(Model.SNAPSHOT_ISOLATION),
  SERIAL(Model.SERIALIZABLE),
  SESSION_SNAPSHOT(Model.STRONG_SESSION_SNAPSHOT_ISOLATION),
  SESSION_SERIAL(Model.STRONG_SESSION_SERIALIZABLE),
  STRONG_SNAPSHOT(Model.STRONG_SNAPSHOT_ISOLATION),
  STRICT_SERIAL(Model.STRICT_SERIALIZABLE);

  /** How many bits a set of levels takes. */
  static final int BITS = 11;

  private static final int[] IMPLIED =
      Arrays.stream(values())
          .mapToInt(
              level ->
                  Arrays.stream(values())
                      .filter(other -> level.model.implies(other.model))
                      .mapToInt(Level::bit)
                      .sum())
          .toArray();

  final Model model;

  Level(Model model) {
    this.model = model;
  }

  static Level of(Model model) {
    Model wanted = model == Model.REPEATABLE_READ ? Model.SERIALIZABLE : model.canonical();
    for (Level level : values()) {
      if (level.model == wanted) {
        return level;
      }
    }
    throw new IllegalArgumentException("histories cannot be checked against " + model.label());
  }

  /** This level's bit in a set of levels. */
  int bit() {
    return 1 << ordinal();
  }

  /** The set of this level and all weaker ones. */
  int implied() {
    return IMPLIED[ordinal()];
  }

  boolean implies(Level other) {
    return (implied() & other.bit()) != 0;
  }

  /** The models that a violation of this level breaks. */
  Set<Model> brokenModels() {
    Set<Model> models = EnumSet.allOf(Model.class);
    models.removeIf(each -> !of(each).implies(this));
    return models;
  }

  /** Whether rw edges count. */
  boolean hasAntiDependencies() {
    return implies(SNAPSHOT);
  }

  /** Whether a transaction reads at one instant and commits at a later one. */
  boolean hasSnapshots() {
    return implies(SNAPSHOT) && !implies(SERIAL);
  }

  boolean hasSessions() {
    return implies(SESSION_SNAPSHOT);
  }

  boolean hasRealTime() {
    return implies(STRONG_SNAPSHOT);
  }
}
