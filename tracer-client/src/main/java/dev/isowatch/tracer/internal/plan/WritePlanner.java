package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.Write;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Plans an INSERT, UPDATE, DELETE or upsert. */
final class WritePlanner {
  private final Planner planner;
  private final Dialect dialect;
  private final Scope scope;
  private final Span statement;
  private final Write write;
  private final Source target;
  private final Relation table;

  WritePlanner(Planner planner, Scope scope, Span statement) throws NotUnderstood {
    this.planner = planner;
    this.dialect = planner.dialect;
    this.scope = scope;
    this.statement = statement;
    this.write = Write.parse(statement);
    this.target = scope.add(write.table());
    this.table = target.table;
  }

  Plan plan() throws NotUnderstood {
    if (table.kind() == Relation.Kind.VIEW || table.is(Relation.Trait.REWRITES_WRITES)) {
      throw new NotUnderstood(Unfollowed.VIEW);
    }
    if (!target.isTraced()) {
      throw new NotUnderstood(Unfollowed.UNTRACED_TABLE);
    }
    // H2 can put a write inside a query.
    require(dialect != Dialect.H2 || !statement.has("table", "("), Unfollowed.SYNTAX);
    require(!target.isKeyless() || write.onConflict() == Write.OnConflict.FAIL, Unfollowed.KEYLESS);
    List<Operand[]> tuples = tuples();
    List<WritePlan.Assignment> sets = sets(tuples);
    Set<Column> changed = changedColumns(sets);
    require(
        write.onConflict() == Write.OnConflict.REPLACE
            || target.isKeyless()
            || Collections.disjoint(changed, table.key()),
        Unfollowed.KEY_CHANGE);
    boolean onTheKey = conflictsOnTheKey();
    // Through another unique index, REPLACE deletes rows that nothing shows.
    require(
        onTheKey
            || (write.onConflict() != Write.OnConflict.REPLACE
                && write.onConflict() != Write.OnConflict.MERGE),
        Unfollowed.ROWS_UNKNOWN);
    Body own = Body.of(statement);
    Body calls = own.keeping(action -> action.kind() == Action.Kind.CALL).and(follows(changed));
    Body besides = calls.and(own.keeping(action -> action.kind() == Action.Kind.READ));
    Reach reach = planner.reach(besides);
    Unfollowed unfollowed =
        !reach.tables().isEmpty() || planner.reach(calls).reads() ? Unfollowed.SIDE_EFFECT : null;
    Where where =
        write.kind() == Write.Kind.INSERT
            ? null
            : new Where(table, new ConditionReader(scope, target, dialect).read(write.where()));
    return new WritePlan(
        target,
        write,
        tuples,
        sets,
        changed,
        scope.mentioned(target, write.whereSpan()),
        where,
        onTheKey,
        new WritePlan.Besides(
            reach,
            unfollowed,
            !reach.tables().equals(Reach.ALL_TABLES) && planner.catalog.onlyDeletes(besides),
            subqueries()),
        new WriteRewrites(
            planner.session, scope, target, write, statement, changed, namedColumns(sets)),
        write.returning() == null ? null : new SelectList(scope, write.returning()));
  }

  private Subqueries subqueries() throws NotUnderstood {
    Span query = write.query();
    int count = QueryPlanner.countSubqueries(statement) + (write.readsOtherRows() ? 1 : 0);
    Subqueries subqueries = new Subqueries(planner, statement, count);
    subqueries.addGuards(write.where());
    if (count == 0
        || write.kind() != Write.Kind.INSERT
        || write.onConflict() != Write.OnConflict.FAIL
        || !table.setByTriggers().isEmpty()
        || planner.session.is(SessionState.Mode.CLIPS_VALUES)) {
      return subqueries;
    }
    List<Column> columns = insertedColumns();
    for (int i = 0; write.tuples().size() == 1 && i < write.tuples().get(0).size(); i++) {
      if (write.tuples().get(0).get(i) instanceof Expression.Subquery value) {
        subqueries.addNumbering(value.query(), 0, columns.get(i));
      }
    }
    for (int i = 0; query != null && write.readsOtherRows() && i < columns.size(); i++) {
      subqueries.addNumbering(query, i, columns.get(i));
    }
    return subqueries;
  }

