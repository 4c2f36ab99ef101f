package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.PredicateText;
import dev.isowatch.tracer.internal.rows.Circumstances;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One execution of a SELECT: it collects the rows, and says what they prove. */
public final class QueryRun {
  private static final int MOST_ROWS = 10_000;

  /** How the reading of a result ended. */
  public enum Ending {
    /** Every row was seen. */
    EXHAUSTED,
    /** The application wanted no more. */
    CLOSED,
    /** The application may go on to read rows that the tracer does not see. */
    UNWATCHED
  }

  private final QueryPlan plan;
  private final Object[] slots;
  private final Dialect dialect;
  private final LockMode lock;
  private final boolean namesPredicateLock;
  private final long maxRows;

  /** The transaction's snapshot is taken by this query, unless the server finds it impossible. */
  private final boolean mayTakeSnapshot;

  private final @Nullable Value @Nullable [] boundKey;
  private final @Nullable JoinRun join;
  private final Circumstances now;
  private final Totals.@Nullable Run totals;
  private final QueryPlan.@Nullable Hidden hidden;

  private final ShownRows shown;
  private boolean usesHidden;

  private List<String> shownBySubqueries = List.of();
  private Subqueries.Reads inner = Subqueries.Reads.ALL;
  private long count;

  /** Begins an execution. {@code maxRows} is the driver's limit on the result, or 0. */
  public QueryRun(QueryPlan plan, Object[] slots, Circumstances now, long maxRows) {
    IsolationLevel level = now.level();
    this.now = now;
    this.plan = plan;
    this.slots = slots;
    this.dialect = plan.session.dialect();
    this.maxRows = Math.min(maxRows == 0 ? Long.MAX_VALUE : maxRows, plan.session.selectLimit());
    boolean serializable = level == IsolationLevel.SERIALIZABLE;
    boolean innoDbRepeatable = dialect.isMySql() && level == IsolationLevel.REPEATABLE_READ;
    boolean shared = plan.lock == LockMode.SHARE || (plan.lock == LockMode.NONE && serializable);
    lock = plan.mayNotLockRows && shared ? LockMode.KEY_SHARE : plan.lock;
    namesPredicateLock = serializable || (innoDbRepeatable && lock != LockMode.NONE);
    mayTakeSnapshot = now.firstRead() && innoDbRepeatable && lock == LockMode.NONE;
    // A scan that keeps neither snapshot nor locks may meet a row again once that has moved.
    boolean mayRepeat =
        isKeyless()
            || level == IsolationLevel.READ_UNCOMMITTED
            || (level == IsolationLevel.READ_COMMITTED
                && (dialect == Dialect.DERBY || dialect == Dialect.OTHER));
    boundKey = plan.scan == null || plan.aggregates ? null : plan.scan.where().keyValues(slots);
    // Which rows a join locks depends on its plan, and so do the rows that it finds after a wait.
    boolean locks = plan.lock != LockMode.NONE || (serializable && dialect != Dialect.POSTGRESQL);
    join =
        plan.join == null || (locks && !plan.join.isAllByKey())
            ? null
            : new JoinRun(plan.join, slots);
    shown = new ShownRows(plan, boundKey, join, mayRepeat);
    boolean asksForRows =
        plan.behind.isEmpty()
            || ((plan.join == null || join != null)
                && plan.behind.stream().allMatch(RowsBehind::isWorthAsking));
    hidden = plan.hidden != null && asksForRows ? plan.hidden : plan.hiddenTotals;
    totals =
        plan.totals == null || Totals.mayCountNull(plan.totals.counter(), slots)
            ? null
            : plan.totals.new Run();
  }

  private boolean isKeyless() {
    return plan.scan != null && plan.scan.source().isKeyless();
  }

  /** The query with the columns that show its rows; null if it needs none, or can take none. */
  public @Nullable String withHiddenKeys(SqlText text) {
    if (hidden == null || boundKey != null) {
      return null;
    }
    for (Operand position : hidden.positions()) {
      // ORDER BY 3 must stay an error if the application's list has two columns.
      BigDecimal place = Value.exact(position.in(slots));
      if (place == null || place.compareTo(BigDecimal.valueOf(plan.width)) > 0) {
        return null;
      }
    }
    Span list = hidden.list().in(text);
    int end = list.get(list.size() - 1).end();
    return text.sql().substring(0, end) + hidden.sql() + " " + text.sql().substring(end);
  }

