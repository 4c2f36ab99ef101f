package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.rows.Circumstances;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.Span;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The queries inside one statement, as reads of their own. What they found follows from the
 * statement's outcome:
 *
 * <pre>
 * UPDATE doctor SET on_call = 0 WHERE id = 1 AND (SELECT count(*) FROM doctor WHERE on_call = 1) > 1
 * </pre>
 *
 * has counted at least two rows if it changes any.
 */
final class Subqueries {
  /**
   * What the statement's outcome proves of its queries. With {@code complete}, nothing else is to
   * be said of them.
   */
  record Reads(List<Effect> effects, boolean complete) {
    static final Reads ALL = new Reads(List.of(), true);
    static final Reads NONE = new Reads(List.of(), false);
  }

  /** A conjunct of WHERE, as a comparison of how many rows match. */
  private record Guard(Subquery query, String operator, Operand bound) {}

  /** An entry of the select list, which is a count or says whether a row matches. */
  private record Entry(Subquery query, int index, boolean negated) {}

  /** An insert's column gets the value of one of the query's entries. */
  private record Numbering(Subquery query, Expression entry, Column column) {}

  private final Planner planner;
  private final int total;
  private final boolean readable;
  private final List<Guard> guards = new ArrayList<>();
  private final List<Entry> entries = new ArrayList<>();
  private final List<Numbering> numberings = new ArrayList<>();
  private final List<Subquery> branches = new ArrayList<>();

  /**
   * Those that are certainly worked out if the statement has a row, to a value that stays unknown.
   */
  private final List<Subquery> sums = new ArrayList<>();

  /** {@code total} is how many the statement has, understood or not. */
  Subqueries(Planner planner, Span statement, int total) {
    this.planner = planner;
    this.total = total;
    // Under WITH, a table's name may stand for a query.
    this.readable =
        (planner.dialect == Dialect.POSTGRESQL || planner.dialect.isMySql())
            && !statement.has("with");
  }

  boolean isEmpty() {
    return total == 0;
  }

  private @Nullable Subquery read(Span text) {
    return readable ? Subquery.of(planner, text) : null;
  }

  private @Nullable Subquery count(Expression expression) {
    Subquery query = expression instanceof Expression.Subquery inner ? read(inner.query()) : null;
    return query != null && query.counts() ? query : null;
  }

  private @Nullable Subquery exists(Expression expression) {
    Subquery query =
        (expression instanceof Expression.Not not ? not.inner() : expression)
                instanceof Expression.Exists test
            ? read(test.query())
            : null;
    return query != null && query.plain() ? query : null;
  }

  void addGuards(Expression where) {
    for (Expression conjunct : isEmpty() ? List.<Expression>of() : where.conjuncts()) {
      Subquery query = exists(conjunct);
      if (query != null) {
        guards.add(
            new Guard(query, conjunct instanceof Expression.Not ? "=" : ">", Operand.constant(0)));
      } else if (conjunct instanceof Expression.Comparison test) {
        addGuard(count(test.left()), test.operator(), test.right());
        addGuard(count(test.right()), ConditionReader.mirrored(test.operator()), test.left());
        test.operands().forEach(this::addSums);
      }
    }
  }

  private void addSums(Expression term) {
    Subquery query = term instanceof Expression.Subquery inner ? read(inner.query()) : null;
    if (query != null && query.sums() && !query.counts()) {
      sums.add(query);
    } else if (term instanceof Expression.Arithmetic) {
      term.operands().forEach(this::addSums);
    }
  }

  private void addGuard(@Nullable Subquery query, String operator, Expression bound) {
    if (query != null) {
      guards.add(new Guard(query, operator, Operand.of(bound)));
    }
  }

  void addEntries(List<Item> items) {
    for (int i = 0; !isEmpty() && i < items.size(); i++) {
      Expression value = items.get(i).computed();
      Subquery query = value instanceof Expression.Subquery ? count(value) : exists(value);
      if (query != null) {
        entries.add(new Entry(query, i + 1, value instanceof Expression.Not));
      } else if (value instanceof Expression.Subquery) {
        addSums(value);
      }
    }
  }

  /** Notes that a column gets the nth entry of a query. */
  void addNumbering(Span text, int nth, Column column) {
    Subquery query = read(text);
    if (query != null
        && nth < query.entries().size()
        && query.entries().get(nth) != Expression.Keyword.UNKNOWN
        && column.type() instanceof NumberType type
        && type.scale() >= 0) {
      numberings.add(new Numbering(query, query.entries().get(nth), column));
    }
  }

  /** Adds one query of a UNION. Returns whether it is understood. */
  boolean addBranch(Span text) {
    Subquery query = read(text);
    return query != null && query.plain() && query.limit() == null && branches.add(query);
  }

  /** What a row of the result shows of the entries, for {@link #ofQuery}. */
  List<String> shownBy(ResultRow row) {
    return entries.stream().map(entry -> String.valueOf(row.text(entry.index()))).toList();
  }

