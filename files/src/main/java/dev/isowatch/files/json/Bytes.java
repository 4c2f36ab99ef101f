package dev.isowatch.files.json;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Looks at text eight bytes at a time. An array must go on for {@link #PADDING} bytes after its
 * text.
 */
final class Bytes {
  static final int PADDING = 32;

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final long HIGH_BITS = 0x8080808080808080L;

  private static final int MOST_COUNTED = 24;
  private static final long[] HEADS = new long[2 * MOST_COUNTED + 1];

  static {
    for (int count = 1; count <= MOST_COUNTED; count++) {
      HEADS[count + MOST_COUNTED] = count >= Long.BYTES ? -1 : (1L << (8 * count)) - 1;
    }
  }

  private Bytes() {}

  static long word(byte[] bytes, int at) {
    return (long) LONGS.get(bytes, at);
  }

  /** The first so many bytes of a word, for a count from -24 to 24. A table spares the branches. */
  static long head(long word, int count) {
    return word & HEADS[count + MOST_COUNTED];
  }

  /**
   * Where the next quote, backslash, control character or byte beyond ASCII stands. A line's end is
   * one.
   */
  static int endOfPlainText(byte[] bytes, int from) {
    for (int at = from; ; at += Long.BYTES) {
      long word = word(bytes, at);
      // Subtracting sets a byte's high bit where it was smaller. Borrows spoil only later bytes.
      long special =
          (((word ^ (ONES * '"')) - ONES)
                  | ((word ^ (ONES * '\\')) - ONES)
                  | (word - ONES * ' ')
                  | word)
              & HIGH_BITS;
      if (special != 0) {
        return at + (Long.numberOfTrailingZeros(special) >>> 3);
      }
    }
  }

  static boolean isEightDigits(long word) {
    return (((word + ONES * 0x46) | (word - ONES * '0')) & HIGH_BITS) == 0;
  }

  /**
   * Joins neighbours three times: digits into pairs, those into fours, and those into the number.
   */
  static long eightDigits(long word) {
    long digits = word - ONES * '0';
    long pairs = (digits * 10 + (digits >>> 8)) & 0x00FF00FF00FF00FFL;
    long fours = (pairs * 100 + (pairs >>> 16)) & 0x0000FFFF0000FFFFL;
    return (fours * 10_000 + (fours >>> 32)) & 0xFFFFFFFFL;
  }

  @SuppressWarnings(
      "deprecation") // For ASCII this constructor is exact, and skips the charset's checks.
  static String ascii(byte[] bytes, int from, int to) {
    return new String(bytes, 0, from, to - from);
  }
}
