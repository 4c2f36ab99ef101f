package dev.isowatch.tracer.internal.sql;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An expression, as far as the tracer understands it. */
public sealed interface Expression {
  /** The expressions that it is made of. */
  default List<Expression> operands() {
    if (this instanceof Junction junction) {
      return junction.parts();
    } else if (this instanceof Comparison test) {
      return List.of(test.left(), test.right());
    } else if (this instanceof Arithmetic sum) {
      return List.of(sum.left(), sum.right());
    } else if (this instanceof Like like) {
      return Stream.concat(Stream.of(like.value(), like.pattern()), like.special().stream())
          .toList();
    } else if (this instanceof Call call) {
      return List.of(call.argument());
    } else if (this instanceof Overlap test) {
      return test.ends();
    } else if (this instanceof IsNull test) {
      return List.of(test.value());
    }
    return this instanceof Not not ? List.of(not.inner()) : List.of();
  }

  /** The parts that must all hold. */
  default List<Expression> conjuncts() {
    return this instanceof Junction junction && junction.all()
        ? junction.parts().stream().flatMap(part -> part.conjuncts().stream()).toList()
        : List.of(this);
  }

  /** An expression of one word, or one that is not understood. */
  enum Keyword implements Expression {
    TRUE,
    FALSE,
    NULL,
    DEFAULT,
    /** As in {@code count(*)}. */
    STAR,
    /** Anything else. Nothing may be concluded from it. */
    UNKNOWN
  }

  /** A column, if a table has one of that name. */
  record Reference(Name name) implements Expression {}

  /**
   * A literal or a parameter.
   *
   * @param cast the name of the type that it is cast to, or null
   */
  record Slot(int index, boolean negated, @Nullable String cast) implements Expression {}

  /** A query in brackets. */
  record Subquery(Span query) implements Expression {}

  /** {@code EXISTS}. */
  record Exists(Span query) implements Expression {}

  /**
   * A call of an unqualified function with one argument, or of {@code coalesce} with a value for
   * its second.
   */
  record Call(String function, Expression argument) implements Expression {}

  /** The operator is one of {@code + - * %}. */
  record Arithmetic(Expression left, String operator, Expression right) implements Expression {}

  /** The operator is one of {@code = <> < <= > >=}. BETWEEN and IN are made of these. */
  record Comparison(Expression left, String operator, Expression right) implements Expression {}

  /**
   * Two ranges of one type have a point in common. {@code ends} are the start and the end of each.
   */
  record Overlap(String type, List<Expression> ends) implements Expression {}

  /** {@code IS NULL}. */
  record IsNull(Expression value) implements Expression {}

  /**
   * {@code LIKE}, or with {@code caseless} {@code ILIKE}.
   *
   * @param special the pattern is only what it seems if it holds none of these, such as the escape
   */
  record Like(Expression value, Expression pattern, List<Expression> special, boolean caseless)
      implements Expression {}

  /** {@code NOT}. */
  record Not(Expression inner) implements Expression {}

  /** AND if {@code all}, else OR. */
  record Junction(boolean all, List<Expression> parts) implements Expression {}
}
