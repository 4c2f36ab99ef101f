package dev.isowatch.verifier.internal.predicates;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * What a column can hold besides text. A row's cells are an array indexed by its table's column
 * numbers, where null means "not touched". Cell 0 says whether the row exists.
 */
public enum Cell {
  PRESENT,
  ABSENT,
  NULL,
  UNKNOWN;

  public static final int EXISTENCE = 0;
  private static final int LONGEST_NUMBER = 200;
  private static final int LONG_DIGITS = 18;

  public static @Nullable Object at(@Nullable Object[] cells, int column) {
    return column < cells.length ? cells[column] : null;
  }

  /** A bit for existence and for each of the first 63 columns that the cells touch. */
  public static long columns(@Nullable Object[] cells) {
    return columns(cells, 0);
  }

  /** The same for a further 64 columns with each {@code word}. Only word 0 has existence. */
  public static long columns(@Nullable Object[] cells, int word) {
    long bits = word == 0 ? 1 : 0;
    int first = word * Long.SIZE;
    for (int column = first; column < Math.min(cells.length, first + Long.SIZE); column++) {
      bits |= cells[column] == null ? 0 : 1L << (column - first);
    }
    return bits;
  }

  /** Whether a cell that holds {@code held} can be read as {@code seen}. */
  public static boolean agrees(Object held, Object seen) {
    return held.equals(seen) || held == UNKNOWN || sameNumber(held, seen);
  }

  /** Recorders spell one number in several ways, such as 1 and 1.0. */
  private static boolean sameNumber(Object held, Object seen) {
    if (!(held instanceof String one && seen instanceof String other)
        || (isPlainInteger(one) && isPlainInteger(other))) {
      return false;
    }
    BigDecimal first = number(one);
    BigDecimal second = first == null ? null : number(other);
    return first != null && second != null && first.compareTo(second) == 0;
  }

  /** Whether the text is the one usual spelling of an integer. */
  static boolean isPlainInteger(String text) {
    int first = text.startsWith("-") ? 1 : 0;
    if (text.length() == first || (text.charAt(first) == '0' && text.length() > 1)) {
      return false;
    }
    for (int i = first; i < text.length(); i++) {
      if (text.charAt(i) < '0' || text.charAt(i) > '9') {
        return false;
      }
    }
    return true;
  }

  /** The number that a cell spells, if it spells one of a sane size. */
  public static @Nullable BigDecimal number(@Nullable Object cell) {
    if (!(cell instanceof String text) || text.isEmpty() || text.length() > LONGEST_NUMBER) {
      return null;
    }
    if (text.length() <= LONG_DIGITS && isPlainInteger(text)) {
      return BigDecimal.valueOf(Long.parseLong(text));
    }
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean afterExponent = i > 0 && (text.charAt(i - 1) == 'e' || text.charAt(i - 1) == 'E');
      boolean sign = (c == '-' || c == '+') && (i == 0 || afterExponent);
      if (!((c >= '0' && c <= '9') || c == '.' || sign || (i > 0 && (c == 'e' || c == 'E')))) {
        return null;
      }
    }
    try {
      BigDecimal number = new BigDecimal(text);
      return Math.abs((long) number.scale()) <= 2 * LONGEST_NUMBER ? number : null;
    } catch (NumberFormatException e) {
      return null;
    }
  }
}
