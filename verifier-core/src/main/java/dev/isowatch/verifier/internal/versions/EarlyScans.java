package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.internal.predicates.RegionMap;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The first read of each predicate on a table. It also speaks of the rows that the trace had not
 * named yet: if one turns out to have been there all along, and to match, that read missed it.
 */
public final class EarlyScans {
  private static final int MOST = 1024;

  /**
   * A predicate read, without its rows, that looked no later than {@code until}.
   *
   * @param dirty it may have seen uncommitted writes
   */
  public record Scan(Operation op, long until, boolean dirty) {}

  private final Table table;
  private final Map<String, Scan> scans = new LinkedHashMap<>();
  private final RegionMap<Scan> regions = new RegionMap<>();

  EarlyScans(Table table) {
    this.table = table;
  }

  public Collection<Scan> all() {
    return scans.values();
  }

  public void add(Operation op, long until, boolean dirty) {
    String where = requireNonNull(op.predicate()).where();
    if (scans.size() < MOST && !scans.containsKey(where)) {
      Scan scan = new Scan(op.withRows(List.of(), List.of()), until, dirty);
      scans.put(where, scan);
      regions.add(table.index.condition(where), scan);
    }
  }

  /**
   * The scan that must have returned a row which has just turned out to be older than the trace.
   * None did, or the row would have been known.
   */
  public @Nullable Operation thatMissed(RowState row) {
    if (scans.isEmpty()
        || row.unseenWritesUntil != Long.MIN_VALUE
        || !row.unplacedWrites.isEmpty()
        || row.discarded.size() >= DiscardedWrite.HISTORY) {
      return null;
    }
    long unwrittenUntil = Long.MAX_VALUE;
    if (row.size() > 1) {
      unwrittenUntil = row.get(1).ordinal == 1 ? row.get(1).installedFrom : Long.MIN_VALUE;
    }
    // A scan need not return a row that its own transaction has changed.
    Map<String, Long> firstWrites = new HashMap<>();
    Consumer<Operation> note = op -> firstWrites.merge(op.transaction(), op.start(), Math::min);
    for (int index = 1; index < row.size(); index++) {
      note.accept(row.get(index).write.first);
    }
    row.discarded.forEach(each -> note.accept(each.write().first));
    for (PendingWrites pending = row.writers; pending != null; pending = pending.next) {
      for (PendingWrites.Change change = pending.newest();
          change != null;
          change = change.earlier()) {
        note.accept(change.step().operation());
      }
    }
    IntFunction<Object> cells = column -> row.value(0, column, Transaction.NOBODY);
    Scan first = null;
    for (Scan scan : regions.near(cells)) {
      boolean missed =
          scan.until() < unwrittenUntil
              && (!scan.dirty() || firstWrites.isEmpty())
              && scan.op().finish()
                  < firstWrites.getOrDefault(scan.op().transaction(), Long.MAX_VALUE)
              && table.index.condition(requireNonNull(scan.op().predicate()).where()).holds(cells);
      if (missed && (first == null || scan.op().id().compareTo(first.op().id()) < 0)) {
        first = scan;
      }
    }
    return first == null ? null : first.op();
  }
}
