package dev.isowatch.files.source;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Estimates the heap that an operation takes, so that buffers are bounded in bytes. */
public final class Footprint {
  private Footprint() {}

  public static long bytes(Operation operation) {
    return 160
        + bytes(operation.id())
        + bytes(operation.sql())
        + bytes(operation.site())
        + bytes(operation.error())
        + bytes(operation.predicateLock())
        + (operation.predicate() == null ? 0 : bytes(operation.predicate().where()))
        + bytes(operation.reads())
        + bytes(operation.writes());
  }

  private static long bytes(List<Row> rows) {
    long bytes = 0;
    for (int r = 0; r < rows.size(); r++) {
      Row row = rows.get(r);
      bytes += 72 + bytes(row.key());
      for (int i = 0; i < row.columns().size(); i++) {
        bytes += 4 + bytes(row.value(i));
      }
    }
    return bytes;
  }

  private static long bytes(@Nullable String text) {
    return text == null ? 0 : 44 + text.length();
  }
}
