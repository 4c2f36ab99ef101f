package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a write's text and values say of its rows, before the server has answered. */
final class StatedRows {
  private final WritePlan plan;
  private final Relation table;
  private final Object[] slots;

  StatedRows(WritePlan plan, Object[] slots) {
    this.plan = plan;
    this.table = plan.table;
    this.slots = slots;
  }

  /** The rows that it writes if it writes all that it names; null if it does not name them. */
  @Nullable List<@Nullable Value[]> all() {
    return plan.where != null ? namedRows(plan.where) : plan.tuples.isEmpty() ? null : tupleRows();
  }

  @Nullable Column generatedKey() {
    if (plan.tuples.size() != 1) {
      return null;
    }
    @Nullable Value[] row = inserted(plan.tuples.get(0));
    List<Column> unknown =
        table.key().stream()
            .filter(column -> requireNonNull(row[column.position()]).text() == null)
            .toList();
    if (unknown.size() != 1
        || !unknown.get(0).is(Column.Trait.COUNTER)
        || plan.setByTriggers.contains(unknown.get(0))) {
      return null;
    }
    Operand given = plan.tuples.get(0)[unknown.get(0).position()];
    return given == null || given.in(slots).equals(Value.NULL) ? unknown.get(0) : null;
  }

  private @Nullable List<@Nullable Value[]> namedRows(Where where) {
    @Nullable Value[] one = where.keyValues(slots);
    List<@Nullable Value[]> rows =
        one != null ? List.<@Nullable Value[]>of(one) : where.candidates(slots);
    for (int i = 0; rows != null && i < rows.size(); i++) {
      withSets(rows.get(i));
    }
    return rows;
  }

  /** Gives a row what the statement sets. */
  @Nullable Value[] withSets(@Nullable Value[] values) {
    for (WritePlan.Assignment each : plan.sets) {
      Column column = each.column();
      Object bound = each.operand().in(slots, column);
      values[column.position()] =
          plan.setByTriggers.contains(column)
              ? Value.UNKNOWN
              : each.how() == WritePlan.How.ADD
                  ? ((NumberType) column.type()).added(bound)
                  : column.stored(bound);
    }
    return values;
  }

  private List<@Nullable Value[]> tupleRows() {
    List<@Nullable Value[]> rows = new ArrayList<>(plan.tuples.size());
    for (Operand[] tuple : plan.tuples) {
      rows.add(plan.isUpsert() ? eitherWay(inserted(tuple)) : inserted(tuple));
    }
    return rows;
  }

  @Nullable Value[] inserted(Operand[] tuple) {
    @Nullable Value[] values = table.newRow();
    for (Column column : table.columns()) {
      Operand given = tuple[column.position()];
      values[column.position()] =
          plan.setByTriggers.contains(column)
              ? Value.UNKNOWN
              : given == null ? column.omitted() : column.stored(given.in(slots, column));
    }
    return values;
  }

  /** What holds of an upsert's row whether it was inserted or updated. */
  private @Nullable Value[] eitherWay(@Nullable Value[] inserted) {
    @Nullable Value[] values = table.newRow();
    table.key().forEach(column -> values[column.position()] = inserted[column.position()]);
    for (WritePlan.Assignment each : plan.sets) {
      Column column = each.column();
      Value value = requireNonNull(inserted[column.position()]);
      boolean same =
          each.how() == WritePlan.How.AS_INSERTED
              || (each.how() == WritePlan.How.SET
                  && value.equals(column.stored(each.operand().in(slots, column))));
      values[column.position()] = same ? value : Value.UNKNOWN;
    }
    return values;
  }
}