  /**
   * Notes that the result is that of {@link #withHiddenKeys}, and says how many columns it hides.
   */
  public int useHiddenKeys() {
    usesHidden = true;
    return requireNonNull(hidden).count();
  }

  /** Whether any column of the result is looked at. */
  public boolean readsColumns() {
    return !plan.parts.isEmpty() || totals != null;
  }

  /**
   * Checks how many columns the application sees: if not as planned, they are not where planned.
   */
  public void checkWidth(int width) {
    if (width != plan.width) {
      shown.lost = Unfollowed.RESULT;
    }
  }

  /** Looks at the next row. */
  public void add(ResultRow result) {
    if (++count > MOST_ROWS || shown.rows.size() > MOST_ROWS) {
      shown.lost = Unfollowed.RESULT;
    }
    if (count == 1 && !plan.subqueries.isEmpty()) {
      shownBySubqueries = plan.subqueries.shownBy(result);
    }
    if (totals != null && showsTotals()) {
      totals.add(result);
    }
    for (int i = 0; shown.lost != Unfollowed.RESULT && i < plan.parts.size(); i++) {
      QueryPlan.Part part = plan.parts.get(i);
      if (!plan.aggregates) {
        shown.add(part, valuesOf(part, result));
      } else if (showsRowsBehind()) {
        List<@Nullable Value[]> behind = plan.behind.get(i).read(result);
        shown.lost = behind == null ? Unfollowed.AGGREGATE : shown.lost;
        Objects.requireNonNullElse(behind, List.<@Nullable Value[]>of())
            .forEach(values -> shown.add(part, values));
      }
    }
  }

  private boolean showsRowsBehind() {
    return usesHidden && Objects.equals(hidden, plan.hidden);
  }

  private boolean showsTotals() {
    return shown.lost != Unfollowed.RESULT && (usesHidden || plan.hiddenTotals == null);
  }

  private @Nullable Value[] valuesOf(QueryPlan.Part part, ResultRow result) {
    @Nullable Value[] values = part.source().table.newRow();
    for (Output output : part.shown()) {
      values[output.column().position()] = result.value(output);
    }
    for (int i = 0; usesHidden && i < part.added().size(); i++) {
      Output output = part.added().get(i);
      values[output.column().position()] = result.value(output);
    }
    return values;
  }

  public Effect effect(Ending ending) {
    Cut.Extent extent = plan.cut.extent(slots, count, maxRows, ending);
    long passed = plan.cut.passed(slots);
    if (!plan.subqueries.isEmpty()) {
      boolean whole = extent == Cut.Extent.WHOLE && passed == 0;
      // Without a row, subqueries have mattered only as the undecided parts of the condition.
      inner =
          count == 0 && whole && !plan.aggregates && !plan.parts.isEmpty()
              ? Subqueries.Reads.ALL
              : plan.subqueries.ofQuery(slots, now, count, whole, shownBySubqueries);
    }
    Effect own =
        plan.aggregates
            ? ofAggregate(
                passed == 0 && (extent == Cut.Extent.WHOLE || (!plan.groups && count == 1)))
            : ofRows(extent, passed);
    return (isKeyless() ? own.with(Effect.Trait.KEYLESS) : own).precededBy(inner.effects());
  }

  private Effect ofRows(Cut.Extent extent, long passed) {
    QueryPlan.Scan scan = plan.scan;
    if (shown.lost != null
        || (boundKey != null && count > 0)
        || (scan != null && scan.source().rowSecured)) {
      return onlyRows(null);
    }
    if (scan == null && join == null) {
      return onlyRows(plan.join != null ? Unfollowed.JOIN : null);
    }
    if (join != null && count > 0 && requireNonNull(plan.join).isAllByKey()) {
      return onlyRows(null);
    }
    if (extent == Cut.Extent.UNCLEAR || extent == Cut.Extent.UNWATCHED) {
      return onlyRows(extent == Cut.Extent.UNCLEAR ? Unfollowed.SKIPPED_ROWS : Unfollowed.RESULT);
    }
    // InnoDB hides from a snapshot the older values of a row that its transaction has changed.
    // Without a key, those are another row.
    if (isKeyless() && now.removedKeyless() && dialect.isMySql()) {
      return onlyRows(Unfollowed.KEYLESS);
    }
    if (passed > 0) {
      return scan == null
          ? onlyRows(Unfollowed.SKIPPED_ROWS)
          : page(scan, passed, extent == Cut.Extent.WHOLE);
    }
    if (extent == Cut.Extent.START && (!plan.cut.ordered() || count == 0)) {
      return onlyRows(null); // any rows that match were a right answer
    }
    if (scan == null) {
      return ofJoin(requireNonNull(join), extent == Cut.Extent.WHOLE);
    }
    return extent == Cut.Extent.WHOLE ? wholeScan(scan, null, null) : startOfScan(scan);
  }

