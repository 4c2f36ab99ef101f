package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.RowShape;
import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import dev.isowatch.tracer.internal.sql.Query;
import dev.isowatch.tracer.internal.sql.Span;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Plans a SELECT. */
final class QueryPlanner {
  private static final Set<String> SUBQUERIES = Set.of("select", "table", "with");

  private static final Set<String> NOT_IN_CONSTANT_ROW =
      Set.of(
          "(",
          "except",
          "fetch",
          "for",
          "from",
          "intersect",
          "into",
          "limit",
          "lock",
          "offset",
          "table");

  private final Planner planner;
  private final Dialect dialect;
  private final Scope scope;
  private final Span statement;
  private final Query query;
  private final Map<Source, Set<Column>> used = new HashMap<>();

  QueryPlanner(Planner planner, Scope scope, Span statement) throws NotUnderstood {
    this.planner = planner;
    this.dialect = planner.dialect;
    this.scope = scope;
    this.statement = statement;
    this.query = Query.parse(statement);
  }

  static boolean hasSubquery(Span span) {
    return countSubqueries(span) > 0;
  }

  /** How many queries some tokens hold. SQLite's {@code IN t} is one too. */
  static int countSubqueries(Span span) {
    int count = 0;
    for (int at = 0; at < span.size(); at++) {
      if ((SUBQUERIES.contains(span.word(at)) && span.is(at - 1, "("))
          || (span.is(at, "in")
              && span.get(at + 1).isName()
              && span.text().lexicon().dialect() == Dialect.SQLITE)) {
        count++;
      }
    }
    return count;
  }

  /** Plans a UNION as a query of no table, whose branches are its subqueries. */
  static Plan union(Planner planner, Span statement) throws NotUnderstood {
    List<Span> branches = new ArrayList<>(statement.split("union"));
    branches.removeIf(branch -> branch.has("select") && !branch.hasAny(NOT_IN_CONSTANT_ROW));
    Subqueries subqueries = new Subqueries(planner, statement, branches.size());
    for (Span branch : branches) {
      Span query = branch.after(branch.is(0, "all") || branch.is(0, "distinct") ? 1 : 0);
      if (!subqueries.addBranch(query.isBracketed() ? query.inside(0) : query)) {
        throw new NotUnderstood(Unfollowed.SYNTAX);
      }
    }
    Body body = Body.of(statement);
    QueryPlan plan =
        new QueryPlan(planner.session, LockMode.NONE, Cut.NONE, 0, planner.reach(body), subqueries);
    noteSideEffects(planner, plan, body);
    return plan;
  }

  private static void noteSideEffects(Planner planner, QueryPlan plan, Body body) {
    if (!plan.reach().tables().isEmpty()
        || planner.reach(body.keeping(action -> action.kind() == Action.Kind.CALL)).reads()) {
      plan.note(Unfollowed.SIDE_EFFECT);
    }
  }

