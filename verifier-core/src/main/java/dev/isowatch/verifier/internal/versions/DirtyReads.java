package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads that fit a write which was rolled back, and also the row as it was before the trace, since
 * that was unknown. A later read of the row may settle it.
 */
public final class DirtyReads {
  private static final int MOST = 1024;

  /** The operations, of which the first two have just the row in question. */
  public record Suspect(Operation read, Operation write, Operation rollback) {}

  private final Map<String, Suspect> byKey = new LinkedHashMap<>();

  public Collection<Suspect> all() {
    return byKey.values();
  }

  public void add(Suspect suspect) {
    if (byKey.size() < MOST) {
      byKey.putIfAbsent(suspect.read().reads().get(0).key(), suspect);
    }
  }

  /** The row has changed, so no later read shows what it first held. */
  public void forget(RowState row) {
    if (!byKey.isEmpty()) {
      byKey.remove(row.key);
    }
  }

  /**
   * Takes out the read, if any, with which what is now known of the row's first values disagrees.
   */
  public @Nullable Suspect takeProved(RowState row) {
    Suspect suspect = byKey.isEmpty() ? null : byKey.get(row.key);
    Write first = row.get(0).write;
    return suspect == null
            || first.absent()
            || first.agrees(row.table.cells(suspect.read().reads().get(0)))
        ? null
        : byKey.remove(row.key);
  }
}
