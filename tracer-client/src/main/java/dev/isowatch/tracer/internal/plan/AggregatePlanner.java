package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.Query;
import dev.isowatch.tracer.internal.sql.Span;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Plans a SELECT that makes other rows of those that it reads. Where that is harmless it has the
 * server show those too; otherwise it goes by the {@link Totals}.
 */
final class AggregatePlanner {
  private static final Set<String> SUMS = Set.of("count", "sum", "avg");
  private static final Set<String> ODD_FORMS =
      Set.of("over", "filter", "rollup", "cube", "grouping");

  private final Planner planner;
  private final Dialect dialect;
  private final Scope scope;
  private final Span statement;
  private final Query query;
  private final QueryPlan plan;
  private final Set<String> functions;

  AggregatePlanner(
      Planner planner,
      Scope scope,
      Span statement,
      Query query,
      QueryPlan plan,
      Set<String> functions) {
    this.planner = planner;
    this.dialect = planner.dialect;
    this.scope = scope;
    this.statement = statement;
    this.query = query;
    this.plan = plan;
    this.functions = functions;
  }

  /** Whether it has certainly read every row that matches. */
  boolean readsAll() {
    // A server may move a test of the groups' own columns from HAVING into WHERE.
    Span having = statement.after(statement.find(Set.of("having")));
    boolean testsTotals =
        having.isEmpty()
            || (SUMS.contains(having.word(1)) && !having.hasAny(Set.of("and", "or", "&&", "||")));
    boolean groups = query.groups() || (query.distinct() && functions.isEmpty());
    return testsTotals
        && (groups ? query.limit() == null : functions.stream().anyMatch(Functions::readsEveryRow));
  }

  private boolean isPlain() {
    return !query.distinct()
        && query.offset() == null
        && !statement.has("having")
        && !statement.hasAny(ODD_FORMS);
  }

  private boolean mayAddEntries() {
    return (dialect == Dialect.POSTGRESQL || dialect.isMySql())
        && !planner.session.is(SessionState.Mode.ONLY_PLAIN_FORMS);
  }

  /**
   * Whether the server can show the rows, each of which is one of {@code finest}'s with those that
   * it refers to.
   */
  boolean mayShowRowsBehind(
      Source finest, Map<Source, Where> conditions, Map<Source, Set<Column>> used) {
    boolean server =
        dialect == Dialect.POSTGRESQL
            ? planner.catalog.isSmall(finest.table)
            : dialect == Dialect.MARIADB
                && !planner.session.is(SessionState.Mode.SHORT_GROUP_CONCAT);
    return server
        && mayAddEntries()
        && readsAll()
        && isPlain()
        && !functions.isEmpty()
        && SUMS.containsAll(functions)
        && (!statement.has("distinct") || countsKeysOf(finest))
        && conditions.entrySet().stream()
            .allMatch(
                each ->
                    mayShow(
                        each.getKey(), each.getValue(), requireNonNull(used.get(each.getKey()))));
  }

  private boolean mayShow(Source source, Where where, Set<Column> used) {
    // The result must depend on each column that is recorded, or a model would see false conflicts:
    // a count of the rows with v > 0 does not change when one goes from 5 to 6. But where the
    // verifier cannot tell which rows match, only the rows themselves show a conflict.
    Set<Column> shown = scope.mentioned(source, query.list());
    shown.addAll(source.table.key());
    // Which of several spellings stands for a group depends on the plan.
    boolean spellsAlike =
        dialect == Dialect.POSTGRESQL
            || !query.groups()
            || shown.stream()
                .noneMatch(
                    column ->
                        column.type() instanceof TextType text
                            && !source.table.key().contains(column)
                            && text.form() != TextType.Form.ENUMERATION);
    return source.mayName(used)
        && source.mayName(source.table.key())
        && (where.pinsAllBut(shown) || where.hasUnknownPart())
        && spellsAlike;
  }

  /** Whether its list is just {@code count(DISTINCT key)}. */
  private boolean countsKeysOf(Source source) {
    Span entry = query.items().get(0).span();
    Name name = entry.is(0, "count", "(", "distinct") ? Name.at(entry, 3) : null;
    Scope.Field field =
        name != null && entry.size() == name.length() + 4 ? scope.field(name) : null;
    return query.items().size() == 1
        && field != null
        && field.source() == source
        && source.table.key().equals(List.of(field.column()));
  }

