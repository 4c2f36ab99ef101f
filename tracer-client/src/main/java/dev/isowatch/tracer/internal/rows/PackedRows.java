package dev.isowatch.tracer.internal.rows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The two ways in which the tracer has a server put several rows into one text. */
public final class PackedRows {
  private static final String NULL = "N";

  private PackedRows() {}

  /** MariaDB's expressions for one row: its values in hexadecimal, with commas between them. */
  public static String hexFields(String qualifier, List<Column> columns) {
    StringJoiner fields = new StringJoiner(", ',', ");
    for (Column column : columns) {
      String name = qualifier + Dialect.MARIADB.quote(column.name());
      String value = isBinary(column) ? name : "CAST(" + name + " AS CHAR CHARACTER SET utf8mb4)";
      fields.add(
          "IFNULL(HEX(LEFT(" + value + ", " + (Value.LONGEST_TEXT + 1) + ")), '" + NULL + "')");
    }
    return fields.toString();
  }

  /** Reads rows of {@link #hexFields}, each ended by a semicolon. Null if they are not such. */
  public static @Nullable List<@Nullable Value[]> ofHex(
      String text, Relation table, List<Column> columns) {
    List<@Nullable Value[]> rows = new ArrayList<>();
    String[] entries = text.split(";", -1);
    for (int i = 0; i < entries.length - 1; i++) {
      String[] fields = entries[i].split(",", -1);
      if (fields.length != columns.size()) {
        return null;
      }
      @Nullable Value[] values = table.newRow();
      for (int nth = 0; nth < fields.length; nth++) {
        values[columns.get(nth).position()] = ofHex(fields[nth], columns.get(nth));
      }
      rows.add(values);
    }
    return rows;
  }

  private static Value ofHex(String field, Column column) {
    if (field.equals(NULL)) {
      return Value.NULL;
    }
    byte[] bytes = HexFormat.of().parseHex(field);
    if (isBinary(column)) {
      return bytes.length > Value.LONGEST_TEXT ? Value.UNKNOWN : column.type().fetched(bytes);
    }
    String text = new String(bytes, UTF_8);
    return text.length() > Value.LONGEST_TEXT ? Value.UNKNOWN : column.type().parsed(text);
  }

  private static boolean isBinary(Column column) {
    return column.type() instanceof SimpleType simple
        && (simple.kind() == SimpleType.Kind.BINARY
            || simple.kind() == SimpleType.Kind.FIXED_BINARY
            || simple.kind() == SimpleType.Kind.BIT);
  }

  /**
   * Reads PostgreSQL's records, such as {@code (1,"a ""b""",)(2,c,)}, where nothing at all stands
   * for NULL. Null if they have other columns than these.
   */
  public static @Nullable List<@Nullable Value[]> ofRecords(
      String text, Relation table, List<Column> columns) {
    List<@Nullable Value[]> rows = new ArrayList<>();
    List<@Nullable String> fields = new ArrayList<>();
    StringBuilder field = new StringBuilder();
    boolean quoted = false;
    int start = 1;
    for (int at = 1; at < text.length(); at++) {
      char c = text.charAt(at);
      if (!quoted && (c == ',' || c == ')')) {
        fields.add(at == start ? null : field.toString());
        field.setLength(0);
        if (c == ')') {
          if (fields.size() != columns.size()) {
            return null;
          }
          rows.add(ofFields(fields, table, columns));
          fields.clear();
          at++;
        }
        start = at + 1;
      } else if (at + 1 < text.length() && (c == '\\' || (quoted && text.startsWith("\"\"", at)))) {
        field.append(text.charAt(++at));
      } else if (c == '"') {
        quoted = !quoted;
      } else {
        field.append(c);
      }
    }
    return rows;
  }

  private static @Nullable Value[] ofFields(
      List<@Nullable String> fields, Relation table, List<Column> columns) {
    @Nullable Value[] values = table.newRow();
    for (int nth = 0; nth < columns.size(); nth++) {
      Column column = columns.get(nth);
      String field = fields.get(nth);
      values[column.position()] =
          !column.isTracked()
              ? Value.UNKNOWN
              : field == null ? Value.NULL : column.type().parsed(field);
    }
    return values;
  }
}
