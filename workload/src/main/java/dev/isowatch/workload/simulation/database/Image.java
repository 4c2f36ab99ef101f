package dev.isowatch.workload.simulation.database;

/**
 * The contents of a row, or {@link #ABSENT}. Values are kept as the trace spells them.
 *
 * @param band one bit, for the quarter of all values in which {@code v} lies; 0 if absent. A
 *     predicate is a set of bands, so that matching is one AND.
 */
record Image(int band, String v, String w, long n) {
  static final Image ABSENT = new Image(0, "", "", 0);

  boolean present() {
    return band != 0;
  }
}
