package dev.isowatch.verifier.internal.predicates;

import dev.isowatch.verifier.internal.predicates.Expression.Truth;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The ways of comparing texts that a predicate can name after {@code COLLATE}. */
enum TextCollation {
  EXACT,
  /** Spaces at the end do not count. */
  EXACT_PADDED,
  /** Among printable ASCII texts, only case does not count. Of other texts nothing is known. */
  CASELESS,
  CASELESS_PADDED;

  /** The tracer records a long text as its start, this mark, and a digest of 36 characters. */
  private static final String DIGEST_MARK = "... ";

  private static final int DIGEST_LENGTH = 36;

  static @Nullable TextCollation named(String name) {
    for (TextCollation each : values()) {
      if (each.name().equalsIgnoreCase(name)) {
        return each;
      }
    }
    return null;
  }

  /** The same text for all that any of these collations takes for equal. */
  static String folded(String text) {
    return unpadded(text).toLowerCase(Locale.ROOT);
  }

  /** Whether a value equals a literal, or with {@code wildcards} is LIKE it. */
  Truth matches(String value, String literal, boolean wildcards) {
    boolean caseless = this == CASELESS || this == CASELESS_PADDED;
    if (value.startsWith(DIGEST_MARK, value.length() - DIGEST_LENGTH - DIGEST_MARK.length())
        || (caseless && !(isPrintableAscii(value) && isPrintableAscii(literal)))) {
      return Truth.UNKNOWN;
    }
    String one = caseless ? value.toLowerCase(Locale.ROOT) : value;
    String other = caseless ? literal.toLowerCase(Locale.ROOT) : literal;
    if (wildcards) {
      // Databases disagree on whether _ matches a character outside the basic plane, or half of it.
      boolean doubtful =
          other.contains("_") && one.chars().anyMatch(c -> Character.isSurrogate((char) c));
      return doubtful ? Truth.UNKNOWN : Truth.of(isLike(one, other));
    }
    boolean padded = this == EXACT_PADDED || this == CASELESS_PADDED;
    return Truth.of(padded ? unpadded(one).equals(unpadded(other)) : one.equals(other));
  }

  /** On a mismatch it goes back to the last %, which then takes one more character. */
  private static boolean isLike(String text, String pattern) {
    int at = 0;
    int next = 0;
    int afterPercent = -1;
    int resumeAt = 0;
    while (at < text.length()) {
      boolean more = next < pattern.length();
      if (more && pattern.charAt(next) == '%') {
        afterPercent = ++next;
        resumeAt = at;
      } else if (more && (pattern.charAt(next) == '_' || pattern.charAt(next) == text.charAt(at))) {
        next++;
        at++;
      } else if (afterPercent >= 0) {
        next = afterPercent;
        at = ++resumeAt;
      } else {
        return false;
      }
    }
    return pattern.substring(next).chars().allMatch(c -> c == '%');
  }

  private static boolean isPrintableAscii(String text) {
    return text.chars().allMatch(c -> c >= ' ' && c <= '~');
  }

  private static String unpadded(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }
}
