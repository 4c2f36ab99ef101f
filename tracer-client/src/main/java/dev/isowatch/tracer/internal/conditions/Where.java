package dev.isowatch.tracer.internal.conditions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The WHERE of a statement on one table: the keys that it names, and its text for the verifier. */
public final class Where {
  private final Relation table;
  private final Condition condition;

  /** For some columns, the values of which a matching row must have one. */
  private final Map<Column, List<Operand>> choices = new HashMap<>();

  private final boolean namesKeys;
  private final boolean namesOneRow;

  public Where(Relation table, Condition condition) {
    this.table = table;
    this.condition = condition;
    for (Condition conjunct : condition.conjuncts()) {
      List<Condition> options =
          conjunct instanceof Condition.Junction any ? any.parts() : List.of(conjunct);
      if (options.get(0) instanceof Condition.Comparison first
          && options.stream().allMatch(option -> equates(option, first.column()))) {
        choices.merge(
            first.column(),
            options.stream().map(option -> ((Condition.Comparison) option).operand()).toList(),
            (one, other) -> one.size() <= other.size() ? one : other);
      }
    }
    // Rows without a key are named by their exact values, which a comparison may not tell.
    boolean keyed = !table.is(Relation.Trait.KEYLESS);
    namesOneRow = keyed && fixes(table.key());
    namesKeys =
        keyed
            && choices.keySet().containsAll(table.key())
            && table.key().stream().filter(column -> !fixes(List.of(column))).count() <= 1;
  }

  private static boolean equates(Condition option, Column column) {
    return option instanceof Condition.Comparison test
        && test.operator().equals("=")
        && test.column().equals(column);
  }

  /** Whether it gives each of these columns one value. */
  public boolean fixes(Collection<Column> columns) {
    return columns.stream().allMatch(column -> choices.getOrDefault(column, List.of()).size() == 1);
  }

  /** Whether it fixes every column of the key. Whether that names a row depends on the values. */
  public boolean namesOneRow() {
    return namesOneRow;
  }

  /** Whether a row that matches stops matching when any column of it changes, but for these. */
  public boolean pinsAllBut(Set<Column> others) {
    return condition.conjuncts().stream()
        .allMatch(
            part ->
                (part instanceof Condition.Comparison test
                        && (test.operator().equals("=") || test.operand().isTruthTest()))
                    || (part instanceof Condition.NullTest nullTest && nullTest.isNull())
                    || (!part.equals(Condition.Constant.UNKNOWN)
                        && others.containsAll(part.columns())));
  }

  /** Whether a part of it is not understood, whatever the values. */
  public boolean hasUnknownPart() {
    return condition.conjuncts().contains(Condition.Constant.UNKNOWN);
  }

  /** Whether it says nothing else, so that no match means no such row. */
  public boolean isOnlyTheKey() {
    return namesOneRow && condition.conjuncts().size() == table.key().size();
  }

  /** A row with just the key that it names, or null if the values do not tell one. */
  public @Nullable Value @Nullable [] keyValues(Object[] slots) {
    return namesOneRow ? keyValues(slots, 0) : null;
  }

  /** The only rows that can match, each with just its key; null if it does not list them. */
  public @Nullable List<@Nullable Value[]> candidates(Object[] slots) {
    if (!namesKeys) {
      return null;
    }
    int count = 0;
    for (Column column : table.key()) {
      count = Math.max(count, requireNonNull(choices.get(column)).size());
    }
    Map<String, @Nullable Value[]> rows = new LinkedHashMap<>();
    for (int nth = 0; nth < count; nth++) {
      @Nullable Value[] values = keyValues(slots, nth);
      if (values == null) {
        return null;
      }
      rows.put(requireNonNull(table.keyOf(values)), values);
    }
    return new ArrayList<>(rows.values());
  }

  private @Nullable Value @Nullable [] keyValues(Object[] slots, int nth) {
    @Nullable Value[] values = table.newRow();
    for (Column column : table.key()) {
      List<Operand> options = requireNonNull(choices.get(column));
      Object bound = options.get(Math.min(nth, options.size() - 1)).in(slots, column);
      // A value that the column cannot hold names no row, and the server may not even look.
      if (bound instanceof Value
          || column.type().stored(bound).text() == null
          || (!(column.type() instanceof NumberType)
              && column.type().compared(bound).text() == null)) {
        return null;
      }
      values[column.position()] = column.type().stored(bound);
    }
    return table.keyOf(values) == null ? null : values;
  }

  /** The condition as the verifier reads it, or null if any part has no sure translation. */
  public @Nullable String text(Object[] slots, String qualifier) {
    return condition.text(slots, qualifier);
  }

  /** The same with a mark for each such part; null if no other is left. */
  public @Nullable String bounds(Object[] slots) {
    return condition.bounds(slots);
  }

  public Where and(Condition other) {
    return new Where(table, condition.and(other));
  }

  /**
   * Whether it tests only the columns of the key, and those in ways that the verifier can follow.
   */
  public boolean isDecidedByKey(Object[] slots) {
    return table.key().containsAll(condition.columns()) && text(slots, "") != null;
  }

  /** Whether an optimizer cannot tell, without reading the table, that no row matches. */
  public boolean isSurelyPossible(Object[] slots) {
    // It may find that no partition can hold a match. MySQL partitions only by columns of the key.
    boolean mayPruneAll =
        table.is(Relation.Trait.PARTITIONED)
            && !Collections.disjoint(condition.columns(), table.key());
    return !mayPruneAll && Possibility.isSure(condition, slots);
  }
}
