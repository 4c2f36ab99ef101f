package dev.isowatch.tracer.internal.schema;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Which texts a column takes for equal. */
public enum Collation {
  EXACT,
  /** Spaces at the end do not count. */
  EXACT_PADDED,
  /** Among printable ASCII texts, only case does not count. Of other texts nothing is known. */
  CASELESS,
  CASELESS_PADDED,
  /** Caseless, and the accents of Western European letters do not count either. */
  ACCENTLESS,
  ACCENTLESS_PADDED,
  /**
   * MySQL's {@code latin1_swedish_ci}: the same, but for the letters that Swedish sorts by
   * themselves.
   */
  SWEDISH,
  /** Nothing is known, so only the server can say which row a text names. */
  UNKNOWN;

  private static final String ACCENTED = "àáâãäåçèéêëìíîïñòóôõöùúûüýÿ";
  private static final String PLAIN = "aaaaaaceeeeiiiinooooouuuuyy";

  public boolean isCaseless() {
    return this == CASELESS || this == CASELESS_PADDED || this == SWEDISH || isAccentless();
  }

  public boolean isPadded() {
    return this == EXACT_PADDED
        || this == CASELESS_PADDED
        || this == ACCENTLESS_PADDED
        || this == SWEDISH;
  }

  private boolean isAccentless() {
    return this == ACCENTLESS || this == ACCENTLESS_PADDED;
  }

  /** A stored text as part of a key, the same for all that are equal to it; or null. */
  @Nullable String keyPart(String text) {
    if (this == EXACT || this == UNKNOWN) {
      return text;
    }
    if (Value.mayBeDigest(text) || !knows(text)) {
      return null;
    }
    String part = isPadded() ? unpadded(text) : text;
    if (!isCaseless()) {
      return part;
    }
    char[] folded = part.toLowerCase(Locale.ROOT).toCharArray();
    for (int i = 0; i < folded.length; i++) {
      int accented = ACCENTED.indexOf(folded[i]);
      folded[i] = accented < 0 ? folded[i] : PLAIN.charAt(accented);
    }
    return new String(folded);
  }

  /** Whether it is known which other texts are equal to this one. */
  boolean knows(String text) {
    return !isCaseless()
        || isPrintableAscii(text)
        || (isAccentless() && text.chars().allMatch(Collation::foldsAlike))
        || (this == SWEDISH
            && text.chars()
                .allMatch(
                    c ->
                        c <= 0xFF
                            && foldsAlike(c)
                            && "åäöüÿ".indexOf(Character.toLowerCase(c)) < 0));
  }

  /**
   * Whether all of MySQL's general and Unicode collations agree on what equals a character: ASCII,
   * accented letters of Latin-1, Russian letters but for the short I, and common ideographs.
   */
  private static boolean foldsAlike(int c) {
    return (c >= ' ' && c <= '~')
        || (c <= 0xFF && ACCENTED.indexOf(Character.toLowerCase(c)) >= 0)
        || (c >= 0x410 && c <= 0x44F && c != 0x419 && c != 0x439)
        || (c >= 0x4E00 && c <= 0x9FA5);
  }

  public static boolean isPrintableAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < ' ' || text.charAt(i) > '~') {
        return false;
      }
    }
    return true;
  }

  static String unpadded(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }
}
