package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.rows.RowShape;
import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Write;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How to tell which rows an INSERT, UPDATE or DELETE wrote. */
public final class WritePlan implements Plan {
  /**
   * A column gets a value, or has one added to it; or in an upsert gets what was to be inserted.
   */
  record Assignment(Column column, Operand operand, How how) {}

  enum How {
    SET,
    ADD,
    AS_INSERTED
  }

  /**
   * What it does besides writing its own rows.
   *
   * @param unfollowed why the trace does not get that; or null
   * @param onlyDeletes other rows can only be deleted, as by a cascade
   */
  record Besides(
      Reach reach, @Nullable Unfollowed unfollowed, boolean onlyDeletes, Subqueries subqueries) {}

  final Source target;
  final Relation table;
  final Write syntax;

  /** An upsert is an {@code UPDATE} with tuples. */
  final OperationType type;

  /** For each row of VALUES, what it gives the columns, by position; null for one left out. */
  final List<Operand[]> tuples;

  final List<Assignment> sets;

  /** Null unless it is an UPDATE or a DELETE. */
  final @Nullable Where where;

  /** An insert can conflict only with the row that has its key. */
  final boolean onTheKey;

  final Besides besides;

  /** The columns that may change in a row that was there before. */
  final Set<Column> changed;

  /** The columns that triggers may set, whatever the statement gives them. */
  final Set<Column> setByTriggers = new HashSet<>();

  /** A trigger, or row security, may pass over a row without an error. */
  final boolean mayPassOver;

  final RowShape insertedRow;
  final RowShape changedRow;

  /** What an insert has read of a row that made it skip. */
  final RowShape skippedRow;

  /** The columns whose values the trace should have. */
  final List<Column> recorded;

  final WriteRewrites rewrites;

  /** The statement's own RETURNING, or null. */
  final @Nullable SelectList returning;

  WritePlan(
      Source target,
      Write syntax,
      List<Operand[]> tuples,
      List<Assignment> sets,
      Set<Column> changed,
      Set<Column> tested,
      @Nullable Where where,
      boolean onTheKey,
      Besides besides,
      WriteRewrites rewrites,
      @Nullable SelectList returning) {
    this.target = target;
    this.table = target.table;
    this.syntax = syntax;
    this.tuples = tuples;
    this.sets = sets;
    this.where = where;
    this.onTheKey = onTheKey;
    this.besides = besides;
    this.changed = changed;
    this.rewrites = rewrites;
    this.returning = returning;
    this.type =
        syntax.kind() == Write.Kind.DELETE
            ? OperationType.DELETE
            : where == null && !isUpsert() ? OperationType.INSERT : OperationType.UPDATE;
    boolean triggered = false;
    for (Map.Entry<Action.Kind, Set<Column>> trigger : table.setByTriggers().entrySet()) {
      if (trigger.getKey().name().equals(type.name())
          || (isUpsert() && trigger.getKey() == Action.Kind.INSERT)) {
        setByTriggers.addAll(trigger.getValue());
        triggered = true;
      }
    }
    // MySQL's triggers can only stop a write with an error.
    this.mayPassOver = (triggered && !rewrites.dialect.isMySql()) || target.rowSecured;
    List<Column> tracked = table.columns().stream().filter(Column::isTracked).toList();
    this.insertedRow = new RowShape(target.name, tracked);
    this.changedRow = new RowShape(target.name, changed);
    this.skippedRow =
        new RowShape(target.name, Stream.concat(table.key().stream(), tested.stream()).toList());
    this.recorded =
        tracked.stream()
            .filter(
                column ->
                    column.isReadable()
                        && (type == OperationType.INSERT || changed.contains(column)))
            .toList();
  }

  @Override
  public Reach reach() {
    return besides.reach();
  }

  @Override
  public Opaque givenUp(Unfollowed why) {
    Reach reach = reach();
    Reach all =
        new Reach(
            reach.tablesAnd(target.name),
            true,
            reach.risks(),
            reach.temporaries(),
            reach.unreadSchemas());
    return new Opaque(why, Opaque.Kind.ATOMIC, all, null);
  }

  /** Whether the statement has a RETURNING of its own. */
  public boolean returnsRows() {
    return returning != null;
  }

  /** Whether it inserts one row or fails. */
  public boolean insertsOneRow() {
    return type == OperationType.INSERT && tuples.size() == 1 && !maySkip();
  }

  public boolean isInsert() {
    return type == OperationType.INSERT;
  }

  boolean isUpsert() {
    return switch (syntax.onConflict()) {
      case FAIL, SKIP, IGNORE -> false;
      case UPDATE, REPLACE, MERGE -> true;
    };
  }

  /** Whether a row that it names or matches may be left alone. */
  boolean maySkip() {
    return syntax.limited()
        || mayPassOver
        || syntax.onConflict() == Write.OnConflict.SKIP
        || syntax.onConflict() == Write.OnConflict.IGNORE;
  }
}
