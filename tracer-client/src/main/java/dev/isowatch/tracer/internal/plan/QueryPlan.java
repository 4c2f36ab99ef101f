package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.RowShape;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.sql.Span;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to read a SELECT's rows off its result. The planner fills it in, and nothing changes it
 * afterwards.
 */
public final class QueryPlan implements Plan {
  /**
   * One table whose rows the result shows.
   *
   * @param added the key columns that it shows only with the hidden ones
   */
  record Part(Source source, RowShape shape, List<Output> shown, List<Output> added) {}

  /**
   * The columns that can be added to the select list.
   *
   * @param sql such as {@code , t.id AS isowatch_key_3}
   * @param positions the entries of ORDER BY and GROUP BY that may be places in the select list
   */
  record Hidden(Span list, String sql, int count, List<Operand> positions) {
    /** These entries after the {@code width} of the application's own. */
    static Hidden of(Span list, int width, List<String> entries, List<Operand> positions) {
      StringBuilder sql = new StringBuilder();
      for (int i = 0; i < entries.size(); i++) {
        sql.append(", ").append(entries.get(i)).append(" AS isowatch_key_").append(width + i + 1);
      }
      return new Hidden(list, sql.toString(), entries.size(), positions);
    }
  }

  /**
   * The condition of a query on one table.
   *
   * @param scansTable no index can serve it
   */
  record Scan(Source source, Where where, boolean scansTable) {}

  final SessionState session;
  final LockMode lock;
  final Cut cut;

  /** The columns of the application's own select list. */
  final int width;

  final List<Part> parts = new ArrayList<>();
  @Nullable Hidden hidden;
  @Nullable Scan scan;
  @Nullable JoinPlan join;

  /** It makes other rows of all that match, as a count does. */
  boolean aggregates;

  boolean groups;

  /**
   * One for each of the {@link #parts}, if the hidden columns show the rows behind an aggregate.
   */
  final List<RowsBehind> behind = new ArrayList<>();

  @Nullable Totals totals;

  /** The columns on whose values an aggregate depends. */
  List<String> uses = List.of();

  /** What {@link #totals} needs, for when {@link #hidden} is not used. */
  @Nullable Hidden hiddenTotals;

  final Subqueries subqueries;
  boolean distinct;

  /** Why the trace cannot get all that it reads; null if it may. */
  @Nullable Unfollowed unfollowed;

  /** InnoDB may answer from a secondary index, and then locks only that. */
  boolean mayNotLockRows;

  /** MySQL may jump from group to group in an index, and lock nothing in between. */
  boolean mayJump;

  private final Reach reach;

  QueryPlan(
      SessionState session, LockMode lock, Cut cut, int width, Reach reach, Subqueries subqueries) {
    this.subqueries = subqueries;
    this.session = session;
    this.lock = lock;
    this.cut = cut;
    this.width = width;
    this.reach = reach;
  }

  /** Notes a cause. The first is the one that is reported. */
  void note(Unfollowed why) {
    unfollowed = unfollowed == null ? why : unfollowed;
  }

  @Override
  public Reach reach() {
    return reach;
  }

  @Override
  public Opaque givenUp(Unfollowed why) {
    return new Opaque(why, Opaque.Kind.ATOMIC, reach, null);
  }
}
