package dev.isowatch.tracer.internal.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.trace.Row;
import java.math.BigDecimal;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** A column's value as a trace has it. */
public record Value(Row.Kind kind, @Nullable String text) {
  public static final Value UNKNOWN = new Value(Row.Kind.UNKNOWN, null);
  public static final Value NULL = new Value(Row.Kind.VALUE, null);

  /** A longer text is recorded as its start and a digest. */
  public static final int LONGEST_TEXT = 200;

  private static final int KEPT_CHARACTERS = 20;
  private static final int DIGEST_LENGTH = 36;

  public static Value of(String text) {
    return new Value(Row.Kind.VALUE, text);
  }

  static Value ofText(String text) {
    if (text.length() <= LONGEST_TEXT) {
      return of(text);
    }
    return of(
        text.substring(0, text.offsetByCodePoints(0, KEPT_CHARACTERS))
            + "... "
            + java.util.UUID.nameUUIDFromBytes(text.getBytes(UTF_8)));
  }

  /** What a column holds once this has been written over {@code before}. */
  public Value after(@Nullable Value before) {
    if (kind != Row.Kind.DELTA) {
      return this;
    }
    String old = before == null ? null : before.text();
    return old == null || text == null
        ? (NULL.equals(before) ? NULL : UNKNOWN)
        : of(plain(new BigDecimal(old).add(new BigDecimal(text))));
  }

  /** Whether a recorded text may be the digest of a longer one. */
  public static boolean mayBeDigest(String text) {
    return text.startsWith("... ", text.length() - DIGEST_LENGTH - 4);
  }

  /** A number's one spelling in a trace. */
  public static String plain(BigDecimal number) {
    return number.scale() == 0 ? number.toString() : number.stripTrailingZeros().toPlainString();
  }

  /** The exact number that a bound or fetched object stands for, or null. */
  public static @Nullable BigDecimal exact(@Nullable Object object) {
    if (object instanceof Integer
        || object instanceof Long
        || object instanceof Short
        || object instanceof Byte) {
      return BigDecimal.valueOf(((Number) object).longValue());
    }
    if (object instanceof BigDecimal number) {
      return Math.abs((long) number.scale()) < 1000 ? number : null;
    }
    return object instanceof BigInteger number ? new BigDecimal(number) : null;
  }
}
