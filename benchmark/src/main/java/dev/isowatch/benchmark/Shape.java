package dev.isowatch.benchmark;

/**
 * What a generated history is like. Half of its transactions read rows, and half write them
 * blindly.
 */
record Shape(int transactions, int threads, int rows, int length, Twist twist) {
  enum Twist {
    NONE,
    /** Every transaction begins with the same row. */
    HOT_ROW,
    /**
     * One transaction for every twenty reads a predicate at the start, and ends after all others.
     */
    OPEN_PREDICATES,
    /** One transaction reads from the start to the end. */
    LONG_TRANSACTION,
    /** Every tenth transaction reads a value that was overwritten long before. */
    STALE_READS
  }

  /** BlindW-RW, with the Leopard paper's figures. */
  static Shape blindW(int transactions) {
    return new Shape(transactions, 24, 2000, 8, Twist.NONE);
  }

  Shape with(Twist other) {
    return new Shape(transactions, threads, rows, length, other);
  }

  Shape withThreads(int count, int rowCount) {
    return new Shape(transactions, count, rowCount, length, twist);
  }

  Shape withLength(int operations) {
    return new Shape(transactions, threads, rows, operations, twist);
  }
}
