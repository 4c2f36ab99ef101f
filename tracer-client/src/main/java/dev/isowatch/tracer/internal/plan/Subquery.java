package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.rows.RowShape;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import dev.isowatch.tracer.internal.sql.Query;
import dev.isowatch.tracer.internal.sql.Span;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A query inside a statement that reads one table, and whose rows the statement does not show.
 *
 * @param entries those of its list; empty if it has a star
 * @param uses the columns that its list names
 * @param plain its list calls no function, so it has a row just if one matches
 * @param limit the most rows that it gives, or null
 */
record Subquery(
    Scope scope,
    Source source,
    Where where,
    List<Expression> entries,
    List<Column> uses,
    boolean plain,
    @Nullable Operand limit) {

  /** Null for a query that does more. */
  static @Nullable Subquery of(Planner planner, Span text) {
    Scope scope = new Scope(planner);
    Query query = Query.parseOrNull(text);
    if (query == null
        || query.joins().size() != 1
        || query.groups()
        || query.offset() != null
        || query.lock() != LockMode.NONE
        || QueryPlanner.hasSubquery(text)) {
      return null;
    }
    Source source;
    try {
      source = scope.addForReading(query.joins().get(0).table());
    } catch (NotUnderstood e) {
      return null;
    }
    if (!source.isTraced() || source.isKeyless() || source.rowSecured) {
      return null;
    }
    Set<Column> uses = scope.mentioned(source, query.list());
    uses.addAll(query.items().stream().anyMatch(Item::star) ? source.starred() : List.of());
    return new Subquery(
        scope,
        source,
        new Where(
            source.table, new ConditionReader(scope, source, planner.dialect).read(query.where())),
        query.items().stream().anyMatch(Item::star)
            ? List.of()
            : query.items().stream().map(Item::computed).toList(),
        source.table.columns().stream()
            .filter(column -> column.isTracked() && uses.contains(column))
            .toList(),
        !query.list().has("(") && !query.orderSpan().has("(") && !query.distinct(),
        query.limit() == null ? null : Operand.of(query.limit()));
  }

  /** Whether it is a sum or the like, which depends on every row that matches. */
  boolean sums() {
    return entries.size() == 1
        && withoutDefault(entries.get(0)) instanceof Expression.Call call
        && Functions.readsEveryRow(call.function())
        && scope.field(call.argument()) != null;
  }

  boolean counts() {
    return entries.size() == 1 && Totals.countsRows(scope, entries.get(0));
  }

  /**
   * That so many rows match, of which these columns matter. Null if the condition cannot be said.
   */
  @Nullable Effect counted(
      Object[] slots,
      LockMode lock,
      long atLeast,
      long atMost,
      List<Column> used,
      @Nullable Unfollowed why) {
    String text = text(where, slots);
    Predicate.Unlisted rows =
        atMost == 0
            ? null
            : new Predicate.Unlisted(
                atLeast, atMost, used.stream().map(Column::name).toList(), null);
    return text == null
        ? null
        : Effect.unlisted(new Predicate(source.name, text, rows), lock, atMost == 0 ? null : why);
  }

  /**
   * That some row matches. The server stops at the first, so this says something only of a row that
   * is named by its key.
   */
  @Nullable Effect found(Object[] slots, LockMode lock) {
    @Nullable Value[] values = where.isOnlyTheKey() ? where.keyValues(slots) : null;
    if (values == null
        || source.table.key().stream().anyMatch(column -> column.collation() != Collation.EXACT)) {
      return null;
    }
    Row row =
        new RowShape(source.name, source.table.key())
            .row(requireNonNull(source.table.keyOf(values)), values);
    return new Effect(
        OperationType.SELECT, List.of(row), List.of(), lock, null, null, null, List.of());
  }

  /**
   * For {@code MAX(n) + 1} and the like: that no row was beyond the one that gave this result. Null
   * for another form.
   */
  @Nullable Effect nothingBeyond(
      Expression entry, Object[] slots, LockMode lock, BigDecimal result) {
    Expression term = withoutDefault(entry);
    BigDecimal added = BigDecimal.ZERO;
    if (term instanceof Expression.Arithmetic sum && sum.operator().equals("+")) {
      added = Value.exact(Operand.of(sum.right()).in(slots));
      term = withoutDefault(sum.left());
    }
    Scope.Field field =
        term instanceof Expression.Call call && call.function().equals("max")
            ? scope.field(call.argument())
            : null;
    if (field == null
        || added == null
        || added.scale() != 0
        || !(field.column().type() instanceof NumberType type && type.scale() == 0)) {
      return null;
    }
    String text =
        text(
            where.and(
                new Condition.Comparison(
                    field.column(), ">", Operand.constant(result.subtract(added)))),
            slots);
    return text == null ? null : Effect.unlisted(new Predicate(source.name, text), lock, null);
  }

  /**
   * The default of a {@code coalesce} is taken only where no row has a value, and then none is
   * beyond it.
   */
  private static Expression withoutDefault(Expression term) {
    return term instanceof Expression.Call call && call.function().equals("coalesce")
        ? call.argument()
        : term;
  }

  /**
   * Only a whole condition will do. A part that is not understood may name a row of the outer
   * statement.
   */
  private @Nullable String text(Where condition, Object[] slots) {
    BigDecimal most = limit == null ? BigDecimal.ONE : Value.exact(limit.in(slots));
    if (counts() && Totals.mayCountNull(entries.get(0), slots)) {
      return null;
    }
    boolean tableWasRead = !scope.dialect().isMySql() || where.isSurelyPossible(slots);
    return most != null && most.compareTo(BigDecimal.ONE) >= 0 && tableWasRead
        ? condition.text(slots, "")
        : null;
  }
}
