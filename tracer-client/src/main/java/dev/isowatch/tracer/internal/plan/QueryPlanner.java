package dev.isowatch.tracer.internal.plan;

import java.util.Objects;
import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.sql.Dialect;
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
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Plans a SELECT. */
final class QueryPlanner {
  private static final Set<String> SUBQUERIES = Set.of("select", "table", "with");
  private static final Set<String> SUMS = Set.of("count", "sum", "avg");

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

  /** Whether tokens hold a query. SQLite's {@code IN t} is one too. */
  static boolean hasSubquery(Span span) {
    for (int at = 0; at < span.size(); at++) {
      if (SUBQUERIES.contains(span.word(at)) && span.is(at - 1, "(")) {
        return true;
      }
      if (span.is(at, "in")
          && span.get(at + 1).isName()
          && span.text().lexicon().dialect() == Dialect.SQLITE) {
        return true;
      }
    }
    return false;
  }

  Plan plan() throws NotUnderstood {
    for (Query.Join join : query.joins()) {
      if (!(join.table().name().keyword().equals("dual") && dialect.isMySql())) {
        // A server may copy a view's rows first, and then locks others than a query of its table would.
        if (query.lock() == LockMode.NONE) { scope.addForReading(join.table()); } else { scope.add(join.table()); }
      }
    }
    Body body = Body.of(statement);
    Reach reach = planner.reach(body);
    SelectList list = new SelectList(scope, query.items());
    // In Derby FOR UPDATE declares a cursor, and keeps no more than a read does.
    LockMode lock = dialect == Dialect.DERBY ? LockMode.NONE : query.lock();
    QueryPlan plan =
        new QueryPlan(planner.session, lock, Cut.of(scope, query, statement), list.width(), reach);
    if (hasOtherSubquery()) { plan.note(Unfollowed.SUBQUERY);
    }
    if (!reach.tables().isEmpty()
        || planner.reach(body.keeping(action -> action.kind() == Action.Kind.CALL)).reads()) {
      plan.note(Unfollowed.SIDE_EFFECT);
    }
    for (Source source : scope.sources) {
      boolean whole = list.showsAllOf(source) || scope.usesWholeRow(source, query.list());
      Set<Column> columns = scope.mentioned(source, statement.after(query.list().from() - statement.from())); columns.addAll(whole ? source.starred() : List.of());
columns.addAll(source.lens == null ? Set.of() : source.lens.tested());
      used.put(source, columns);
      if (!source.isTraced()) {
        plan.note(
            source.table.kind() == Relation.Kind.VIEW
                ? Unfollowed.VIEW
                : Unfollowed.UNTRACED_TABLE);
      } else if (source.rowSecured) {
        plan.note(Unfollowed.ROW_SECURITY);
      }
    }
    Set<String> groupFunctions = groupFunctions();
    if (!scope.sources.isEmpty() && (query.groups() || !groupFunctions.isEmpty())) {
      aggregate(plan, groupFunctions);
    } else {
      rows(plan, list);
    }
    plan.mayNotLockRows = mayNotLockRows(plan.scan);
    plan.mayJump =
        dialect.isMySql() && (query.groups() || query.distinct() || query.list().has("distinct"));
    return plan;
  }

  /** Whether it has a query in it besides those that its sources look through. */
  private boolean hasOtherSubquery() {
    int from = 0;
    for (int start : scope.sources.stream().map(source -> source.lens == null ? null : source.lens.span()).filter(Objects::nonNull).map(Span::from).distinct().sorted().toList()) {
      if (hasSubquery(statement.part(from, start - statement.from()))) { return true; }
      from = start - statement.from();
    }
    return hasSubquery(statement.after(from));
  }

