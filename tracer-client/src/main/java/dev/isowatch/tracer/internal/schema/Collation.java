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
  /** Nothing is known, so only the server can say which row a text names. */
  UNKNOWN;

  public boolean isCaseless() {
    return this == CASELESS || this == CASELESS_PADDED;
  }

  public boolean isPadded() {
    return this == EXACT_PADDED || this == CASELESS_PADDED;
  }

  /** A stored text as part of a key, the same for all that are equal to it; or null. */
  @Nullable String keyPart(String text) {
    if (this == EXACT || this == UNKNOWN) {
      return text;
    }
    if (Value.mayBeDigest(text) || (isCaseless() && !isPrintableAscii(text))) {
      return null;
    }
    String part = isPadded() ? unpadded(text) : text;
    return isCaseless() ? part.toLowerCase(Locale.ROOT) : part;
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