  /** For a query that has given so many rows; with {@code whole}, those were all. */
  Reads ofQuery(Object[] slots, Circumstances now, long count, boolean whole, List<String> shown) {
    LockMode lock = lockOf(now, false);
    if (lock == null) {
      return Reads.NONE;
    }
    List<@Nullable Effect> effects = count > 0 ? guarded(slots, lock) : new ArrayList<>();
    for (int i = 0; i < shown.size(); i++) {
      effects.add(ofEntry(entries.get(i), shown.get(i), slots, lock));
    }
    for (Subquery branch : whole ? branches : List.<Subquery>of()) {
      effects.add(
          branch.counted(
              slots,
              lock,
              0,
              count == 0 ? 0 : Predicate.Unlisted.ANY_NUMBER,
              branch.uses(),
              Unfollowed.SUBQUERY));
    }
    return reads(effects);
  }

  /** For a write that has changed these rows, and at least one. */
  Reads ofWrite(Object[] slots, Circumstances now, List<@Nullable Value[]> rows) {
    LockMode lock = lockOf(now, true);
    if (lock == null) {
      return Reads.NONE;
    }
    List<@Nullable Effect> effects = guarded(slots, lock);
    for (Numbering each : numberings) {
      Value stored = rows.size() == 1 ? rows.get(0)[each.column().position()] : null;
      String number = stored == null ? null : stored.text();
      effects.add(
          number == null
              ? null
              : each.query().nothingBeyond(each.entry(), slots, lock, new BigDecimal(number)));
    }
    // Which row held the greatest value stays unknown.
    return new Reads(reads(effects).effects(), numberings.isEmpty() && reads(effects).complete());
  }

  private Reads reads(List<@Nullable Effect> effects) {
    List<Effect> known = effects.stream().filter(Objects::nonNull).toList();
    return new Reads(known, known.size() == total);
  }

  /**
   * InnoDB reads a write's queries as they are now, and may lock only an index for them. Null if
   * that depends on what is not known.
   */
  private @Nullable LockMode lockOf(Circumstances now, boolean inWrite) {
    if (now.level() == null || now.level() == IsolationLevel.READ_UNCOMMITTED) {
      return null;
    }
    return planner.dialect.isMySql() && (inWrite || now.level() == IsolationLevel.SERIALIZABLE)
        ? LockMode.KEY_SHARE
        : LockMode.NONE;
  }

  private List<@Nullable Effect> guarded(Object[] slots, LockMode lock) {
    List<@Nullable Effect> effects = new ArrayList<>();
    for (Guard guard : guards) {
      BigDecimal bound = Value.exact(guard.bound().in(slots));
      boolean isCount =
          bound != null && bound.scale() == 0 && bound.signum() >= 0 && bound.precision() < 18;
      effects.add(isCount ? compared(guard, requireNonNull(bound).longValue(), slots, lock) : null);
    }
    sums.forEach(
        sum ->
            effects.add(
                sum.counted(
                    slots,
                    lock,
                    0,
                    Predicate.Unlisted.ANY_NUMBER,
                    sum.uses(),
                    Unfollowed.SUBQUERY)));
    return effects;
  }

  private static @Nullable Effect compared(Guard guard, long bound, Object[] slots, LockMode lock) {
    long any = Predicate.Unlisted.ANY_NUMBER;
    return switch (guard.operator()) {
      case "=" -> between(guard.query(), bound, bound, slots, lock);
      case ">" -> between(guard.query(), bound + 1, any, slots, lock);
      case ">=" -> bound == 0 ? null : between(guard.query(), bound, any, slots, lock);
      case "<" -> bound == 0 ? null : between(guard.query(), 0, bound - 1, slots, lock);
      case "<=" -> between(guard.query(), 0, bound, slots, lock);
      default -> bound == 0 ? between(guard.query(), 1, any, slots, lock) : null;
    };
  }

  private static @Nullable Effect ofEntry(
      Entry entry, String shown, Object[] slots, LockMode lock) {
    if (entry.query().counts()) {
      return shown.matches("[0-9]{1,18}")
          ? between(entry.query(), Long.parseLong(shown), Long.parseLong(shown), slots, lock)
          : null;
    }
    boolean yes = Set.of("t", "true", "1").contains(shown);
    if (!yes && !Set.of("f", "false", "0").contains(shown)) {
      return null;
    }
    return yes == entry.negated()
        ? between(entry.query(), 0, 0, slots, lock)
        : between(entry.query(), 1, Predicate.Unlisted.ANY_NUMBER, slots, lock);
  }

  private static @Nullable Effect between(
      Subquery query, long atLeast, long atMost, Object[] slots, LockMode lock) {
    return query.counts() || atMost == 0
        ? query.counted(slots, lock, atLeast, atMost, List.of(), null)
        : query.found(slots, lock);
  }
}