  /** The functions of the select list and ORDER BY that may make other rows of those read. */
  private Set<String> groupFunctions() {
    Set<String> names = new HashSet<>();
    for (Span span : List.of(query.list(), query.orderSpan())) {
      for (int at = 0; at < span.size(); at++) {
        if (span.get(at).isName() && span.is(at + 1, "(") && !isWindowFunction(span, at)) {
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

  /** A count or a sum is recorded as its predicate, and where that is harmless with its rows. */
  private void aggregate(QueryPlan plan, Set<String> functions) {
    plan.aggregates = true;
    plan.groups = query.groups();
    boolean readsAll =
        plan.unfollowed == null
            && functions.stream().anyMatch(Functions::readsEveryRow)
            && query.limit() == null
            && !statement.has("having");
    QueryPlan.Scan scan = readsAll ? scan() : null;
    plan.scan = scan;
    if (scan == null || !mayShowRowsBehind(scan, functions)) {
      plan.note(Unfollowed.AGGREGATE);
      return;
    }
    Source source = scan.source();
    RowsBehind behind =
        new RowsBehind(dialect, source, requireNonNull(used.get(source)), plan.width);
    plan.behind = behind;
    plan.parts.add(new QueryPlan.Part(source, shape(source), List.of(), List.of()));
    plan.hidden = new QueryPlan.Hidden(query.list(), behind.sql, 2, positions());
  }

  private boolean mayShowRowsBehind(QueryPlan.Scan scan, Set<String> functions) {
    Source source = scan.source();
    boolean server =
        dialect == Dialect.POSTGRESQL
            ? planner.catalog.isSmall(source.table) && (!query.groups() || mayAddKey(source, null))
            : dialect == Dialect.MARIADB
                && !planner.session.is(SessionState.Mode.SHORT_GROUP_CONCAT);
    // The result must depend on each column that is recorded, or a model would see false conflicts:
    // a count of the rows with v > 0 does not change when one goes from 5 to 6.
    Set<Column> shown = new HashSet<>(scope.mentioned(source, query.list()));
    shown.addAll(source.table.key());
    return server
        && source.readable
        && !planner.session.is(SessionState.Mode.ONLY_PLAIN_FORMS)
        && SUMS.containsAll(functions)
        && !query.distinct()
        && query.offset() == null
        && !statement.hasAny(Set.of("over", "filter", "rollup", "cube", "grouping", "distinct"))
        && scan.where().pinsAllBut(shown)
        // Which of several spellings stands for a group depends on the plan.
        && (dialect == Dialect.POSTGRESQL
            || !query.groups()
            || shown.stream()
                .noneMatch(
                    column ->
                        column.type() instanceof TextType
                            && !source.table.key().contains(column)
                            && ((TextType) column.type()).form() != TextType.Form.ENUMERATION));
  }

  private void rows(QueryPlan plan, SelectList list) {
    plan.scan = scan();
    plan.distinct = query.distinct();
    StringBuilder hidden = new StringBuilder();
    int width = list.width();
    for (Source source : scope.sources) {
      if (!source.isTraced() || !isLockedLikeTheOthers(source)) {
        continue;
      }
      List<Output> added = new ArrayList<>();
      for (Column column : mayAddKey(source, plan.scan) ? source.table.key() : List.<Column>of()) {
        if (!list.shows(source, column)) {
          added.add(new Output(++width, column, dialect == Dialect.POSTGRESQL));
          hidden
              .append(", ")
              .append(hiddenColumn(source, column))
              .append(" AS isowatch_key_")
              .append(width);
        }
      }
      plan.parts.add(new QueryPlan.Part(source, shape(source), list.of(source), added));
    }
    if (!hidden.isEmpty()) {
      plan.hidden =
          new QueryPlan.Hidden(query.list(), hidden.toString(), width - list.width(), positions());
    }
    if (scope.sources.size() > 1) {
      boolean whole =
          plan.unfollowed == null
              && plan.parts.size() == scope.sources.size()
              && query.joins().size() == scope.sources.size();
      plan.join = whole ? JoinPlan.of(scope, query, dialect) : null;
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
    return dialect.isMySql() && (scope.sources.stream().anyMatch(source -> source.lens != null) || ((scan == null || !scan.where().isOnlyTheKey()) && scope.sources.stream().anyMatch(this::mayBeCovered)));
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
    if (scope.sources.size() != 1 || !scope.sources.get(0).isTraced()) {
      return null;
    }
    Source source = scope.sources.get(0);
    Where where =
        new Where(source.table, new ConditionReader(scope, source, dialect).read(query.where()));
    Span afterList = statement.after(query.list().to() - statement.from());
    boolean scansTable =
        query.limit() == null && source.lens == null && !source.table.is(Relation.Trait.HIDDEN_INDEXES)
            && scope.mentioned(source, afterList).stream()
                .noneMatch(column -> isIndexed(source.table, column));
    return new QueryPlan.Scan(source, where, scansTable);
  }

  private static boolean isIndexed(Relation table, Column column) {
    return table.key().contains(column)
        || table.indexes().stream().anyMatch(index -> index.columns().contains(column));
  }
}
