package dev.isowatch.tracer.internal.schema;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A date or a time, spelled as in ISO 8601.
 *
 * @param scale the decimal places of its seconds
 */
public record TimeType(Form form, int scale) implements ColumnType {
  private static final Pattern ISO =
      Pattern.compile(
          "(\\d{4}-\\d\\d-\\d\\d)(?:[ T](\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?)"
              + "(Z|[-+]\\d\\d(?::\\d\\d){0,2})?)?");

  /** What it stands for. */
  public enum Form {
    DATE,
    /** A date and a time without a zone. */
    LOCAL,
    INSTANT,
    /**
     * MySQL's TIMESTAMP: an instant that each session sees in its own zone. Only bound values are
     * known.
     */
    SESSION
  }

  /**
   * A time that the driver sends with its offset and without a type. A column with a zone takes the
   * instant, and one without takes the local time.
   */
  public record Untyped(OffsetDateTime time) {}

  /** A local time, with the offset that its session gives it. */
  private record InSession(OffsetDateTime time) {}

  @Override
  public Value fetched(Object value) {
    return form == Form.SESSION ? Value.UNKNOWN : spell(value);
  }

  private Value spell(Object value) {
    if (form == Form.DATE) {
      return value instanceof LocalDate date ? spell(date.getYear(), date) : Value.UNKNOWN;
    }
    if (form == Form.LOCAL) {
      return value instanceof LocalDateTime time ? spell(time.getYear(), time) : Value.UNKNOWN;
    }
    return value instanceof OffsetDateTime time
        ? spell(time.getYear(), time.toInstant())
        : Value.UNKNOWN;
  }

  @Override
  public Value parsed(String text) {
    Object time = parse(text);
    return time == null ? Value.UNKNOWN : fetched(time);
  }

  @Override
  public Value stored(Object bound) {
    Object time =
        bound instanceof InSession known
            ? known.time()
            : bound instanceof String text ? parse(text) : bound;
    if (time instanceof Untyped untyped) {
      time = form == Form.LOCAL ? untyped.time().toLocalDateTime() : untyped.time();
    }
    int nanos =
        time instanceof LocalDateTime local
            ? local.get(ChronoField.NANO_OF_SECOND)
            : time instanceof OffsetDateTime zoned ? zoned.getNano() : 0;
    boolean keeps =
        nanos == 0 || BigDecimal.valueOf(nanos, 9).stripTrailingZeros().scale() <= scale;
    if (form == Form.SESSION && !(bound instanceof InSession)) {
      return Value.UNKNOWN;
    }
    return time != null && keeps ? spell(time) : Value.UNKNOWN;
  }

  /**
   * A bound value as a session at this offset from UTC means it: a time without a zone is at that
   * offset.
   */
  public Object inSession(Object bound, ZoneOffset offset) {
    Object time = bound instanceof String text ? parse(text) : bound;
    if (!(time instanceof LocalDateTime local) || form == Form.DATE || form == Form.LOCAL) {
      return bound;
    }
    // MySQL stores zeros for a time that 32 bits cannot hold.
    boolean fits = form == Form.INSTANT || (local.getYear() > 1970 && local.getYear() < 2038);
    return fits ? new InSession(local.atOffset(offset)) : Value.UNKNOWN;
  }

  /** A text without an offset is no instant: that would depend on the session's zone. */
  private @Nullable Object parse(String text) {
    Matcher parts = ISO.matcher(text);
    if (!parts.matches()) {
      return null;
    }
    try {
      LocalDate date = LocalDate.parse(parts.group(1));
      if (parts.group(2) == null) {
        return form == Form.DATE ? date : date.atStartOfDay();
      }
      LocalDateTime time = date.atTime(java.time.LocalTime.parse(parts.group(2)));
      return parts.group(3) == null ? time : time.atOffset(ZoneOffset.of(parts.group(3)));
    } catch (DateTimeException e) {
      return null;
    }
  }

  /** Drivers disagree on the calendar of early dates, and on infinity. */
  private static Value spell(int year, Object time) {
    return year > 1900 && year < 9999 ? Value.of(time.toString()) : Value.UNKNOWN;
  }
}
