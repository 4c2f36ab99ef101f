package dev.isowatch.tracer.internal.sql;

import dev.isowatch.trace.LockMode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A SELECT whose every clause is known.
 *
 * @param list the tokens of the select list
 * @param joins the first is the table after FROM; empty without FROM
 * @param distinct it has DISTINCT, without ON
 * @param groups it has GROUP BY, HAVING or DISTINCT ON
 * @param grouping the entries of GROUP BY
 * @param limit the most rows that it returns, or null
 * @param offset how many rows it passes over, or null
 * @param skipsRows it may pass over rows in another way, as with SKIP LOCKED
 * @param lockedTables those after {@code FOR UPDATE OF}; empty for all
 */
public record Query(
    Span list,
    List<Item> items,
    List<Join> joins,
    Expression where,
    boolean distinct,
    boolean groups,
    List<Expression> grouping,
    List<Order> order,
    Span orderSpan,
    @Nullable Expression limit,
    @Nullable Expression offset,
    boolean skipsRows,
    LockMode lock,
    List<Name> lockedTables) {

  /** How a table is joined to those before it. */
  public enum JoinKind {
    INNER,
    LEFT,
    /** RIGHT or FULL. */
    OTHER
  }

  /** One table of FROM. */
  public record Join(JoinKind kind, TableReference table, Expression on) {}

  /** One entry of ORDER BY. */
  public record Order(Expression value, boolean ascending) {}

  /**
   * Whether its result has one row for each that matches, and it locks none. Its list may still
   * aggregate them.
   */
  public boolean picksRows() {
    return !distinct
        && !groups
        && limit == null
        && offset == null
        && !skipsRows
        && lock == LockMode.NONE;
  }

  public boolean readsNoTable() {
    return joins.stream()
        .allMatch(
            join ->
                join.table().name().keyword().equals("dual")
                    && list.text().lexicon().dialect().isMySql());
  }

  /** Null for a query that is not understood. */
  public static @Nullable Query parseOrNull(Span statement) {
    try {
      return parse(statement);
    } catch (NotUnderstood e) {
      return null;
    }
  }

  public static Query parse(Span statement) throws NotUnderstood {
    return new QueryParser(statement).parse();
  }
}
