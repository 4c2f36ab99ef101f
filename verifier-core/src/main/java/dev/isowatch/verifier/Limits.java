package dev.isowatch.verifier;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import java.util.List;

/**
 * The bounds on the engine's memory. Findings do not depend on them until one is reached, and what
 * is then given up shows in the {@link Summary}.
 *
 * @param cachedRows rows that a shard keeps on the heap, where a wide one, or one of many versions,
 *     counts as several; the others go to its {@link RowStore}
 * @param recentVersions versions that a shard keeps for the sake of old transactions still open
 * @param graphOperations operations of finished transactions that the certifier keeps; a large one
 *     counts as several
 */
public record Limits(int cachedRows, int recentVersions, int graphOperations) {
  private static final int ROW_BYTES = 2048;
  private static final int VERSION_BYTES = 768;
  private static final int OPERATION_BYTES = 640;
  private static final int TEXT_BYTES = 48;

  public Limits {
    if (cachedRows < 0 || recentVersions < 1 || graphOperations < 1) {
      throw new IllegalArgumentException("limits must be positive");
    }
  }

  /** Limits that fit a certifier and some shards into a heap, with room for their input. */
  public static Limits forHeap(long heapBytes, int shardsInProcess) {
    long share = heapBytes / 5;
    return new Limits(
        count(share / shardsInProcess / ROW_BYTES),
        count(share / shardsInProcess / VERSION_BYTES),
        count(share / OPERATION_BYTES));
  }

  /** As how many ordinary operations one counts, by the rows that it holds. */
  static int weight(Operation op) {
    return (int) (1 + (bytes(op.reads()) + bytes(op.writes())) / OPERATION_BYTES);
  }

  long cacheBytes() {
    return (long) cachedRows * ROW_BYTES;
  }

  /** About what a row takes, with the operations that its versions keep as evidence. */
  static long bytes(RowState row) {
    return (long) (row.size() + row.discarded.size()) * (VERSION_BYTES + row.widestBytes);
  }

  static int bytes(Row row) {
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

  private static int count(long wanted) {
    return (int) Math.max(1024, Math.min(wanted, 1 << 24));
  }
}
