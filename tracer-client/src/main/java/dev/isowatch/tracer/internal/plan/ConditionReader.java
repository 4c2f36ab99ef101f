package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns a WHERE into a {@link Condition} on one source. */
final class ConditionReader {
  private static final Map<String, String> OPPOSITE =
      Map.of("=", "<>", "<>", "=", "<", ">=", ">=", "<", ">", "<=", "<=", ">");
  private static final Map<String, String> MIRRORED =
      Map.of("=", "=", "<>", "<>", "<", ">", ">", "<", "<=", ">=", ">=", "<=");

  private static final Map<String, String> ELEMENTS =
      Map.of(
          "daterange",
          "date",
          "int4range",
          "int4",
          "int8range",
          "int8",
          "numrange",
          "numeric",
          "tsrange",
          "timestamp",
          "tstzrange",
          "timestamptz");

  private final Scope scope;
  private final Source source;
  private final Dialect dialect;

  ConditionReader(Scope scope, Source source, Dialect dialect) {
    this.scope = scope;
    this.source = source;
    this.dialect = dialect;
  }

  /** The operator that compares the same two sides when they are swapped. */
  static String mirrored(String operator) {
    return requireNonNull(MIRRORED.get(operator));
  }

  /** With the condition of the view or query through which the source is read, if any. */
  Condition read(Expression where) {
    Condition own = read(where, false);
    return source.lens == null ? own : own.and(source.lens.condition());
  }

  private Condition read(Expression expression, boolean negated) {
    if (expression instanceof Expression.Not not) {
      return read(not.inner(), !negated);
    }
    if (expression instanceof Expression.Junction junction) {
      boolean all = junction.all() != negated;
      List<Condition> parts = new ArrayList<>();
      for (Expression each : junction.parts()) {
        Condition part = read(each, negated);
        parts.addAll(
            part instanceof Condition.Junction inner && inner.all() == all
                ? inner.parts()
                : List.of(part));
      }
      return parts.size() == 1 ? parts.get(0) : new Condition.Junction(all, parts);
    }
    if (expression instanceof Expression.Comparison comparison) {
      String operator =
          negated ? requireNonNull(OPPOSITE.get(comparison.operator())) : comparison.operator();
      return Operand.of(comparison.left()).isUnknown()
          ? compare(comparison.left(), operator, comparison.right())
          : compare(comparison.right(), mirrored(operator), comparison.left());
    }
    if (expression instanceof Expression.IsNull test) {
      return nullTest(column(test.value()), negated);
    }
    if (expression instanceof Expression.Overlap overlap) {
      return negated ? Condition.Constant.UNKNOWN : overlap(overlap);
    }
    if (expression instanceof Expression.Like like) {
      return like(like, negated);
    }
    if (expression == Expression.Keyword.TRUE || expression == Expression.Keyword.FALSE) {
      return new Condition.Constant((expression == Expression.Keyword.TRUE) != negated);
    }
    return truthOf(column(expression), negated);
  }

  private Condition nullTest(@Nullable Column column, boolean negated) {
    // MySQL lets IS NULL find the last generated id, and a date of zeros in a column without NULLs.
    boolean special =
        column != null
            && dialect.isMySql()
            && !column.is(Column.Trait.NULLABLE)
            && (column.is(Column.Trait.COUNTER) || column.type() instanceof TimeType);
    return column == null || special
        ? Condition.Constant.UNKNOWN
        : new Condition.NullTest(column, !negated);
  }

  /**
   * A range of two columns against one of two values. A range holds its start and not its end, and
   * NULL leaves it open.
   */
  private Condition overlap(Expression.Overlap overlap) {
    int own = column(overlap.ends().get(0)) == null ? 2 : 0;
    Column start = column(overlap.ends().get(own));
    Column end = column(overlap.ends().get(own + 1));
    String element = ELEMENTS.get(overlap.type());
    if (start == null
        || end == null
        || !start.typeName().equals(element)
        || !end.typeName().equals(element)) {
      return Condition.Constant.UNKNOWN;
    }
    return new Condition.Overlap(
        start,
        end,
        scope.operand(overlap.ends().get(2 - own)),
        scope.operand(overlap.ends().get(3 - own)));
  }

  /** A column by itself, as in {@code WHERE active}. */
  private Condition truthOf(@Nullable Column column, boolean negated) {
    if (column != null
        && column.type() instanceof NumberType
        && (dialect.isMySql() || dialect == Dialect.SQLITE)) {
      return new Condition.Comparison(column, negated ? "=" : "<>", Operand.constant(0));
    }
    return column != null
            && column.type() instanceof SimpleType simple
            && (simple.kind() == SimpleType.Kind.BOOLEAN || simple.kind() == SimpleType.Kind.BIT)
        ? new Condition.Comparison(column, "=", Operand.constant(!negated))
        : Condition.Constant.UNKNOWN;
  }

  private Condition compare(Expression left, String operator, Expression right) {
    Operand operand = scope.operand(right);
    Column column = column(left);
    if (column != null && !operand.isUnknown()) {
      return new Condition.Comparison(column, operator, operand);
    }
    Column lowered = lowered(left);
    if (lowered != null && (operator.equals("=") || operator.equals("<>"))) {
      return new Condition.TextMatch(
          lowered, true, false, false, operator.equals("<>"), operand, List.of());
    }
    List<Object> pieces = new ArrayList<>();
    boolean numbers = term(left, pieces) && pieces.add(" " + operator + " ") && term(right, pieces);
    return numbers ? new Condition.Arithmetic(pieces) : Condition.Constant.UNKNOWN;
  }

  private Condition like(Expression.Like like, boolean negated) {
    Column lowered = lowered(like.value());
    Column column = lowered != null ? lowered : column(like.value());
    // SQLite's LIKE depends on a setting of the connection.
    if (column == null || dialect == Dialect.SQLITE) {
      return Condition.Constant.UNKNOWN;
    }
    List<Operand> special = like.special().stream().map(scope::operand).toList();
    return new Condition.TextMatch(
        column,
        lowered != null,
        like.caseless(),
        true,
        negated,
        scope.operand(like.pattern()),
        special);
  }

  /** Writes out a term of integers, which every server computes alike or refuses. */
  private boolean term(Expression expression, List<Object> pieces) {
    if (expression instanceof Expression.Arithmetic sum) {
      // SQLite goes on with a float where the others report an overflow.
      return (dialect != Dialect.SQLITE || sum.operator().equals("%"))
          && pieces.add("(")
          && term(sum.left(), pieces)
          && pieces.add(" " + sum.operator() + " ")
          && term(sum.right(), pieces)
          && pieces.add(")");
    }
    if (expression instanceof Expression.Slot) {
      return pieces.add(scope.operand(expression));
    }
    Column column = column(expression);
    return column != null
        && column.type() instanceof NumberType type
        && type.scale() == 0
        && pieces.add(column);
  }

  private @Nullable Column lowered(Expression expression) {
    return expression instanceof Expression.Call call && call.function().equals("lower")
        ? column(call.argument())
        : null;
  }

  private @Nullable Column column(Expression expression) {
    Scope.Field field = scope.field(expression);
    return field != null && field.source() == source && field.column().isTracked()
        ? field.column()
        : null;
  }
}