  private Body follows(Set<Column> changed) {
    Body body = Body.NOTHING;
    for (Action.Kind kind : kinds()) {
      body = body.and(table.follows(kind));
    }
    boolean replaces = write.onConflict() == Write.OnConflict.REPLACE;
    return replaces || !Collections.disjoint(changed, table.referenced())
        ? body.and(table.onReferencedChange())
        : body;
  }

  /** What it may do to a row. */
  private List<Action.Kind> kinds() {
    if (write.kind() != Write.Kind.INSERT) {
      return List.of(write.kind() == Write.Kind.UPDATE ? Action.Kind.UPDATE : Action.Kind.DELETE);
    }
    return switch (write.onConflict()) {
      case FAIL, SKIP, IGNORE -> List.of(Action.Kind.INSERT);
      case UPDATE, MERGE -> List.of(Action.Kind.INSERT, Action.Kind.UPDATE);
      case REPLACE -> List.of(Action.Kind.INSERT, Action.Kind.DELETE);
    };
  }

  /** The columns that may change in a row that was there before. */
  private Set<Column> changedColumns(List<WritePlan.Assignment> sets) {
    Set<Column> changed = new HashSet<>();
    sets.forEach(each -> changed.add(each.column()));
    if (kinds().contains(Action.Kind.UPDATE)) {
      changed.addAll(table.setByTriggers().getOrDefault(Action.Kind.UPDATE, Set.of()));
      table.columns().stream()
          .filter(
              column ->
                  column.is(Column.Trait.GENERATED) || column.is(Column.Trait.CHANGES_ON_UPDATE))
          .forEach(changed::add);
    }
    return changed;
  }

  /** Whether an insert can conflict only with the row that has its key, as the trace spells it. */
  private boolean conflictsOnTheKey() throws NotUnderstood {
    if (table.key().stream().anyMatch(column -> column.collation() == Collation.UNKNOWN)) {
      return false;
    }
    if (write.conflictColumns().isEmpty()) {
      return !table.hasOtherUniqueIndex();
    }
    // Another index on the same columns may compare them in another way.
    Set<Column> key = Set.copyOf(table.key());
    return Set.copyOf(columns(write.conflictColumns())).equals(key)
        && table.indexes().stream()
            .noneMatch(index -> index.unique() && index.columns().equals(key));
  }

  /** For each row of VALUES, what it gives the columns, by position; null for one left out. */
  private List<Operand[]> tuples() throws NotUnderstood {
    List<Column> columns = insertedColumns();
    List<Operand[]> tuples = new ArrayList<>();
    for (List<Expression> tuple : write.tuples()) {
      require(tuple.size() == columns.size() || tuple.isEmpty(), Unfollowed.SYNTAX);
      Operand[] operands = new Operand[table.columns().size()];
      for (int i = 0; i < tuple.size(); i++) {
        int position = columns.get(i).position();
        require(operands[position] == null, Unfollowed.SYNTAX);
        operands[position] =
            tuple.get(i) == Expression.Keyword.DEFAULT
                ? null
                : Operand.of(tuple.get(i)).at(planner.session.zone());
      }
      tuples.add(operands);
    }
    return tuples;
  }

  private List<Column> insertedColumns() throws NotUnderstood {
    List<Name> names = write.columns();
    if (names != null || write.kind() != Write.Kind.INSERT) {
      return columns(Objects.requireNonNullElse(names, List.of()));
    }
    List<Column> visible =
        table.columns().stream().filter(column -> !column.is(Column.Trait.INVISIBLE)).toList();
    // PostgreSQL lets a row end early.
    int given = write.tuples().isEmpty() ? visible.size() : write.tuples().get(0).size();
    return dialect == Dialect.POSTGRESQL && given < visible.size()
        ? visible.subList(0, given)
        : visible;
  }

