package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.TableReference;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A table as one statement uses it. A table that is joined to itself is two sources. */
final class Source {
  final Relation table;
  final TableReference reference;

  /** The table's name in the trace. */
  final String name;

  /** The role may read all its columns, so the tracer can add some to a statement. */
  final boolean readable;

  final boolean rowSecured;

  /** What lies between the statement and the table, if it reads that through a view or a query. */
  final @Nullable Lens lens;

  Source(
      Relation table,
      TableReference reference,
      String name,
      SessionState.Rights rights,
      @Nullable Lens lens) {
    this.lens = lens;
    this.table = table;
    this.reference = reference;
    this.name = name;
    this.readable = !rights.partlyReadable().contains(table.schema() + "." + table.name());
    this.rowSecured = rights.rowSecured().contains(table.schema() + "." + table.name());
  }

  /** The columns that a star stands for, in their order. */
  List<Column> starred() {
    return lens != null
        ? List.copyOf(lens.columns().values())
        : table.columns().stream().filter(column -> !column.is(Column.Trait.INVISIBLE)).toList();
  }

  /** Whether the tracer can add these columns to the statement, by their own names. */
  boolean mayName(Collection<Column> columns) {
    return readable
        && (lens == null
            || columns.stream()
                .allMatch(column -> column.equals(lens.columns().get(column.name()))));
  }

  boolean isKeyless() {
    return table.is(Relation.Trait.KEYLESS);
  }

  boolean isTraced() {
    return table.kind() == Relation.Kind.TRACED;
  }

  /** What qualifies its columns in SQL. */
  String label() {
    return reference.label().span().sql();
  }
}
