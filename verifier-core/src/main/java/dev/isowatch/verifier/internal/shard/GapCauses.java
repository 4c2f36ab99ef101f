package dev.isowatch.verifier.internal.shard;

import dev.isowatch.proto.ShardRecord;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what opened each of the {@link Gaps}, so that a read which one blinds can name it. No
 * verdict depends on it.
 *
 * <p>Of the closed gaps of a table or row only the last is kept: if a read looked before any of
 * them had closed, it looked before the last had.
 */
final class GapCauses {
  private static final int MOST_CLOSED = 16_384;

  /** One row, or without a key a whole table, which may be {@link Operation#ALL_TABLES}. */
  record Scope(String table, @Nullable String key) {
    static final Scope ALL = new Scope(Operation.ALL_TABLES, null);
  }

  private record Closed(UncheckedCause cause, long time) {}

  /** For each scope, how many gaps each cause holds open. */
  private final Map<Scope, TreeMap<UncheckedCause, Integer>> open = new HashMap<>();

  /** In the order of closing. */
  private final Map<Scope, Closed> closed = new LinkedHashMap<>();

  void open(Scope scope, UncheckedCause cause) {
    open.computeIfAbsent(scope, unused -> new TreeMap<>()).merge(cause, 1, Integer::sum);
  }

  void close(Scope scope, UncheckedCause cause, long time) {
    TreeMap<UncheckedCause, Integer> causes = open.get(scope);
    if (causes != null) {
      causes.computeIfPresent(cause, (unused, count) -> count == 1 ? null : count - 1);
      if (causes.isEmpty()) {
        open.remove(scope);
      }
    }
    Closed last = closed.get(scope);
    if (last == null
        || last.time < time
        || (last.time == time && cause.compareTo(last.cause) < 0)) {
      closed.remove(scope);
      closed.put(scope, new Closed(cause, time));
    }
    if (closed.size() > MOST_CLOSED) {
      closed.remove(closed.keySet().iterator().next());
    }
  }

  /**
   * Why a read could not be judged. A row stays unknown after its gap has closed if a commit of it
   * was under way then.
   */
  UncheckedCause explain(String table, @Nullable String key, long since) {
    UncheckedCause cause = find(table, key, since);
    return cause != null ? cause : UncheckedCause.of(UncheckedCause.Kind.RELEARNING);
  }

  /** The least cause of a gap over the table or its row that was open at {@code since} or later. */
  @Nullable UncheckedCause find(String table, @Nullable String key, long since) {
    UncheckedCause least = null;
    for (Scope scope : List.of(Scope.ALL, new Scope(table, null), new Scope(table, key))) {
      TreeMap<UncheckedCause, Integer> causes = open.get(scope);
      Closed last = closed.get(scope);
      if (causes != null) {
        least = lesser(least, causes.firstKey());
      }
      if (last != null && last.time >= since) {
        least = lesser(least, last.cause);
      }
    }
    return least;
  }

  private static UncheckedCause lesser(@Nullable UncheckedCause one, UncheckedCause other) {
    return one != null && one.compareTo(other) <= 0 ? one : other;
  }

  /** Forgets gaps that closed before the oldest transaction with a check to come began. */
  void collect(long horizon) {
    Iterator<Closed> oldest = closed.values().iterator();
    while (oldest.hasNext() && oldest.next().time < horizon) {
      oldest.remove();
    }
  }

  /** Saves the closed gaps. The open ones follow from the rest of a checkpoint. */
  void save(ShardRecord.Builder out) {
    closed.forEach(
        (scope, gap) -> {
          ShardRecord.ClosedGap.Builder stored =
              out.addClosedGapsBuilder()
                  .setTable(scope.table())
                  .setCause(gap.cause.toRecord())
                  .setTime(gap.time);
          if (scope.key() != null) {
            stored.setKey(scope.key());
          }
        });
  }

  void restore(ShardRecord in) {
    closed.clear();
    for (ShardRecord.ClosedGap gap : in.getClosedGapsList()) {
      closed.put(
          new Scope(gap.getTable(), gap.hasKey() ? gap.getKey() : null),
          new Closed(UncheckedCause.of(gap.getCause()), gap.getTime()));
    }
  }
}
