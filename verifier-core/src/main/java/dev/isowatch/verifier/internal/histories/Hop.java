package dev.isowatch.verifier.internal.histories;

/**
 * One step of a proof: why one transaction comes before another.
 *
 * @param first the access of {@code from}, or 0 for a session or real time
 * @param second the access of {@code to}, or 0
 * @param edge its number in {@link Dependencies}, or 0 if its accesses are proof enough
 */
record Hop(Hop.Type type, int from, int to, int first, int second, int edge) {
  /** Adya's three dependencies, and the two orders that stronger models add. */
  enum Type {
    WW,
    WR,
    RW,
    SESSION,
    REAL_TIME,
    /** Stands for the middle of a long path. */
    PATH
  }

  static Hop between(History history, Type type, int first, int second, int edge) {
    return new Hop(
        type, history.transaction(first), history.transaction(second), first, second, edge);
  }

  static Hop inOrder(Type type, int from, int to) {
    return new Hop(type, from, to, 0, 0, 0);
  }

  boolean isDependency() {
    return first != 0;
  }
}