  /** The columns that the statement itself needs to exist. */
  private Set<Column> namedColumns(List<WritePlan.Assignment> sets) throws NotUnderstood {
    Set<Column> named = new HashSet<>(target.isKeyless() ? List.of() : table.key());
    named.addAll(columns(Objects.requireNonNullElse(write.columns(), List.of())));
    sets.forEach(each -> named.add(each.column()));
    return named;
  }

  private List<WritePlan.Assignment> sets(List<Operand[]> tuples) throws NotUnderstood {
    if (write.onConflict() == Write.OnConflict.REPLACE
        || write.onConflict() == Write.OnConflict.MERGE) {
      boolean replaces = write.onConflict() == Write.OnConflict.REPLACE;
      require(!tuples.isEmpty(), Unfollowed.ROWS_UNKNOWN);
      return (replaces ? table.columns() : insertedColumns())
          .stream()
              .filter(column -> replaces || !table.key().contains(column))
              .map(
                  column ->
                      new WritePlan.Assignment(column, Operand.UNKNOWN, WritePlan.How.AS_INSERTED))
              .toList();
    }
    Map<Column, WritePlan.Assignment> sets = new LinkedHashMap<>();
    for (Write.Assignment each : write.sets()) {
      // In PostgreSQL a dot here would pick a field of a column.
      require(dialect != Dialect.POSTGRESQL || each.column().partCount() == 1, Unfollowed.SYNTAX);
      Column column = columns(List.of(each.column())).get(0);
      sets.put(
          column,
          assignment(column, sets.containsKey(column) ? Expression.Keyword.UNKNOWN : each.value()));
    }
    return List.copyOf(sets.values());
  }

  private WritePlan.Assignment assignment(Column column, Expression value) {
    if (value instanceof Expression.Arithmetic sum
        && column.type() instanceof NumberType
        && !planner.session.is(SessionState.Mode.CLIPS_VALUES)
        && is(column, sum.left())
        && (sum.operator().equals("+") || sum.operator().equals("-"))) {
      Operand amount = Operand.of(sum.right());
      return new WritePlan.Assignment(
          column, sum.operator().equals("+") ? amount : amount.negate(), WritePlan.How.ADD);
    }
    boolean asInserted =
        write.onConflict() == Write.OnConflict.UPDATE
            && (dialect.isMySql()
                ? value instanceof Expression.Call call
                    && (call.function().equals("values") || call.function().equals("value"))
                    && is(column, call.argument())
                : value instanceof Expression.Reference reference
                    && reference.name().partCount() == 2
                    && reference.name().span().get(0).text().equals("excluded")
                    && reference.name().last().equals(column.name()));
    return new WritePlan.Assignment(
        column,
        Operand.of(value).at(planner.session.zone()),
        asInserted ? WritePlan.How.AS_INSERTED : WritePlan.How.SET);
  }

  private boolean is(Column column, Expression expression) {
    Scope.Field field = scope.field(expression);
    return field != null && field.column().equals(column);
  }

  private List<Column> columns(List<Name> names) throws NotUnderstood {
    List<Column> columns = new ArrayList<>();
    for (Name name : names) {
      Scope.Field field = scope.field(name);
      if (field == null) {
        scope.missingTable = table.name().toLowerCase(Locale.ROOT); // the column may be new
        throw new NotUnderstood(Unfollowed.SYNTAX);
      }
      columns.add(field.column());
    }
    return columns;
  }

  private static void require(boolean understood, Unfollowed otherwise) throws NotUnderstood {
    if (!understood) {
      throw new NotUnderstood(otherwise);
    }
  }
}
