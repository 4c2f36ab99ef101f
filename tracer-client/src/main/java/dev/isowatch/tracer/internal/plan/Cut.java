package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.PredicateText;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Query;
import dev.isowatch.tracer.internal.sql.Span;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a query may leave out rows that match.
 *
 * @param limit the most rows that it returns; null for no limit
 * @param skipsRows it may pass over rows in some way besides its offset
 * @param ordered which rows come first is not left to the server
 * @param sortedBy the column that orders it first, if that is certain
 */
record Cut(
    @Nullable Operand limit,
    @Nullable Operand offset,
    boolean skipsRows,
    boolean ordered,
    Scope.@Nullable Field sortedBy,
    boolean ascending) {

  static final Cut NONE = new Cut(null, null, false, false, null, true);

  /** How much a result has shown of all that matches beyond its offset. */
  enum Extent {
    WHOLE,
    /** Its first rows. */
    START,
    /** Which rows it passed over cannot be said. */
    UNCLEAR,
    /** Its first rows, and the application may have read more. */
    UNWATCHED
  }

  static Cut of(Scope scope, Query query, Span statement) {
    // A window function sees the rows beyond a limit too, in an order of its own.
    boolean windows = statement.has("over");
    return new Cut(
        query.limit() == null ? null : Operand.of(query.limit()),
        query.offset() == null ? null : Operand.of(query.offset()),
        query.skipsRows(),
        !query.order().isEmpty() || windows,
        windows ? null : sortColumn(scope, query),
        query.order().isEmpty() || query.order().get(0).ascending());
  }

  /** The column that orders the result first, unless its name may mean an entry of the list. */
  private static Scope.@Nullable Field sortColumn(Scope scope, Query query) {
    if (query.order().isEmpty()
        || !(query.order().get(0).value() instanceof Expression.Reference sort)) {
      return null;
    }
    boolean unambiguous =
        sort.name().partCount() > 1
            || query.items().stream()
                .allMatch(
                    item ->
                        item.star()
                            || (scope.field(item.value()) != null
                                && !sort.name().folded().equals(item.label())));
    return unambiguous ? scope.field(sort) : null;
  }

  /**
   * The extent of a result of {@code count} rows, of which the driver gives {@code maxRows} at
   * most.
   */
  Extent extent(Object[] slots, long count, long maxRows, QueryRun.Ending ending) {
    BigDecimal most =
        limit == null ? BigDecimal.valueOf(Long.MAX_VALUE) : Value.exact(limit.in(slots));
    if (skipsRows || most == null || passed(slots) < 0) {
      return Extent.UNCLEAR;
    }
    // A limit of 1.5 may be rounded either way.
    if (count >= most.min(BigDecimal.valueOf(maxRows)).longValue()) {
      return Extent.START;
    }
    return switch (ending) {
      case EXHAUSTED -> Extent.WHOLE;
      case CLOSED -> Extent.START;
      case UNWATCHED -> Extent.UNWATCHED;
    };
  }

  /** How many rows its offset passes over; negative if that is not known. */
  long passed(Object[] slots) {
    BigDecimal rows = offset == null ? BigDecimal.ZERO : Value.exact(offset.in(slots));
    return rows == null || rows.scale() != 0 || rows.precision() > 18 ? -1 : rows.longValue();
  }

  /** The test of the rows that sort before a value, or after it; null if that cannot be said. */
  @Nullable String side(@Nullable Value value, boolean before) {
    return sortedBy == null || value == null
        ? null
        : PredicateText.comparison("", sortedBy.column(), ascending == before ? "<" : ">", value);
  }

  /**
   * The start of a sorted result has every row that sorts before its last. Null if that cannot be
   * said.
   */
  @Nullable String before(String where, @Nullable Value last) {
    String test = side(last, true);
    return test == null ? null : "(" + where + ") AND " + test;
  }

  /** Whether no two rows tie in the order, and none is without a place in it. */
  boolean isStrict() {
    return sortedBy != null && sortedBy.source().table.key().equals(List.of(sortedBy.column()));
  }
}
