package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.PredicateText;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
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

  /** The scan keeps neither snapshot nor locks, so it may meet a row again once that has moved. */
  private final boolean mayRepeat;

  private final @Nullable Value @Nullable [] boundKey;
  private final @Nullable JoinRun join;
  private final List<Row> rows = new ArrayList<>(1);
  private final Set<String> seen = new HashSet<>(0);
  private boolean usesHidden;
  private @Nullable Unfollowed lostRows;
  private @Nullable Value lastSortValue;
  private long count;

  /**
   * Begins an execution.
   *
   * @param maxRows the driver's limit on the result, or 0
   * @param firstRead it is in a transaction that has not certainly read a table yet
   */
  public QueryRun(
      QueryPlan plan,
      Object[] slots,
      @Nullable IsolationLevel level,
      long maxRows,
      boolean firstRead) {
    this.plan = plan;
    this.slots = slots;
    this.dialect = plan.session.dialect();
    this.maxRows = Math.min(maxRows == 0 ? Long.MAX_VALUE : maxRows, plan.session.selectLimit());
    boolean serializable = level == IsolationLevel.SERIALIZABLE;
    boolean innoDbRepeatable = dialect.isMySql() && level == IsolationLevel.REPEATABLE_READ;
    boolean shared = plan.lock == LockMode.SHARE || (plan.lock == LockMode.NONE && serializable);
    lock = plan.mayNotLockRows && shared ? LockMode.KEY_SHARE : plan.lock;
    namesPredicateLock = serializable || (innoDbRepeatable && lock != LockMode.NONE);
    mayTakeSnapshot = firstRead && innoDbRepeatable && lock == LockMode.NONE;
    mayRepeat =
        level == IsolationLevel.READ_UNCOMMITTED
            || (level == IsolationLevel.READ_COMMITTED
                && (dialect == Dialect.DERBY || dialect == Dialect.OTHER));
    boundKey = plan.scan == null || plan.aggregates ? null : plan.scan.where().keyValues(slots);
    // Which rows a join locks depends on its plan, and so do the rows that it finds after a wait.
    boolean locks = plan.lock != LockMode.NONE || (serializable && dialect != Dialect.POSTGRESQL);
    join =
        plan.join == null || (locks && !plan.join.members().isEmpty())
            ? null
            : new JoinRun(plan.join, slots);
  }

  /** The query with the columns that show its rows; null if it needs none, or can take none. */
  public @Nullable String withHiddenKeys(SqlText text) {
    QueryPlan.Hidden hidden = plan.hidden;
    if (hidden == null
        || boundKey != null
        || (plan.behind != null && !plan.behind.isWorthAsking())) {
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
    return requireNonNull(plan.hidden).count();
  }

  /** Whether any column of the result is looked at. */
  public boolean readsColumns() {
    return !plan.parts.isEmpty();
  }

  /**
   * Checks how many columns the application sees: if not as planned, they are not where planned.
   */
  public void checkWidth(int width) {
    if (width != plan.width) {
      lostRows = Unfollowed.RESULT;
    }
  }

  /** Looks at the next row. */
  public void add(ResultRow result) {
    if (++count > MOST_ROWS || rows.size() > MOST_ROWS) {
      lostRows = Unfollowed.RESULT;
    }
    for (int i = 0; lostRows != Unfollowed.RESULT && i < plan.parts.size(); i++) {
      QueryPlan.Part part = plan.parts.get(i);
      if (plan.behind == null) {
        add(part, valuesOf(part, result));
      } else if (usesHidden) {
        List<@Nullable Value[]> behind = plan.behind.read(result);
        lostRows = behind == null ? Unfollowed.AGGREGATE : lostRows;
        Objects.requireNonNullElse(behind, List.<@Nullable Value[]>of())
            .forEach(values -> add(part, values));
      }
    }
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

  private void add(QueryPlan.Part part, @Nullable Value[] values) {
    Source source = part.source();
    String key = keyOf(source.table, values);
    // An outer join gives a row of nulls where nothing matched.
    boolean unmatched =
        plan.scan == null && Value.NULL.equals(values[source.table.key().get(0).position()]);
    if (join != null) {
      join.add(source, values, !unmatched);
    }
    Scope.Field sortedBy = plan.cut.sortedBy();
    if (sortedBy != null && sortedBy.source() == source) {
      lastSortValue = values[sortedBy.column().position()];
    }
    if (key == null && !unmatched) {
      boolean shown =
          source.table.key().stream().allMatch(column -> values[column.position()] != null);
      lostRows =
          shown
              ? Unfollowed.KEY_VALUE
              : plan.distinct ? Unfollowed.AGGREGATE : Unfollowed.KEY_NOT_SHOWN;
    } else if (key != null
        && ((plan.scan != null && !mayRepeat) || seen.add(source.name + '\0' + key))) {
      rows.add(
          part.shape().row(key, values)); // a join repeats rows, but a scan that does is evidence
    }
  }

  /**
   * The key as the result shows it, and as the statement gives the columns that it does not show.
   */
  private @Nullable String keyOf(Relation table, @Nullable Value[] values) {
    if (boundKey == null) {
      return table.keyOf(values);
    }
    @Nullable Value[] key = values.clone();
    for (Column column : table.key()) {
      int at = column.position();
      key[at] = values[at] == null ? boundKey[at] : values[at];
      // Under a loose collation the row may spell its key otherwise than the statement does.
      values[at] = column.collation() == Collation.EXACT ? key[at] : values[at];
    }
    return table.keyOf(key);
  }

  public Effect effect(Ending ending) {
    if (plan.aggregates) {
      return ofAggregate(ending);
    }
    QueryPlan.Scan scan = plan.scan;
    if (lostRows != null
        || (boundKey != null && count > 0)
        || (scan != null && scan.source().rowSecured)) {
      return onlyRows(null);
    }
    if (scan == null && join == null) {
      return onlyRows(plan.join != null ? Unfollowed.JOIN : null);
    }
    if (join != null && count > 0 && requireNonNull(plan.join).members().isEmpty()) {
      return onlyRows(null);
    }
    Cut.Extent extent = plan.cut.extent(slots, count, maxRows, ending);
    if (extent == Cut.Extent.MIDDLE || extent == Cut.Extent.UNWATCHED) {
      return onlyRows(extent == Cut.Extent.MIDDLE ? Unfollowed.SKIPPED_ROWS : Unfollowed.RESULT);
    }
    if (extent == Cut.Extent.START && (!plan.cut.ordered() || count == 0)) {
      return onlyRows(null); // any rows that match were a right answer
    }
    if (scan == null) {
      return ofJoin(requireNonNull(join), extent == Cut.Extent.WHOLE);
    }
    return extent == Cut.Extent.WHOLE ? wholeScan(scan, null) : startOfScan(scan);
  }

  private Effect ofAggregate(Ending ending) {
    boolean whole =
        plan.cut.extent(slots, count, maxRows, ending) == Cut.Extent.WHOLE
            || (!plan.groups && count == 1);
    boolean showsRows = usesHidden && lostRows == null && whole;
    if (!showsRows) {
      rows.clear();
      lostRows = null;
    }
    QueryPlan.Scan scan = plan.scan;
    return scan == null || !whole
        ? onlyRows(Unfollowed.AGGREGATE)
        : wholeScan(scan, showsRows ? null : Unfollowed.AGGREGATE);
  }

  private Effect wholeScan(QueryPlan.Scan scan, @Nullable Unfollowed why) {
    String table = scan.source().name;
    boolean tableWasRead =
        !dialect.isMySql() || !rows.isEmpty() || scan.where().isSurelyPossible(slots);
    if (boundKey != null && scan.where().isOnlyTheKey() && tableWasRead) {
      rows.add(Row.absent(table, requireNonNull(scan.source().table.keyOf(boundKey))));
      return onlyRows(null);
    }
    String where = mayTakeSnapshot && !tableWasRead ? null : scan.where().text(slots, "");
    return where == null
        ? onlyRows(why == null ? Unfollowed.PREDICATE : why)
        : effect(rows, new Predicate(table, where), predicateLock(scan, tableWasRead), why);
  }

  private Effect startOfScan(QueryPlan.Scan scan) {
    String where = scan.where().text(slots, "");
    String before =
        where == null || plan.lock != LockMode.NONE ? null : plan.cut.before(where, lastSortValue);
    return before == null
        ? onlyRows(where == null ? Unfollowed.PREDICATE : Unfollowed.SKIPPED_ROWS)
        : effect(rows, new Predicate(scan.source().name, before), null, null);
  }

  /** An operation has one predicate, so each further table gets an operation of its own. */
  private Effect ofJoin(JoinRun tied, boolean whole) {
    Map<Source, String> conditions =
        mayTakeSnapshot && count == 0 ? null : tied.conditions(count == 0);
    if (conditions == null) {
      return onlyRows(Unfollowed.JOIN);
    }
    if (!whole) {
      Scope.Field sortedBy = plan.cut.sortedBy();
      JoinPlan.Member first = requireNonNull(plan.join).members().get(0);
      String before =
          tied.isOneToOne()
                  && !first.optional()
                  && sortedBy != null
                  && sortedBy.source() == first.source()
              ? plan.cut.before(requireNonNull(conditions.get(first.source())), lastSortValue)
              : null;
      if (before == null) {
        return onlyRows(Unfollowed.SKIPPED_ROWS);
      }
      conditions.put(first.source(), before);
    }
    List<Row> rest = new ArrayList<>(rows);
    List<Effect> further = new ArrayList<>();
    List<Source> tables = List.copyOf(conditions.keySet());
    for (Source source : tables.stream().skip(1).toList()) {
      List<Row> its = rows.stream().filter(row -> row.table().equals(source.name)).toList();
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
    String qualifier = PredicateText.qualifier(table);
    String wholeTable = qualifier + "table = '" + table.replace("'", "''") + "'";
    if (plan.mayJump) {
      // It locks no range for certain. Without this, its predicate would be taken for its lock.
      return wholeTable + " AND 1 = 0";
    }
    boolean locksTable =
        scan.scansTable()
            && tableWasRead
            && !plan.mayNotLockRows
            && !scan.source().table.is(Relation.Trait.PARTITIONED);
    return locksTable ? wholeTable : scan.where().text(slots, qualifier);
  }

  private Effect onlyRows(@Nullable Unfollowed why) {
    return effect(rows, null, null, why);
  }

  private Effect effect(
      List<Row> read,
      @Nullable Predicate predicate,
      @Nullable String predicateLock,
      @Nullable Unfollowed why) {
    return new Effect(
        OperationType.SELECT,
        List.copyOf(read),
        List.of(),
        lock,
        predicate,
        predicateLock,
        plan.unfollowed != null ? plan.unfollowed : lostRows != null ? lostRows : why,
        plan.reach().tables());
  }
}
