package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.Limits;
import java.util.List;

/** Estimates how much of the heap rows and operations take, for the bounds of {@link Limits}. */
public final class Weights {
  public static final int ROW_BYTES = 2048;
  public static final int VERSION_BYTES = 768;
  public static final int OPERATION_BYTES = 640;
  private static final int TEXT_BYTES = 48;

  private Weights() {}

  /** As how many ordinary operations one counts, by the rows that it holds. */
  public static int weight(Operation op) {
    return (int) (1 + (bytes(op.reads()) + bytes(op.writes())) / OPERATION_BYTES);
  }

  public static long cacheBytes(Limits limits) {
    return (long) limits.cachedRows() * ROW_BYTES;
  }

  /** About what a row takes, with the operations that its versions keep as evidence. */
  public static long bytes(RowState row) {
    return (long) (row.size() + row.discarded.size()) * (VERSION_BYTES + row.widestBytes);
  }

  public static int bytes(Row row) {
    int bytes = TEXT_BYTES;
    for (int column = 0; column < row.columns().size(); column++) {
      String value = row.value(column);
      bytes += value == null ? 0 : TEXT_BYTES + value.length();
    }
    return bytes;
  }

  private static long bytes(List<Row> rows) {
    long bytes = 0;
    for (int i = 0; i < rows.size(); i++) {
      bytes += bytes(rows.get(i));
    }
    return bytes;
  }
}