  Plan plan() throws NotUnderstood {
    for (Query.Join join : query.joins()) {
      if (!(join.table().name().keyword().equals("dual") && dialect.isMySql())) {
        // A server may copy a view's rows first, and then locks others than a query of its table
        // would.
        if (query.lock() == LockMode.NONE) {
          scope.addForReading(join.table());
        } else {
          scope.add(join.table());
        }
      }
    }
    Body body = Body.of(statement);
    Reach reach = planner.reach(body);
    SelectList list = new SelectList(scope, query.items());
    // In Derby FOR UPDATE declares a cursor, and keeps no more than a read does.
    LockMode lock = dialect == Dialect.DERBY ? LockMode.NONE : query.lock();
    QueryPlan plan =
        new QueryPlan(
            planner.session,
            lock,
            Cut.of(scope, query, statement),
            list.width(),
            reach,
            subqueries());
    noteSideEffects(planner, plan, body);
    for (Source source : scope.sources) {
      boolean whole = list.showsAllOf(source) || scope.usesWholeRow(source, query.list());
      Set<Column> columns =
          scope.mentioned(source, statement.after(query.list().from() - statement.from()));
      columns.addAll(whole ? source.starred() : List.of());
      columns.addAll(source.lens == null ? Set.of() : source.lens.tested());
      used.put(source, columns);
      if (!source.isTraced()) {
        plan.note(
            source.table.kind() == Relation.Kind.VIEW
                ? Unfollowed.VIEW
                : Unfollowed.UNTRACED_TABLE);
      } else if (source.rowSecured) {
        plan.note(Unfollowed.ROW_SECURITY);
      } else if (!isFollowed(source)) {
        plan.note(Unfollowed.KEYLESS);
      }
    }
    Set<String> groupFunctions = groupFunctions();
    boolean hidesKey =
        query.distinct()
            && scope.sources.size() == 1
            && !scope.sources.get(0).table.key().stream()
                .allMatch(column -> list.shows(scope.sources.get(0), column));
    if (!scope.sources.isEmpty() && (query.groups() || !groupFunctions.isEmpty() || hidesKey)) {
      aggregate(plan, groupFunctions);
    } else {
      rows(plan, list);
    }
    plan.mayNotLockRows = mayNotLockRows(plan.scan);
    plan.mayJump =
        dialect.isMySql() && (query.groups() || query.distinct() || query.list().has("distinct"));
    return plan;
  }

  /** The queries in it, besides those that its sources look through. */
  private Subqueries subqueries() {
    long lenses =
        scope.sources.stream()
            .map(source -> source.lens == null ? null : source.lens.span())
            .filter(Objects::nonNull)
            .distinct()
            .count();
    Subqueries subqueries =
        new Subqueries(planner, statement, countSubqueries(statement) - (int) lenses);
    // An aggregate has a row whether or not its condition holds. Which of InnoDB's subqueries lock
    // like their statement depends on the plan.
    boolean aggregates =
        query.groups() || (!scope.sources.isEmpty() && !groupFunctions().isEmpty());
    if (!aggregates && (!dialect.isMySql() || query.lock() == LockMode.NONE)) {
      subqueries.addGuards(groupFunctions().isEmpty() ? query.where() : Expression.Keyword.TRUE);
      subqueries.addEntries(query.items().stream().takeWhile(item -> !item.star()).toList());
    }
    return subqueries;
  }

  /**
   * Whether its rows of a table can be recorded. Without a key, a row whose one column changes
   * becomes another row, so that change must matter to the query. And only a plain query is sure to
   * see all the copies of a row, or none.
   */
  private boolean isFollowed(Source source) {
    return source.isTraced()
        && (!source.isKeyless()
            || (scope.sources.size() == 1
                && query.picksRows()
                && groupFunctions().isEmpty()
                && requireNonNull(used.get(source)).containsAll(source.table.key())));
  }

  /** The functions of the select list and ORDER BY that may make other rows of those read. */
  private Set<String> groupFunctions() {
    Set<String> names = new HashSet<>();
    for (Span span : List.of(query.list(), query.orderSpan())) {
      for (int at = 0; at < span.size(); at++) {
        if (span.get(at).isName()
            && span.is(at + 1, "(")
            && !isWindowFunction(span, at)
            && !span.is(at - 2, "(", "select", "count", "(", "*", ")")) {
          names.add(span.get(at).text().toLowerCase(Locale.ROOT));
        }
      }
    }
    names.removeIf(planner.catalog.functions()::isScalar);
    return names;
  }

  private static boolean isWindowFunction(Span span, int name) {
    int after = span.next(name + 1);
    return span.is(span.is(after, "filter", "(") ? span.next(after + 1) : after, "over");
  }