  private Effect ofAggregate(boolean whole) {
    QueryPlan.Scan scan = plan.scan;
    if (showsRowsBehind() && shown.lost == null && whole) {
      return scan == null ? ofJoin(requireNonNull(join), true) : wholeScan(scan, null, null);
    }
    boolean totalled = showsTotals();
    shown.rows.clear();
    shown.lost = null;
    if (scan == null || !whole) {
      return onlyRows(Unfollowed.AGGREGATE);
    }
    if (plan.totals != null && !plan.totals.bounds().isEmpty()) {
      return totals == null || !totalled ? onlyRows(Unfollowed.AGGREGATE) : ofBounds(scan, totals);
    }
    Predicate.Unlisted counted = totals == null || !totalled ? null : totals.unlisted();
    if (counted != null && counted.atMost() == 0) {
      return wholeScan(scan, null, null);
    }
    if (counted != null) {
      return wholeScan(
          scan, counted, requireNonNull(plan.totals).complete() ? null : Unfollowed.AGGREGATE);
    }
    // InnoDB may jump from one value to the next, and lock nothing in between.
    if ((namesPredicateLock && plan.mayJump)
        || dialect == Dialect.OTHER
        || (plan.totals != null && totals == null)) {
      return onlyRows(Unfollowed.AGGREGATE);
    }
    return wholeScan(
        scan,
        new Predicate.Unlisted(0, Predicate.Unlisted.ANY_NUMBER, plan.uses, null),
        Unfollowed.AGGREGATE);
  }

  /** No row is outside the result's bounds. Which rows are on them is counted as unknown. */
  private Effect ofBounds(QueryPlan.Scan scan, Totals.Run bounds) {
    List<Effect> empty = new ArrayList<>();
    for (Condition outside : bounds.outside()) {
      String text = scan.where().and(outside).bounds(slots);
      if (text != null
          && (!mayTakeSnapshot || bounds.hasWitness() || scan.where().isSurelyPossible(slots))) {
        String table = scan.source().name;
        empty.add(
            effect(
                List.of(),
                new Predicate(table, text),
                namesPredicateLock ? PredicateText.noLock(table) : null,
                null));
      }
    }
    return empty.size() == 1 && !bounds.hasWitness()
        ? empty.get(0)
        : onlyRows(Unfollowed.AGGREGATE).precededBy(empty);
  }

  private Effect wholeScan(
      QueryPlan.Scan scan, Predicate.@Nullable Unlisted unlisted, @Nullable Unfollowed why) {
    String table = scan.source().name;
    boolean tableWasRead =
        !dialect.isMySql()
            || !shown.rows.isEmpty()
            || (unlisted != null && unlisted.atLeast() > 0)
            || scan.where().isSurelyPossible(slots);
    if (boundKey != null && unlisted == null && scan.where().isOnlyTheKey() && tableWasRead) {
      shown.rows.add(Row.absent(table, requireNonNull(scan.source().table.keyOf(boundKey))));
      return onlyRows(null);
    }
    // An empty result with an undecided part does not tell the verifier that the snapshot was
    // taken.
    String where =
        (mayTakeSnapshot && !tableWasRead
                ? scan.where().and(Condition.Constant.UNKNOWN)
                : scan.where())
            .bounds(slots);
    return where == null
        ? onlyRows(why == null ? Unfollowed.PREDICATE : why)
        : effect(
            shown.rows,
            new Predicate(table, where, unlisted),
            predicateLock(scan, tableWasRead),
            why);
  }

  private Effect startOfScan(QueryPlan.Scan scan) {
    String where = scan.where().bounds(slots);
    String before =
        where == null || plan.lock != LockMode.NONE
            ? null
            : plan.cut.before(where, shown.lastSortValue);
    return before == null
        ? onlyRows(where == null ? Unfollowed.PREDICATE : Unfollowed.SKIPPED_ROWS)
        : effect(shown.rows, new Predicate(scan.source().name, before), null, null);
  }

