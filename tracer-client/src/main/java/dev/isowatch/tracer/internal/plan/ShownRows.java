package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rows of traced tables that one query's result has shown. */
final class ShownRows {
  final List<Row> rows = new ArrayList<>(1);

  /** Why some are not among them, or null. */
  @Nullable Unfollowed lost;

  @Nullable Value firstSortValue;
  @Nullable Value lastSortValue;

  private final QueryPlan plan;
  private final @Nullable Value @Nullable [] boundKey;
  private final @Nullable JoinRun join;
  private final boolean mayRepeat;
  private final Set<String> seen = new HashSet<>(0);

  /** With {@code mayRepeat}, a row that is shown twice is no evidence. */
  ShownRows(
      QueryPlan plan,
      @Nullable Value @Nullable [] boundKey,
      @Nullable JoinRun join,
      boolean mayRepeat) {
    this.plan = plan;
    this.boundKey = boundKey;
    this.join = join;
    this.mayRepeat = mayRepeat;
  }

  void add(QueryPlan.Part part, @Nullable Value[] values) {
    Source source = part.source();
    String key = keyOf(source.table, values);
    // An outer join gives a row of nulls where nothing matched.
    boolean unmatched =
        plan.scan == null && Value.NULL.equals(values[source.table.key().get(0).position()]);
    if (join != null) {
      join.add(source, values, !unmatched);
    }
    Scope.Field sortedBy = plan.cut.sortedBy();
    if (sortedBy != null && sortedBy.source() == source) {
      lastSortValue = values[sortedBy.column().position()];
      firstSortValue =
          Objects.requireNonNullElse(
              firstSortValue, Objects.requireNonNullElse(lastSortValue, Value.UNKNOWN));
    }
    if (key == null && !unmatched) {
      boolean shown =
          source.table.key().stream().allMatch(column -> values[column.position()] != null);
      lost =
          shown
              ? Unfollowed.KEY_VALUE
              : plan.distinct ? Unfollowed.AGGREGATE : Unfollowed.KEY_NOT_SHOWN;
    } else if (key != null
        && ((plan.scan != null && !mayRepeat) || seen.add(source.name + '\0' + key))) {
      rows.add(
          part.shape().row(key, values)); // a join repeats rows, but a scan that does is evidence
    }
  }

  /**
   * The key as the result shows it, and as the statement gives the columns that it does not show.
   */
  private @Nullable String keyOf(Relation table, @Nullable Value[] values) {
    if (boundKey == null) {
      return table.keyOf(values);
    }
    @Nullable Value[] key = values.clone();
    for (Column column : table.key()) {
      int at = column.position();
      key[at] = values[at] == null ? boundKey[at] : values[at];
      // Under a loose collation the row may spell its key otherwise than the statement does.
      values[at] = column.collation() == Collation.EXACT ? key[at] : values[at];
    }
    return table.keyOf(key);
  }
}
