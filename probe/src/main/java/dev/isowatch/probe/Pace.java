package dev.isowatch.probe;

/** When the runner sends the next move. */
public enum Pace {
  /** Once the last has finished. The run stops at the first that waits or fails. */
  SYNC,
  /** At once, until it comes to a connection that is still busy. */
  ASYNC,
  /**
   * Once the last has finished or waits. A waiting connection's moves are put off, and the others'
   * go on.
   */
  STEPWISE
}
