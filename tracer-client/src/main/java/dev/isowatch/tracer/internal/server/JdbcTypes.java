package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.Types;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** The types of a server that the tracer knows only through JDBC's metadata. */
final class JdbcTypes {
  private static final Pattern INTEGER =
      Pattern.compile("(tiny|small|medium|big)?(int|integer|serial)[248]?( unsigned)?");
  private static final int MOST_DIGITS = 100;

  private JdbcTypes() {}

  /** {@code looseText} says that the table names a collation somewhere. */
  static ColumnType of(
      Dialect dialect, String declared, int jdbcType, int size, int scale, boolean looseText) {
    String name = declared.toLowerCase(Locale.ROOT).replaceAll("\\(.*\\)", "").strip();
    boolean embedded =
        dialect == Dialect.H2 || dialect == Dialect.DERBY || dialect == Dialect.SQLITE;
    Collation collation =
        looseText || name.contains("ignorecase")
            ? Collation.UNKNOWN
            : dialect == Dialect.DERBY ? Collation.EXACT_PADDED : Collation.EXACT;
    if (dialect == Dialect.SQLITE) {
      // Its other affinities convert values in ways that depend on the value.
      if (name.contains("int")) {
        return NumberType.integer(dialect, Long.SIZE, false);
      }
      return name.contains("char") || name.contains("text")
          ? new TextType(
              TextType.Form.VARYING,
              Integer.MAX_VALUE,
              collation,
              TextType.Repertoire.UNICODE,
              true,
              null)
          : SimpleType.OPAQUE;
    }
    if (INTEGER.matcher(name).matches() && jdbcType != Types.BIT && jdbcType != Types.BOOLEAN) {
      int bits =
          switch (jdbcType) {
            case Types.TINYINT -> Byte.SIZE;
            case Types.SMALLINT -> Short.SIZE;
            case Types.BIGINT -> Long.SIZE;
            default -> name.startsWith("medium") ? 24 : Integer.SIZE;
          };
      return NumberType.integer(dialect, bits, name.contains("unsigned"));
    }
    if (Set.of("decimal", "numeric", "number").contains(name)) {
      return NumberType.decimal(
          dialect, size <= 0 ? MOST_DIGITS : Math.min(size, MOST_DIGITS), scale, false);
    }
    if (!embedded) {
      return SimpleType.OPAQUE;
    }
    boolean hasJavaTime = dialect == Dialect.H2;
    return switch (name) {
      case "double", "double precision" -> SimpleType.of(SimpleType.Kind.DOUBLE);
      case "varchar", "character varying", "varchar_ignorecase" ->
          new TextType(
              TextType.Form.VARYING,
              size,
              collation,
              TextType.Repertoire.UNICODE,
              "I".toLowerCase(Locale.getDefault()).equals("i"),
              null);
      case "char", "character" ->
          jdbcType == Types.CHAR
              ? new TextType(
                  TextType.Form.FIXED, size, collation, TextType.Repertoire.UNICODE, false, null)
              : SimpleType.OPAQUE;
      case "boolean" -> SimpleType.of(SimpleType.Kind.BOOLEAN);
      case "uuid" -> SimpleType.of(SimpleType.Kind.UUID);
      case "binary varying" -> new SimpleType(SimpleType.Kind.BINARY, size);
      case "date" -> hasJavaTime ? new TimeType(TimeType.Form.DATE, 0) : SimpleType.OPAQUE;
      case "timestamp" ->
          hasJavaTime ? new TimeType(TimeType.Form.LOCAL, scale) : SimpleType.OPAQUE;
      case "timestamp with time zone" ->
          hasJavaTime ? new TimeType(TimeType.Form.INSTANT, scale) : SimpleType.OPAQUE;
      default -> SimpleType.OPAQUE;
    };
  }
}