  private void aggregate(QueryPlan plan, Set<String> functions) {
    plan.aggregates = true;
    plan.groups = query.groups() || query.distinct();
    // An aggregate in a subquery may be that query's own, and then this one has none.
    if (plan.unfollowed != null || hasSubquery(query.list()) || hasSubquery(query.orderSpan())) {
      return;
    }
    AggregatePlanner aggregates =
        new AggregatePlanner(planner, scope, statement, query, plan, functions);
    QueryPlan.Scan scan = scan();
    JoinPlan join = scan == null && !query.groups() ? join() : null;
    Source finest = scan != null ? scan.source() : join == null ? null : join.finest();
    Map<Source, Where> conditions = new HashMap<>();
    if (scan != null) {
      Totals totals = aggregates.totals(scan.source());
      plan.totals = totals;
      plan.uses = aggregates.uses(scan.source()).stream().map(Column::name).toList();
      plan.hiddenTotals =
          totals == null || totals.hidden().isEmpty() ? null : hidden(plan, totals.hidden());
      plan.scan = totals != null || aggregates.readsAll() ? scan : null;
      conditions.put(scan.source(), scan.where());
    } else if (join != null) {
      join.members()
          .forEach(
              member ->
                  conditions.put(member.source(), new Where(member.source().table, member.own())));
    }
    // On PostgreSQL another plan gives the groups in another order.
    if (finest != null
        && plan.subqueries.isEmpty()
        && aggregates.mayShowRowsBehind(finest, conditions, used)
        && (dialect != Dialect.POSTGRESQL || !query.groups() || mayAddKey(finest, null))) {
      plan.join = join;
      showRowsBehind(plan, finest);
    }
  }

  private void showRowsBehind(QueryPlan plan, Source finest) {
    List<String> entries = new ArrayList<>(List.of("COUNT(*)"));
    for (Source source : scope.sources) {
      RowsBehind behind =
          new RowsBehind(
              dialect,
              source,
              requireNonNull(used.get(source)),
              finest.table,
              plan.width + 1,
              plan.width + entries.size() + 1);
      entries.add(behind.sql);
      plan.behind.add(behind);
      plan.parts.add(new QueryPlan.Part(source, shape(source), List.of(), List.of()));
    }
    plan.hidden = hidden(plan, entries);
  }

  private QueryPlan.Hidden hidden(QueryPlan plan, List<String> entries) {
    return QueryPlan.Hidden.of(query.list(), plan.width, entries, positions());
  }

  private @Nullable JoinPlan join() {
    return query.joins().size() == scope.sources.size()
        ? JoinPlan.of(scope, query, Cut.of(scope, query, statement))
        : null;
  }

  private void rows(QueryPlan plan, SelectList list) {
    plan.scan = scan();
    plan.distinct = query.distinct();
    List<String> entries = new ArrayList<>();
    for (Source source : scope.sources) {
      if (!isFollowed(source) || !isLockedLikeTheOthers(source)) {
        continue;
      }
      List<Output> added = new ArrayList<>();
      for (Column column : mayAddKey(source, plan.scan) ? source.table.key() : List.<Column>of()) {
        if (!list.shows(source, column)) {
          entries.add(hiddenColumn(source, column));
          added.add(new Output(plan.width + entries.size(), column, dialect == Dialect.POSTGRESQL));
        }
      }
      plan.parts.add(new QueryPlan.Part(source, shape(source), list.of(source), added));
    }
    plan.hidden = entries.isEmpty() ? null : hidden(plan, entries);
    if (scope.sources.size() > 1) {
      plan.join =
          plan.unfollowed == null && plan.parts.size() == scope.sources.size() ? join() : null;
      if (plan.join == null) {
        plan.note(Unfollowed.JOIN);
      }
    }
  }

  private RowShape shape(Source source) {
    List<Column> touched = new ArrayList<>(requireNonNull(used.get(source)));
    touched.addAll(source.table.key());
    return new RowShape(source.name, touched);
  }

  /** The values after GROUP BY and ORDER BY that stand alone, and so may be places in the list. */
  private List<Operand> positions() {
    return Stream.concat(query.order().stream().map(Query.Order::value), query.grouping().stream())
        .map(Operand::of)
        .filter(each -> each.slot() >= 0)
        .toList();
  }

