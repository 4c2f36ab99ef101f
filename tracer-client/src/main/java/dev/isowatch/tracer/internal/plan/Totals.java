package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.Predicate;
import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Expression;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a query that makes other rows of one table's says of those, when it does not show them. A
 * count or a sum goes to the verifier as it is. A greatest or a least value says that no row is
 * beyond it.
 *
 * @param counter the entry that counts, if the application has one
 * @param countAt where the result has the number of rows that match, from 1; 0 if nowhere
 * @param sumAt where it has the sum of the first of {@code uses}; 0 if nowhere
 * @param uses the columns on whose values it depends
 * @param bounds the entries that bound a column's values
 * @param hidden the entries to add for these; empty if it has them all
 * @param complete the result holds nothing but the count and the sum
 */
record Totals(
    Expression counter,
    int countAt,
    int sumAt,
    List<Column> uses,
    List<Bound> bounds,
    List<String> hidden,
    boolean complete) {

  /**
   * No row that matches stands in this relation to the value that an entry shows: {@code >} for
   * MAX.
   */
  record Bound(Output output, String operator) {}

  /** Whether an entry is the number of rows that match, unless a value in it is NULL. */
  static boolean countsRows(Scope scope, Expression entry) {
    if (!(entry instanceof Expression.Call call && call.function().equals("count"))) {
      return false;
    }
    Scope.Field field = scope.field(call.argument());
    return call.argument() == Expression.Keyword.STAR
        || (field != null && !field.column().is(Column.Trait.NULLABLE))
        || call.argument() instanceof Expression.Slot;
  }

  /** Whether such an entry counts a value that may be NULL, and so may count nothing. */
  static boolean mayCountNull(Expression entry, Object[] slots) {
    return entry instanceof Expression.Call call
        && call.argument() instanceof Expression.Slot slot
        && slots[slot.index()] instanceof Value;
  }

  /** Collects the totals of one execution. */
  final class Run {
    private List<Value> shown = List.of();
    private @Nullable BigDecimal count = countAt == 0 ? null : BigDecimal.ZERO;
    private @Nullable BigDecimal sum = sumAt == 0 ? null : BigDecimal.ZERO;

    void add(ResultRow row) {
      count = plus(count, row, countAt);
      sum = plus(sum, row, sumAt);
      shown = bounds.stream().map(bound -> row.value(bound.output())).toList();
    }

    /** The rows behind the result; null if it does not count them. */
    Predicate.@Nullable Unlisted unlisted() {
      return count == null
          ? null
          : new Predicate.Unlisted(
              count.longValue(), count.longValue(), uses.stream().map(Column::name).toList(), sum);
    }

    /** For each bound, a condition that no matching row meets. */
    List<Condition> outside() {
      List<Condition> conditions = new ArrayList<>();
      for (int i = 0; i < shown.size(); i++) {
        Column column = bounds.get(i).output().column();
        conditions.add(
            shown.get(i).equals(Value.NULL)
                ? new Condition.NullTest(column, false)
                : Condition.comparing(column, bounds.get(i).operator(), shown.get(i)));
      }
      return conditions;
    }

    /** Whether some row gave a bound its value. Which one did stays unknown. */
    boolean hasWitness() {
      return shown.stream().anyMatch(value -> !value.equals(Value.NULL));
    }
  }

  private static @Nullable BigDecimal plus(@Nullable BigDecimal total, ResultRow row, int index) {
    String text = total == null ? null : row.text(index);
    return total == null || text == null || !text.matches("-?[0-9]{1,100}(\\.[0-9]{1,100})?")
        ? null
        : total.add(new BigDecimal(text));
  }
}
