package dev.isowatch.cli;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.function.BooleanSupplier;

/**
 * The threads that parse ahead of a reader. What they make reaches it through memory, which costs
 * more than parsing in place, so they get work only while the reader's consumer is short of input.
 */
final class Helpers {
  final ExecutorService pool;
  private final BooleanSupplier demand;
  private final Map<Thread, LineParsers> parsers = new ConcurrentHashMap<>();

  Helpers(ExecutorService pool, BooleanSupplier demand) {
    this.pool = pool;
    this.demand = demand;
  }

  boolean wanted() {
    return demand.getAsBoolean();
  }

  /** Those of the calling thread, be it a helper or the reader's. */
  LineParsers parsers(SharedColumns columns) {
    LineParsers own = parsers.get(Thread.currentThread());
    if (own == null) {
      own = new LineParsers(columns);
      parsers.put(Thread.currentThread(), own);
    }
    return own;
  }
}