  /** Null if the result of a query of one table says nothing that can be recorded. */
  @Nullable Totals totals(Source source) {
    if (dialect == Dialect.OTHER || !isPlain()) {
      return null;
    }
    if (functions.stream().anyMatch(Functions::readsEveryRow)) {
      return readsAll() ? counts(source) : null;
    }
    return query.groups() ? null : extremes(source);
  }

  private @Nullable Totals counts(Source source) {
    Expression counter = Expression.Keyword.UNKNOWN;
    int countAt = countsKeysOf(source) ? 1 : 0;
    int sumAt = 0;
    Set<Column> uses = new LinkedHashSet<>();
    for (int i = 0; i < query.items().size() && !query.items().get(i).star(); i++) {
      Expression entry = query.items().get(i).computed();
      Scope.Field summed =
          entry instanceof Expression.Call call && call.function().equals("sum")
              ? scope.field(call.argument())
              : null;
      if (Totals.countsRows(scope, entry)) {
        counter = entry;
        countAt = i + 1;
      } else if (sumAt == 0
          && summed != null
          && summed.column().type() instanceof NumberType
          && mayAddEntries()) {
        uses.add(summed.column());
        sumAt = i + 1;
      }
    }
    // MySQL may count distinct values by jumping through an index, which a count of all rows would
    // prevent.
    boolean adds = countAt == 0;
    if (adds && (!mayAddEntries() || statement.has("distinct"))) {
      return null;
    }
    boolean complete =
        !query.groups()
            && (query.items().size() == (adds ? 0 : 1) + (sumAt == 0 ? 0 : 1)
                || (functions.equals(Set.of("count"))
                    && scope.mentioned(source, query.list()).stream()
                        .noneMatch(column -> column.is(Column.Trait.NULLABLE))));
    if (!complete) {
      uses.addAll(uses(source));
    }
    return new Totals(
        counter,
        adds ? plan.width + 1 : countAt,
        sumAt,
        List.copyOf(uses),
        List.of(),
        adds ? List.of("COUNT(*)") : List.of(),
        complete);
  }

  private @Nullable Totals extremes(Source source) {
    List<Totals.Bound> bounds = new ArrayList<>();
    List<String> hidden = new ArrayList<>();
    for (int i = 0; i < query.items().size(); i++) {
      Span entry = query.items().get(i).span();
      for (int at = 0; at < entry.size(); at++) {
        Name name =
            entry.is(at, "max", "(") || entry.is(at, "min", "(") ? Name.at(entry, at + 2) : null;
        Scope.Field field =
            name != null && entry.is(at + 2 + name.length(), ")") ? scope.field(name) : null;
        if (name == null
            || field == null
            || !(field.column().type() instanceof NumberType
                || field.column().type() instanceof TimeType)) {
          continue;
        }
        String operator = entry.is(at, "max") ? ">" : "<";
        if (entry.size() == name.length() + 3) {
          bounds.add(new Totals.Bound(new Output(i + 1, field.column(), false), operator));
        } else if (mayAddEntries()) {
          String again = entry.part(at, at + name.length() + 3).sql();
          hidden.add(dialect == Dialect.POSTGRESQL ? Output.castToText(again) : again);
          bounds.add(
              new Totals.Bound(
                  new Output(
                      plan.width + hidden.size(), field.column(), dialect == Dialect.POSTGRESQL),
                  operator));
        }
      }
    }
    boolean onlyExtremes =
        Set.of("max", "min").containsAll(functions)
            && scope.mentioned(source, query.list()).stream()
                .allMatch(
                    column ->
                        bounds.stream().anyMatch(bound -> bound.output().column().equals(column)));
    return bounds.isEmpty() || !onlyExtremes
        ? null
        : new Totals(Expression.Keyword.UNKNOWN, 0, 0, List.of(), bounds, hidden, false);
  }

  /** The columns on whose values the result depends, besides which rows match. */
  List<Column> uses(Source source) {
    Set<Column> named = scope.mentioned(source, query.list());
    named.addAll(
        scope.mentioned(source, statement.after(statement.find(Set.of("group", "having")))));
    named.addAll(query.items().stream().anyMatch(Item::star) ? source.starred() : List.of());
    return source.table.columns().stream()
        .filter(column -> column.isTracked() && named.contains(column))
        .toList();
  }
}
