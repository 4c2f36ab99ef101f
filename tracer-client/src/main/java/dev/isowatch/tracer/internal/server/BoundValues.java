package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.temporal.ChronoField;
import java.util.Calendar;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a driver sends for a call of one of {@code PreparedStatement}'s setters. */
public record BoundValues(Dialect dialect, RealDriver.Vendor vendor) {
  private static final Set<String> PLAIN_SETTERS =
      Set.of(
          "setInt",
          "setLong",
          "setShort",
          "setByte",
          "setBigDecimal",
          "setString",
          "setNString",
          "setBoolean",
          "setDouble",
          "setBytes",
          "setDate",
          "setTimestamp",
          "setObject");

  /** Java's two time APIs disagree on some zones' offsets before this year. */
  private static final int FIRST_SURE_YEAR = 1970;

  /** The value as column types take it, {@link Value#NULL}, or {@link Value#UNKNOWN}. */
  public Object of(String setter, @Nullable Object[] arguments) {
    Object value = arguments[1];
    if (value == null || setter.equals("setNull")) {
      return Value.NULL;
    }
    if (arguments.length == 3
        && setter.equals("setTimestamp")
        && arguments[2] instanceof Calendar calendar) {
      return untyped((Timestamp) value, calendar.getTimeZone().toZoneId());
    }
    boolean plain =
        arguments.length == 2
            ? PLAIN_SETTERS.contains(setter)
            : arguments.length == 3
                && setter.equals("setObject")
                && arguments[2] instanceof Integer type
                && hasType(value, type);
    return plain ? sent(value) : Value.UNKNOWN;
  }

  /** Whether a value is of a JDBC type already, so that the driver does not convert it. */
  private boolean hasType(Object value, int type) {
    return switch (type) {
      case Types.VARCHAR, Types.LONGVARCHAR -> value instanceof String;
      case Types.CHAR -> value instanceof String text && !text.endsWith(" ");
      case Types.INTEGER -> value instanceof Integer;
      case Types.BIGINT, Types.NUMERIC, Types.DECIMAL ->
          value instanceof Integer || value instanceof Long;
      case Types.BOOLEAN -> value instanceof Boolean;
      case Types.DATE -> value instanceof LocalDate;
      case Types.TIMESTAMP -> value instanceof LocalDateTime;
      case Types.TIMESTAMP_WITH_TIMEZONE -> value instanceof OffsetDateTime;
      case Types.OTHER ->
          dialect == Dialect.POSTGRESQL
              && (value instanceof String || value instanceof java.util.UUID);
      default -> false;
    };
  }

  private Object sent(Object value) {
    if (value instanceof Timestamp time) {
      return dialect == Dialect.H2 ? time.toLocalDateTime() : untyped(time, ZoneId.systemDefault());
    }
    if (value instanceof java.sql.Date date) {
      return date.toLocalDate();
    }
    // MySQL's driver serializes a UUID as a Java object, and sends MariaDB no fractions of a
    // second.
    boolean altered =
        vendor == RealDriver.Vendor.MYSQL
            && (value instanceof java.util.UUID
                || (value instanceof LocalDateTime time
                    && time.get(ChronoField.NANO_OF_SECOND) != 0));
    return altered ? Value.UNKNOWN : value;
  }

  /**
   * Only pgjdbc is known to send a timestamp as it is. The others may move it to the server's zone.
   */
  private Object untyped(Timestamp time, ZoneId zone) {
    if (vendor != RealDriver.Vendor.POSTGRESQL || time.getClass() != Timestamp.class) {
      return Value.UNKNOWN;
    }
    OffsetDateTime zoned = time.toInstant().atZone(zone).toOffsetDateTime();
    return zoned.getYear() < FIRST_SURE_YEAR ? Value.UNKNOWN : new TimeType.Untyped(zoned);
  }
}
