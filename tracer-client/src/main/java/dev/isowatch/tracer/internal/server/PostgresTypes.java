package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.sql.Dialect;

/** PostgreSQL's types, as far as their values are recorded. */
final class PostgresTypes {
  private static final Dialect DIALECT = Dialect.POSTGRESQL;

  /** A type's modifier counts this header too. */
  private static final int HEADER = 4;

  private static final int MICROSECONDS = 6;
  private static final int ANY_SCALE = 100;
  private static final int ANY_PRECISION = 400;

  private PostgresTypes() {}

  /** A built-in type; {@code modifier} is negative if the column gives no size or precision. */
  static ColumnType builtIn(String name, int modifier, Collation collation, boolean foldsAscii) {
    int size = modifier < 0 ? Integer.MAX_VALUE : modifier - HEADER;
    int places = modifier < 0 ? MICROSECONDS : modifier;
    return switch (name) {
      case "int2" -> NumberType.integer(DIALECT, Short.SIZE, false);
      case "int4" -> NumberType.integer(DIALECT, Integer.SIZE, false);
      case "int8" -> NumberType.integer(DIALECT, Long.SIZE, false);
      // The low 11 bits are the scale, which may be negative.
      case "numeric" ->
          modifier < 0
              ? NumberType.decimal(DIALECT, ANY_PRECISION, ANY_SCALE, false)
              : NumberType.decimal(DIALECT, size >> 16, ((size & 0x7ff) ^ 0x400) - 0x400, false);
      case "text", "varchar" ->
          new TextType(
              TextType.Form.VARYING,
              size,
              collation,
              TextType.Repertoire.UNICODE,
              foldsAscii,
              null);
      case "bpchar" ->
          new TextType(
              TextType.Form.FIXED, size, collation, TextType.Repertoire.UNICODE, foldsAscii, null);
      case "float8" -> SimpleType.of(SimpleType.Kind.DOUBLE);
      case "bool" -> SimpleType.of(SimpleType.Kind.BOOLEAN);
      case "uuid" -> SimpleType.of(SimpleType.Kind.UUID);
      case "bytea" -> SimpleType.of(SimpleType.Kind.BINARY);
      case "date" -> new TimeType(TimeType.Form.DATE, 0);
      case "timestamp" -> new TimeType(TimeType.Form.LOCAL, places);
      case "timestamptz" -> new TimeType(TimeType.Form.INSTANT, places);
      default -> SimpleType.OPAQUE;
    };
  }

  static ColumnType enumeration() {
    return new TextType(
        TextType.Form.ENUMERATION,
        Integer.MAX_VALUE,
        Collation.EXACT,
        TextType.Repertoire.UNICODE,
        false,
        null);
  }
}