  /**
   * After {@code FOR UPDATE OF t}, the other tables are read in another way, so they are left out.
   */
  private boolean isLockedLikeTheOthers(Source source) {
    return scope.sources.size() == 1
        || query.lockedTables().isEmpty()
        || query.lockedTables().stream().anyMatch(name -> scope.qualifies(name, 0, source));
  }

  private boolean mayAddKey(Source source, QueryPlan.@Nullable Scan scan) {
    if (query.distinct() || !source.mayName(source.table.key())) {
      return false;
    }
    // The key may cost the query its index-only scan, and another plan gives the rows in another
    // order.
    Set<Column> columns = requireNonNull(used.get(source));
    boolean oneRow =
        scan != null
            && (scan.where().namesOneRow()
                || source.table.indexes().stream()
                    .anyMatch(index -> index.identifies() && scan.where().fixes(index.columns())));
    boolean rowsLookAlike =
        scope.sources.size() == 1
            && !query.groups()
            && query.items().stream().noneMatch(Item::star)
            && scope.mentioned(source, query.list()).isEmpty()
            && !scope.usesWholeRow(source, query.list());
    if (oneRow || rowsLookAlike) {
      return true;
    }
    if (dialect.isMySql()) {
      // InnoDB's indexes all hold as much of the key as the key's own does.
      return !source.table.is(Relation.Trait.PREFIX_KEY) || source.table.indexes().size() == 1;
    }
    return source.table.indexes().stream()
        .noneMatch(
            index ->
                index.columns().containsAll(columns)
                    && !index.columns().containsAll(source.table.key()));
  }

  private String hiddenColumn(Source source, Column column) {
    String name = source.label() + "." + dialect.quote(column.name());
    return switch (dialect) {
      case POSTGRESQL -> Output.castToText(name);
      // H2 would find a bare column by its own name, whatever its alias.
      case H2 -> "COALESCE(" + name + ", " + name + ")";
      default -> name;
    };
  }

  /** InnoDB may answer from a secondary index, and a shared lock then covers only that. */
  private boolean mayNotLockRows(QueryPlan.@Nullable Scan scan) {
    return dialect.isMySql()
        && (scope.sources.stream().anyMatch(source -> source.lens != null)
            || ((scan == null || !scan.where().isOnlyTheKey())
                && scope.sources.stream().anyMatch(this::mayBeCovered)));
  }

  private boolean mayBeCovered(Source source) {
    Set<Column> columns = new HashSet<>(requireNonNull(used.get(source)));
    source.table.key().forEach(columns::remove);
    // The optimizer may drop a test, and then needs fewer columns than the text names.
    Set<Column> shown = new HashSet<>(scope.mentioned(source, query.list()));
    boolean star =
        query.items().stream().anyMatch(item -> item.star() && scope.of(item).contains(source));
    columns.removeIf(column -> !star && !shown.contains(column));
    return source.table.is(Relation.Trait.HIDDEN_INDEXES)
        || source.table.indexes().stream().anyMatch(index -> index.columns().containsAll(columns));
  }

  private QueryPlan.@Nullable Scan scan() {
    if (scope.sources.size() != 1 || !isFollowed(scope.sources.get(0))) {
      return null;
    }
    Source source = scope.sources.get(0);
    Where where =
        new Where(source.table, new ConditionReader(scope, source, dialect).read(query.where()));
    Span afterList = statement.after(query.list().to() - statement.from());
    boolean scansTable =
        query.limit() == null
            && source.lens == null
            && !source.table.is(Relation.Trait.HIDDEN_INDEXES)
            && scope.mentioned(source, afterList).stream()
                .noneMatch(column -> isIndexed(source.table, column));
    return new QueryPlan.Scan(source, where, scansTable);
  }

  private static boolean isIndexed(Relation table, Column column) {
    return table.key().contains(column)
        || table.indexes().stream().anyMatch(index -> index.columns().contains(column));
  }
}
