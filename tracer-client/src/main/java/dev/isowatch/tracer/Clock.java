package dev.isowatch.tracer;

/** A source of timestamps that never go back. Thread-safe. */
interface Clock extends AutoCloseable {
  /** A time no later than the present, at no cost. It is a safe start. */
  long floor();

  /** A time taken during this call, or {@link Session#LATER} if none can be had just now. */
  long now();

  /**
   * A time for the start of a call, or {@link Session#LATER}. It is above {@code after}, and above
   * all that {@link #now} has returned, but may have been taken just before this call.
   */
  default long start(long after) {
    return now();
  }

  /** What a stream knows this clock by. Valid once {@link #now} has given a time. */
  String name();

  @Override
  void close();
}
