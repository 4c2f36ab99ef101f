package dev.isowatch.workload.simulation.database;

/** For each band, the latest of the predicate reads that covered it. */
final class BandMarks {
  private final long[] marks = new long[Schema.BANDS];

  void raise(int bands, long mark) {
    for (int band = 0; band < marks.length; band++) {
      if ((bands >> band & 1) != 0) {
        marks[band] = Math.max(marks[band], mark);
      }
    }
  }

  long highest(int bands) {
    long highest = 0;
    for (int band = 0; band < marks.length; band++) {
      if ((bands >> band & 1) != 0) {
        highest = Math.max(highest, marks[band]);
      }
    }
    return highest;
  }
}
