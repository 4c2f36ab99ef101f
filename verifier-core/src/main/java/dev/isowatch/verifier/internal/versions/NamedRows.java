package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds one row among those that an operation read or wrote. */
public final class NamedRows {
  private NamedRows() {}

  public static @Nullable Row find(List<Row> rows, String table, String key) {
    for (int i = rows.size() - 1; i >= 0; i--) {
      Row row = rows.get(i);
      if (row.key().equals(key) && row.table().equals(table)) {
        return row;
      }
    }
    return null;
  }

  /** The operation without the rows that an explanation about this one does not need. */
  public static Operation about(Operation op, String table, String key) {
    if (op.reads().size() + op.writes().size() <= 1) {
      return op;
    }
    Row read = find(op.reads(), table, key);
    Row written = find(op.writes(), table, key);
    return op.withRows(
        read == null ? List.of() : List.of(read), written == null ? List.of() : List.of(written));
  }

  public static boolean names(Operation op, String table, String key) {
    return find(op.reads(), table, key) != null || find(op.writes(), table, key) != null;
  }
}
