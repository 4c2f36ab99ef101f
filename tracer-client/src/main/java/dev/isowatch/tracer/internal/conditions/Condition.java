package dev.isowatch.tracer.internal.conditions;

import dev.isowatch.trace.Predicate;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Value;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A condition on one table's rows, with every NOT pushed into its tests. Whether the verifier can
 * evaluate it depends on the values bound, so it is written out anew for each execution.
 */
public sealed interface Condition {
  /**
   * The condition as the verifier reads it, or null if some part has no sure translation.
   *
   * @param qualifier comes before the name of each column
   */
  @Nullable String text(Object[] slots, String qualifier);

  /** TRUE, FALSE, or with null unknown. */
  record Constant(@Nullable Boolean truth) implements Condition {
    /** A part that is not understood. */
    public static final Condition UNKNOWN = new Constant(null);

    @Override
    public @Nullable String text(Object[] slots, String qualifier) {
      return truth == null ? null : truth ? "TRUE" : "FALSE";
    }
  }

  /** AND if {@code all}, else OR. No part is a junction of the same kind. */
  record Junction(boolean all, List<Condition> parts) implements Condition {
    @Override
    public @Nullable String text(Object[] slots, String qualifier) {
      StringJoiner text = new StringJoiner(all ? " AND " : " OR ");
      for (Condition part : parts) {
        String its = part.text(slots, qualifier);
        if (its == null) {
          return null;
        }
        text.add(part instanceof Junction ? "(" + its + ")" : its);
      }
      return text.toString();
    }
  }

  /** A column against a value. */
  record Comparison(Column column, String operator, Operand operand) implements Condition {
    @Override
    public @Nullable String text(Object[] slots, String qualifier) {
      Object bound = operand.in(slots, column);
      if (bound instanceof Value value) {
        // PostgreSQL has a setting that turns "= NULL" into IS NULL, but not for a parameter.
        return value.equals(Value.NULL) && operand.slot() >= 0 ? "FALSE" : null;
      }
      return PredicateText.comparison(qualifier, column, operator, column.type().compared(bound));
    }
  }

  /** The range between two columns has a point in common with that between two values. */
  record Overlap(Column start, Column end, Operand from, Operand to) implements Condition {
    @Override
    public @Nullable String text(Object[] slots, String qualifier) {
      Value low = end.type().stored(from.in(slots, end));
      Value high = start.type().stored(to.in(slots, start));
      String startsBefore = PredicateText.comparison(qualifier, start, "<", high);
      String endsAfter = PredicateText.comparison(qualifier, end, ">", low);
      // The server refuses a range that ends before it starts, and an empty one overlaps nothing.
      if (startsBefore == null || endsAfter == null || low.equals(high)) {
        return null;
      }
      String first = qualifier + PredicateText.name(start.name());
      String last = qualifier + PredicateText.name(end.name());
      return String.format(
          Locale.ROOT,
          "((%1$s IS NULL OR %3$s) AND (%2$s IS NULL OR %4$s) AND (%1$s IS NULL OR %2$s IS NULL OR"
              + " %1$s <> %2$s))",
          first,
          last,
          startsBefore,
          endsAfter);
    }
  }

  /** {@code IS NULL}, or its opposite. */
  record NullTest(Column column, boolean isNull) implements Condition {
    @Override
    public String text(Object[] slots, String qualifier) {
      return qualifier + PredicateText.name(column.name()) + (isNull ? " IS NULL" : " IS NOT NULL");
    }
  }

  /**
   * LIKE, or with {@code wildcards} off, equality.
   *
   * @param lowered the column is put in lower case first
   * @param caseless as in ILIKE
   * @param special the pattern is only what it seems if it holds none of these
   */
  record TextMatch(
      Column column,
      boolean lowered,
      boolean caseless,
      boolean wildcards,
      boolean negated,
      Operand pattern,
      List<Operand> special)
      implements Condition {
    @Override
    public @Nullable String text(Object[] slots, String qualifier) {
      return PredicateText.match(
          this,
          pattern.in(slots, column),
          special.stream().map(one -> one.in(slots)).toList(),
          qualifier);
    }
  }

  /**
   * A comparison of sums and products of numbers.
   *
   * @param pieces its text in order: strings, columns and operands
   */
  record Arithmetic(List<Object> pieces) implements Condition {
    @Override
    public @Nullable String text(Object[] slots, String qualifier) {
      StringBuilder text = new StringBuilder();
      for (Object piece : pieces) {
        if (piece instanceof Operand operand) {
          BigDecimal number = Value.exact(operand.in(slots));
          if (number == null || number.scale() != 0 || number.precision() > 18) {
            return null;
          }
          text.append(number);
        } else {
          text.append(
              piece instanceof Column column
                  ? qualifier + PredicateText.name(column.name())
                  : piece);
        }
      }
      return text.toString();
    }
  }

  /** The parts that must all hold. */
  default List<Condition> conjuncts() {
    return this instanceof Junction junction && junction.all() ? junction.parts() : List.of(this);
  }

  /** The columns that it tests. */
  default Set<Column> columns() {
    if (this instanceof Junction junction) {
      return junction.parts().stream()
          .flatMap(part -> part.columns().stream())
          .collect(Collectors.toSet());
    }
    if (this instanceof Arithmetic sum) {
      return sum.pieces().stream()
          .filter(Column.class::isInstance)
          .map(Column.class::cast)
          .collect(Collectors.toSet());
    }
    if (this instanceof Comparison test) {
      return Set.of(test.column());
    }
    if (this instanceof Overlap test) {
      return Set.copyOf(List.of(test.start(), test.end()));
    }
    if (this instanceof NullTest test) {
      return Set.of(test.column());
    }
    return this instanceof TextMatch match ? Set.of(match.column()) : Set.of();
  }

  /** Both conditions at once. */
  default Condition and(Condition other) {
    List<Condition> parts =
        Stream.concat(conjuncts().stream(), other.conjuncts().stream())
            .filter(part -> !part.equals(new Constant(true)))
            .toList();
    return parts.isEmpty() ? this : parts.size() == 1 ? parts.get(0) : new Junction(true, parts);
  }

  /**
   * The {@link #text}, with {@link Predicate#UNDECIDED} for each part that has none. No part is
   * negated, so a row that meets the rest meets the condition, and one that fails the rest fails
   * it. Null if no part is known.
   */
  default @Nullable String bounds(Object[] slots) {
    if (!(this instanceof Junction junction)) {
      return text(slots, "");
    }
    StringJoiner known = new StringJoiner(junction.all() ? " AND " : " OR ");
    boolean undecided = false;
    for (Condition part : junction.parts()) {
      String its = part.bounds(slots);
      undecided |= its == null;
      if (its != null) {
        known.add(part instanceof Junction ? "(" + its + ")" : its);
      }
    }
    return known.length() == 0
        ? null
        : (undecided ? known.add(Predicate.UNDECIDED) : known).toString();
  }

  /** A column against a value that a result has shown of it. */
  static Condition comparing(Column column, String operator, Value shown) {
    String text = shown.text();
    if (text == null || Value.mayBeDigest(text)) {
      return Constant.UNKNOWN;
    }
    return new Comparison(
        column,
        operator,
        Operand.constant(column.type() instanceof NumberType ? new BigDecimal(text) : text));
  }
}
