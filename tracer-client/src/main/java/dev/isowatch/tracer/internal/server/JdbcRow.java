package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import org.jspecify.annotations.Nullable;

/** The current row of a JDBC result. It never moves the result, and never throws. */
public record JdbcRow(ResultSet result, Dialect dialect) implements ResultRow {
  private static final ColumnType BIT = SimpleType.of(SimpleType.Kind.BIT);

  @Override
  public Value value(Output output) {
    ColumnType type = output.column().type();
    try {
      if (output.asText()) {
        String text = result.getString(output.index());
        return text == null ? Value.NULL : type.parsed(text);
      }
      Object fetched = fetch(type, output.index());
      if (fetched != null) {
        return type.fetched(fetched);
      }
      // MySQL's drivers can give null for a date of zeros.
      boolean zeros =
          type instanceof TimeType && dialect.isMySql() && result.getString(output.index()) != null;
      return zeros ? Value.UNKNOWN : Value.NULL;
    } catch (SQLException | RuntimeException e) {
      return Value.UNKNOWN;
    }
  }

  @Override
  public @Nullable String text(int index) {
    try {
      return result.getString(index);
    } catch (SQLException | RuntimeException e) {
      return null;
    }
  }

  private @Nullable Object fetch(ColumnType type, int index) throws SQLException {
    if (type instanceof TimeType time) {
      return switch (time.form()) {
        case DATE -> result.getObject(index, LocalDate.class);
        case LOCAL -> result.getObject(index, LocalDateTime.class);
        case INSTANT -> result.getObject(index, OffsetDateTime.class);
        case SESSION -> Value.UNKNOWN;
      };
    }
    if (type.equals(BIT)) {
      return result.getBytes(index);
    }
    Object fetched = result.getObject(index);
    // MySQL's drivers take TINYINT(1) for a boolean, whatever it holds.
    return fetched instanceof Boolean && type instanceof NumberType
        ? (Object) result.getLong(index)
        : fetched;
  }
}
