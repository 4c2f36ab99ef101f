package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.PackedRows;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import dev.isowatch.tracer.internal.sql.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * A write that returns its rows.
 *
 * @param before with {@code after}, what goes round the write's text
 * @param wholeRow the result has one column, the whole row as PostgreSQL writes it
 */
record Returning(
    String before, String after, Relation table, List<Output> outputs, boolean wholeRow) {
  /**
   * Null if the server has no such form, or if it would not tell the write's count.
   *
   * @param named the columns without which the statement itself would fail
   */
  static @Nullable Returning of(
      Dialect dialect, Source target, Write write, List<Column> wanted, Set<Column> named) {
    boolean asText = dialect == Dialect.POSTGRESQL;
    List<Output> outputs = new ArrayList<>();
    StringJoiner list = new StringJoiner(", ");
    for (Column column : wanted) {
      outputs.add(new Output(outputs.size() + 1, column, asText));
      String name = dialect.quote(column.name());
      list.add(asText ? Output.castToText(target.label() + "." + name) : name);
    }
    if (asText && !named.containsAll(wanted)) {
      // A migration may drop a column that the application has stopped using. Naming it here would
      // fail the application's transaction.
      String row = Output.castToText("ROW(" + target.label() + ".*)");
      return new Returning("", " RETURNING " + row, target.table, outputs, true);
    }
    boolean deletes = write.kind() == Write.Kind.DELETE;
    if (dialect == Dialect.H2) {
      String before = "SELECT " + list + " FROM " + (deletes ? "OLD" : "FINAL") + " TABLE (";
      return new Returning(before, ")", target.table, outputs, false);
    }
    boolean plainInsert =
        write.kind() == Write.Kind.INSERT && write.onConflict() == Write.OnConflict.FAIL;
    boolean has =
        switch (dialect) {
          case POSTGRESQL -> true;
          case SQLITE -> write.kind() != Write.Kind.INSERT && !write.limited();
          case MARIADB -> deletes || (plainInsert && write.query() == null);
          default -> false;
        };
    return has ? new Returning("", " RETURNING " + list, target.table, outputs, false) : null;
  }

  /**
   * The same for one integer column, in a type of fixed size that no migration changes. Null for
   * another column.
   */
  @Nullable Returning only(Column column, Dialect dialect) {
    String name = dialect.quote(column.name());
    boolean integer = column.typeName().contains("int");
    return integer
        ? new Returning(
            "",
            " RETURNING "
                + (dialect == Dialect.POSTGRESQL ? "CAST(" + name + " AS pg_catalog.int8)" : name),
            table,
            List.of(),
            false)
        : null;
  }

  String sql(SqlText text) {
    Span all = text.all();
    int end = all.get(all.size() - 1).end();
    // Comments around the statement stay, since proxies and logs go by them.
    return before.isEmpty()
        ? text.sql().substring(0, end) + after + text.sql().substring(end)
        : before + all.sql() + after;
  }

  @Nullable Value[] read(ResultRow result) {
    if (wholeRow) {
      List<@Nullable Value[]> rows =
          PackedRows.ofRecords(
              Objects.requireNonNullElse(result.text(1), ""), table, table.columns());
      return rows == null || rows.size() != 1 ? table.newRow() : rows.get(0);
    }
    @Nullable Value[] values = table.newRow();
    outputs.forEach(output -> values[output.column().position()] = result.value(output));
    return values;
  }
}
