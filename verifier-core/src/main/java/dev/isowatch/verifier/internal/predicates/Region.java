package dev.isowatch.verifier.internal.predicates;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rows with given values in some columns and a number in a range in one more. It is what an
 * index can look up.
 *
 * @param prefix the values of the signature's equal columns
 * @param lo with {@code hi}, the inclusive range of the signature's range column
 */
public record Region(Signature signature, String prefix, double lo, double hi) {
  private static final int MOST_REGIONS = 64;

  public static final Region EVERYTHING =
      new Region(new Signature(List.of(), Cell.EXISTENCE), "", 0, 0);

  /**
   * The columns of a region.
   *
   * <p>A negated column number stands for the column's normal form: among the equal columns its
   * folded text, and as the range its time in seconds.
   *
   * @param range the range column, or {@link Cell#EXISTENCE} for none
   */
  public record Signature(List<Integer> equal, int range) {
    /** Where a row lies, as a region of one point; null if it is in no region of this signature. */
    public @Nullable Region locate(IntFunction<Object> cell) {
      if (cell.apply(Cell.EXISTENCE) != Cell.PRESENT) {
        return null;
      }
      StringBuilder prefix = new StringBuilder();
      for (int column : equal) {
        Object value = cell.apply(Math.abs(column));
        if (value instanceof Cell) {
          return null;
        }
        appendValue(prefix, column < 0 ? TextCollation.folded(value.toString()) : value);
      }
      BigDecimal number =
          range == Cell.EXISTENCE ? BigDecimal.ZERO : number(cell.apply(Math.abs(range)));
      return number == null
          ? null
          : new Region(this, prefix.toString(), rounded(number), rounded(number));
    }

    private @Nullable BigDecimal number(Object value) {
      IsoTime time = range < 0 ? IsoTime.of(value) : null;
      return time != null ? time.seconds() : range < 0 ? null : Cell.number(value);
    }
  }

  /** Regions that together hold every row for which the expression is true. */
  static List<Region> covering(Expression expression) {
    List<Region> regions = new ArrayList<>();
    for (List<Expression.Comparison> conjunction : disjunction(expression)) {
      regions.add(of(conjunction));
    }
    return regions.contains(EVERYTHING)
        ? List.of(EVERYTHING)
        : List.copyOf(new LinkedHashSet<>(regions));
  }

  /** Weakens an expression to an OR of ANDs of comparisons. */
  private static List<List<Expression.Comparison>> disjunction(Expression expression) {
    if (expression instanceof Expression.TextMatch match && !match.wildcards()) {
      Expression.Term folded = new Expression.Literal(TextCollation.folded(match.text()));
      return List.of(
          List.of(
              new Expression.Comparison(
                  new Expression.Column(-match.column()), false, true, false, folded)));
    }
    if (expression instanceof Expression.Comparison test
        && test.left() instanceof Expression.TimeColumn time) {
      // Only an order is looked up by seconds; an equality would be taken for one of texts.
      Expression.Term seconds = new Expression.Column(-time.number());
      return test.less() == test.greater()
          ? List.of(List.of())
          : List.of(
              List.of(
                  new Expression.Comparison(
                      seconds, test.less(), test.equal(), test.greater(), test.right())));
    }
    if (expression instanceof Expression.Comparison comparison) {
      return List.of(List.of(comparison));
    }
    if (expression instanceof Expression.Constant constant
        && constant.truth() != Expression.Truth.TRUE) {
      return List.of();
    }
    if (!(expression instanceof Expression.Junction junction)) {
      return List.of(List.of());
    }
    List<List<Expression.Comparison>> result = new ArrayList<>();
    if (!junction.all()) {
      junction.parts().forEach(part -> result.addAll(disjunction(part)));
      return result.size() <= 16 * MOST_REGIONS ? result : List.of(List.of());
    }
    result.add(List.of());
    for (Expression part : junction.parts()) {
      List<List<Expression.Comparison>> options = disjunction(part);
      if (result.size() == 1
          || options.size() * result.size() <= Math.max(MOST_REGIONS, result.size())) {
        List<List<Expression.Comparison>> sofar = List.copyOf(result);
        result.clear();
        for (List<Expression.Comparison> first : sofar) {
          options.forEach(
              second ->
                  result.add(
                      Stream.concat(first.stream(), second.stream()).limit(MOST_REGIONS).toList()));
        }
      }
    }
    return result;
  }

  private static Region of(List<Expression.Comparison> conjunction) {
    Map<Integer, Object> equal = new TreeMap<>();
    TreeMap<Integer, double[]> ranges = new TreeMap<>();
    for (Expression.Comparison test : conjunction) {
      boolean flipped = test.left() instanceof Expression.Literal;
      if (!((flipped ? test.right() : test.left()) instanceof Expression.Column column
          && (flipped ? test.left() : test.right()) instanceof Expression.Literal literal)) {
        continue;
      }
      if (!test.less() && !test.greater()) {
        equal.put(column.number(), literal.constant());
      } else if (test.less() != test.greater() && literal.constant() instanceof BigDecimal bound) {
        double[] range =
            ranges.computeIfAbsent(
                column.number(),
                unused -> new double[] {Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY});
        if (test.less() != flipped) {
          range[1] = Math.min(range[1], rounded(bound));
        } else {
          range[0] = Math.max(range[0], rounded(bound));
        }
      }
    }
    ranges.keySet().removeAll(equal.keySet());
    StringBuilder prefix = new StringBuilder();
    equal.values().forEach(value -> appendValue(prefix, value));
    Map.Entry<Integer, double[]> range =
        ranges.isEmpty() ? Map.entry(Cell.EXISTENCE, new double[2]) : ranges.firstEntry();
    return new Region(
        new Signature(List.copyOf(equal.keySet()), range.getKey()),
        prefix.toString(),
        range.getValue()[0],
        range.getValue()[1]);
  }

  /** Rounding keeps the order, so inclusive bounds lose no row. Adding zero removes its sign. */
  private static double rounded(BigDecimal number) {
    return number.doubleValue() + 0.0;
  }

  private static void appendValue(StringBuilder prefix, Object value) {
    boolean usual = value instanceof String text && Cell.isPlainInteger(text);
    BigDecimal number = usual ? null : Expression.Term.number(value);
    String text = number == null ? value.toString() : number.stripTrailingZeros().toPlainString();
    prefix.append(text.length()).append(':').append(text);
  }
}
