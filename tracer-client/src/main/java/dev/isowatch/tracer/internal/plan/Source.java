package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.TableReference;

/** A table as one statement uses it. A table that is joined to itself is two sources. */
final class Source {
  final Relation table;
  final TableReference reference;

  /** The table's name in the trace. */
  final String name;

  /** The role may read all its columns, so the tracer can add some to a statement. */
  final boolean readable;

  final boolean rowSecured;

  Source(Relation table, TableReference reference, String name, SessionState.Rights rights) {
    this.table = table;
    this.reference = reference;
    this.name = name;
    this.readable = !rights.partlyReadable().contains(table.schema() + "." + table.name());
    this.rowSecured = rights.rowSecured().contains(table.schema() + "." + table.name());
  }

  boolean isTraced() {
    return table.kind() == Relation.Kind.TRACED;
  }

  /** What qualifies its columns in SQL. */
  String label() {
    return reference.label().span().sql();
  }
}
