package dev.isowatch.verifier.internal.predicates;

import java.math.BigDecimal;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A SQL condition, as far as the engine understands it. */
sealed interface Expression {
  /** SQL's unknown and our own ignorance are one: neither proves anything. */
  enum Truth {
    FALSE,
    UNKNOWN,
    TRUE;

    static Truth of(boolean value) {
      return value ? TRUE : FALSE;
    }
  }

  /** Evaluates it on a row's cells, which {@code cell} gives by column number. */
  Truth test(IntFunction<Object> cell);

  record Constant(Truth truth) implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      return truth;
    }
  }

  /** A part that the recorder could not write out. */
  record Undecided() implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      return Truth.UNKNOWN;
    }
  }

  /** The same with each undecided part taken so as to make it true, or with {@code false} false. */
  default Expression assuming(boolean truth) {
    if (this instanceof Not not) {
      return new Not(not.inner().assuming(!truth));
    }
    if (this instanceof Junction junction) {
      return new Junction(
          junction.all(), junction.parts().stream().map(part -> part.assuming(truth)).toList());
    }
    return this instanceof Undecided ? new Constant(Truth.of(truth)) : this;
  }

  record Not(Expression inner) implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      Truth truth = inner.test(cell);
      return truth == Truth.UNKNOWN ? truth : Truth.of(truth == Truth.FALSE);
    }
  }

  /** AND if {@code all}, else OR. */
  record Junction(boolean all, List<Expression> parts) implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      Truth result = Truth.of(all);
      for (Expression part : parts) {
        Truth truth = part.test(cell);
        if (truth == Truth.of(!all)) {
          return truth;
        }
        result = truth == Truth.UNKNOWN ? truth : result;
      }
      return result;
    }
  }

  record IsNull(int column) implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      Object value = cell.apply(column);
      return value == Cell.UNKNOWN ? Truth.UNKNOWN : Truth.of(value == Cell.NULL);
    }
  }

  /** A comparison, which holds if the left side is less, equal or greater as its flags allow. */
  record Comparison(Term left, boolean less, boolean equal, boolean greater, Term right)
      implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      Object one = left.value(cell);
      Object other = right.value(cell);
      if (one instanceof String text && other instanceof String otherText) {
        return compareText(text, otherText);
      }
      BigDecimal first = Term.number(one);
      BigDecimal second = Term.number(other);
      if (first == null || second == null) {
        return Truth.UNKNOWN;
      }
      int order = first.compareTo(second);
      return Truth.of(order < 0 ? less : order == 0 ? equal : greater);
    }

    /** The collation is not known, so only what every collation agrees on counts. */
    private Truth compareText(String one, String other) {
      if (one.equals(other)) {
        return Truth.of(equal);
      }
      boolean differ =
          (isWord(one) && isWord(other) && !one.equalsIgnoreCase(other))
              || areOtherTimes(one, other);
      return differ && less == greater ? Truth.of(less) : Truth.UNKNOWN;
    }

    private boolean areOtherTimes(String one, String other) {
      // Beside a literal, a column's type may round it.
      IsoTime first = left instanceof Column && right instanceof Column ? IsoTime.of(one) : null;
      IsoTime second = first == null ? null : IsoTime.of(other);
      return first != null
          && second != null
          && first.kind() == second.kind()
          && first.seconds().compareTo(second.seconds()) != 0;
    }

    /** ASCII letters and then digits too: not a number, a date, or text with padding or accents. */
    private static boolean isWord(String text) {
      for (int i = 0; i < text.length(); i++) {
        char c = text.charAt(i);
        if (!((c >= 'a' && c <= 'z')
            || (c >= 'A' && c <= 'Z')
            || (i > 0 && c >= '0' && c <= '9'))) {
          return false;
        }
      }
      return !text.isEmpty() && !text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false");
    }
  }

  /**
   * Whether a column's text equals a literal, or with {@code wildcards} is LIKE it, under a
   * collation that the recorder has named.
   */
  record TextMatch(int column, String text, boolean wildcards, TextCollation collation)
      implements Expression {
    @Override
    public Truth test(IntFunction<Object> cell) {
      return cell.apply(column) instanceof String value
          ? collation.matches(value, text, wildcards)
          : Truth.UNKNOWN;
    }
  }

  /** A side of a comparison. Its value is a number, a text or a {@link Cell}. */
  sealed interface Term {
    Object value(IntFunction<Object> cell);

    static @Nullable BigDecimal number(Object value) {
      return value instanceof BigDecimal number ? number : Cell.number(value);
    }
  }

  record Column(int number) implements Term {
    @Override
    public Object value(IntFunction<Object> cell) {
      return cell.apply(number);
    }
  }

  /** A column of dates or times of one kind, as a number that sorts as they do. */
  record TimeColumn(int number, IsoTime.Kind kind) implements Term {
    @Override
    public Object value(IntFunction<Object> cell) {
      IsoTime time = IsoTime.of(cell.apply(number));
      return time != null && time.kind() == kind ? time.seconds() : Cell.UNKNOWN;
    }
  }

  record Literal(Object constant) implements Term {
    @Override
    public Object value(IntFunction<Object> cell) {
      return constant;
    }
  }

  /**
   * Sum, difference, product or remainder, of integers only: the rest differs between databases.
   */
  record Arithmetic(Term left, char operator, Term right) implements Term {
    @Override
    public Object value(IntFunction<Object> cell) {
      BigDecimal one = Term.number(left.value(cell));
      BigDecimal other = Term.number(right.value(cell));
      if (one == null || other == null || one.scale() != 0 || other.scale() != 0) {
        return Cell.UNKNOWN;
      }
      return switch (operator) {
        case '+' -> one.add(other);
        case '-' -> one.subtract(other);
        case '*' -> one.multiply(other);
        default -> other.signum() == 0 ? Cell.UNKNOWN : one.remainder(other);
      };
    }
  }
}
