package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.PackedRows;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A hidden aggregate that shows one table's rows behind a count or a sum: their keys and values in
 * one text. It follows a hidden count of them. The server bounds that text, and a query whose rows
 * have once been too many is left alone from then on.
 */
final class RowsBehind {
  private static final int MOST_ROWS = 1000;

  /** PostgreSQL cannot bound an aggregate, so the size of the table must. */
  private static final int LARGEST_TABLE_BYTES = 256 * 1024;

  /**
   * MariaDB warns when GROUP_CONCAT passes {@code group_concat_max_len}, which is at least this.
   */
  private static final int LONGEST_TEXT = 1_000_000;

  /** In hexadecimal, the most that one number or time takes, and one text. */
  private static final int LONGEST_FIELD = 2 * 70;

  private static final int LONGEST_TEXT_FIELD = 2 * 4 * (Value.LONGEST_TEXT + 1);

  final String sql;
  private final Dialect dialect;
  private final Relation table;
  private final List<Column> columns;
  private final int countAt;
  private final int index;
  private volatile boolean tooMany;

  /**
   * The result has no more rows behind it than {@code finest} has. {@code countAt} and {@code
   * index} are places in it, from 1.
   */
  RowsBehind(
      Dialect dialect, Source source, Set<Column> used, Relation finest, int countAt, int index) {
    this.dialect = dialect;
    this.table = source.table;
    this.countAt = countAt;
    this.index = index;
    this.columns =
        table.columns().stream()
            .filter(
                column ->
                    table.key().contains(column) || (used.contains(column) && isShort(column)))
            .toList();
    this.sql = dialect == Dialect.POSTGRESQL ? records(source, finest) : hex(source);
  }

  private static boolean isShort(Column column) {
    if (column.type() instanceof TextType text) {
      return text.form() == TextType.Form.ENUMERATION || text.size() <= 2 * Value.LONGEST_TEXT;
    }
    return column.isReadable()
        && !(column.type() instanceof SimpleType simple && simple.kind() == SimpleType.Kind.BINARY);
  }

  private String records(Source source, Relation finest) {
    String row =
        columns.stream()
            .map(column -> source.label() + "." + dialect.quote(column.name()))
            .collect(Collectors.joining(", ", "ROW(", ")"));
    String name = dialect.quote(finest.schema()) + "." + dialect.quote(finest.name());
    return "pg_catalog.string_agg("
        + Output.castToText(row)
        + ", '') FILTER (WHERE (SELECT pg_catalog.pg_relation_size(pg_catalog.to_regclass(E'"
        + name.replace("\\", "\\\\").replace("'", "''")
        + "'))) <= "
        + LARGEST_TABLE_BYTES
        + ")";
  }

  private String hex(Source source) {
    int longestRow =
        columns.stream()
            .mapToInt(
                column ->
                    1
                        + (column.type() instanceof NumberType || column.type() instanceof TimeType
                            ? LONGEST_FIELD
                            : LONGEST_TEXT_FIELD))
            .sum();
    return "GROUP_CONCAT("
        + PackedRows.hexFields(source.label() + ".", columns)
        + ", ';' SEPARATOR '' LIMIT "
        + Math.max(1, Math.min(MOST_ROWS, LONGEST_TEXT / longestRow))
        + ")";
  }

  boolean isWorthAsking() {
    return !tooMany;
  }

  /** The rows behind one row of the result; null if it does not show them all. */
  @Nullable List<@Nullable Value[]> read(ResultRow result) {
    String text = Objects.requireNonNullElse(result.text(index), "");
    List<@Nullable Value[]> rows =
        dialect == Dialect.POSTGRESQL
            ? PackedRows.ofRecords(text, table, columns)
            : PackedRows.ofHex(text, table, columns);
    if (rows == null
        || rows.size() > MOST_ROWS
        || !Integer.toString(rows.size()).equals(result.text(countAt))) {
      tooMany = true;
      return null;
    }
    return rows;
  }
}