  /** A sorted page has every row between its first and its last, and counts those before it. */
  private Effect page(QueryPlan.Scan scan, long passed, boolean last) {
    String where =
        plan.lock == LockMode.NONE && dialect != Dialect.OTHER ? scan.where().bounds(slots) : null;
    if (where != null
        && count == 0
        && last
        && (!dialect.isMySql() || scan.where().isSurelyPossible(slots))) {
      return wholeScan(scan, new Predicate.Unlisted(0, passed, List.of(), null), null);
    }
    String after = plan.cut.side(shown.firstSortValue, false);
    String head = where == null ? null : plan.cut.before(where, shown.firstSortValue);
    String page =
        where == null || after == null
            ? null
            : last
                ? "(" + where + ") AND " + after
                : plan.cut.before("(" + where + ") AND " + after, shown.lastSortValue);
    if (head == null || page == null) {
      return onlyRows(Unfollowed.SKIPPED_ROWS);
    }
    String table = scan.source().name;
    Predicate.Unlisted skipped =
        new Predicate.Unlisted(plan.cut.isStrict() ? passed : 0, passed, List.of(), null);
    return effect(shown.rows, new Predicate(table, page), null, null)
        .followedBy(List.of(effect(List.of(), new Predicate(table, head, skipped), null, null)));
  }

  /** An operation has one predicate, so each further table gets an operation of its own. */
  private Effect ofJoin(JoinRun tied, boolean whole) {
    Map<Source, String> conditions =
        !shown.rows.isEmpty()
            ? tied.conditions()
            : requireNonNull(plan.join).isAllByKey()
                ? null
                : tied.conditionsOfNoRow(mayTakeSnapshot);
    if (conditions == null) {
      return onlyRows(Unfollowed.JOIN);
    }
    if (!whole) {
      Scope.Field sortedBy = plan.cut.sortedBy();
      String own =
          sortedBy != null && tied.isOneToOne(sortedBy.source())
              ? conditions.get(sortedBy.source())
              : null;
      String before = own == null ? null : plan.cut.before(own, shown.lastSortValue);
      if (sortedBy == null || before == null) {
        return onlyRows(Unfollowed.SKIPPED_ROWS);
      }
      conditions.put(sortedBy.source(), before);
    }
    List<Row> rest = new ArrayList<>(shown.rows);
    List<Effect> further = new ArrayList<>();
    List<Source> tables = List.copyOf(conditions.keySet());
    for (Source source : tables.stream().skip(1).toList()) {
      List<Row> its = shown.rows.stream().filter(row -> row.table().equals(source.name)).toList();
      rest.removeIf(row -> row.table().equals(source.name));
      further.add(
          effect(
              its, new Predicate(source.name, requireNonNull(conditions.get(source))), null, null));
    }
    Predicate predicate =
        tables.isEmpty()
            ? null
            : new Predicate(tables.get(0).name, requireNonNull(conditions.get(tables.get(0))));
    return effect(rest, predicate, null, null).followedBy(further);
  }

  /** The rewrite rules of Leopard's trace guideline, where a database really locks that much. */
  private @Nullable String predicateLock(QueryPlan.Scan scan, boolean tableWasRead) {
    if (!namesPredicateLock || lock == LockMode.KEY_SHARE) {
      return null;
    }
    String table = scan.source().name;
    if (plan.mayJump) {
      return PredicateText.noLock(table);
    }
    String range = scan.where().text(slots, PredicateText.qualifier(table));
    boolean locksTable =
        scan.scansTable()
            && tableWasRead
            && !plan.mayNotLockRows
            && !scan.source().table.is(Relation.Trait.PARTITIONED);
    return range == null
        ? PredicateText.noLock(table)
        : locksTable ? PredicateText.tableLock(table) : range;
  }

  private Effect onlyRows(@Nullable Unfollowed why) {
    return effect(shown.rows, null, null, why);
  }

  private Effect effect(
      List<Row> read,
      @Nullable Predicate predicate,
      @Nullable String predicateLock,
      @Nullable Unfollowed why) {
    Unfollowed first =
        plan.unfollowed != null
            ? plan.unfollowed
            : !inner.complete() ? Unfollowed.SUBQUERY : shown.lost;
    return new Effect(
        OperationType.SELECT,
        List.copyOf(read),
        List.of(),
        lock,
        predicate,
        predicateLock,
        first != null ? first : why,
        plan.reach().tables());
  }
}
