package dev.isowatch.verifier.internal.predicates;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import org.jspecify.annotations.Nullable;

/**
 * A date or a time that a trace spells as in ISO 8601. Only two of one kind can be compared.
 *
 * @param seconds since 1970
 */
record IsoTime(Kind kind, BigDecimal seconds) {
  private static final int DATE_LENGTH = "2024-05-01".length();
  private static final int LONGEST = "2024-05-01T10:00:00.123456789Z".length();

  enum Kind {
    DATE,
    /** Such as {@code 2024-05-01T10:00}. */
    LOCAL,
    /** Such as {@code 2024-05-01T10:00:00Z}. */
    INSTANT
  }

  /** The time that a cell spells, or null. */
  static @Nullable IsoTime of(Object cell) {
    if (!(cell instanceof String text)
        || text.length() < DATE_LENGTH
        || text.length() > LONGEST
        || text.charAt(4) != '-') {
      return null;
    }
    try {
      if (text.length() == DATE_LENGTH) {
        return at(Kind.DATE, LocalDate.parse(text).atStartOfDay());
      }
      return text.endsWith("Z")
          ? at(Kind.INSTANT, LocalDateTime.parse(text.substring(0, text.length() - 1)))
          : at(Kind.LOCAL, LocalDateTime.parse(text));
    } catch (DateTimeException e) {
      return null;
    }
  }

  private static IsoTime at(Kind kind, LocalDateTime time) {
    return new IsoTime(
        kind,
        BigDecimal.valueOf(time.toEpochSecond(ZoneOffset.UTC))
            .add(BigDecimal.valueOf(time.get(ChronoField.NANO_OF_SECOND), 9)));
  }
}
