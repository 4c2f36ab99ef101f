package dev.isowatch.tracer.internal.sql;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A name and its qualifiers, such as {@code shop.orders.id}.
 *
 * @param span its tokens, dots included
 */
public record Name(Span span) {
  /** The name that begins at an index, or null if none does. */
  public static @Nullable Name at(Span span, int index) {
    if (!span.get(index).isName()) {
      return null;
    }
    int end = index + 1;
    while (span.is(end, ".") && span.get(end + 1).isName()) {
      end += 2;
    }
    return new Name(span.part(index, end));
  }

  /** How many tokens it takes. */
  public int length() {
    return span.size();
  }

  public int partCount() {
    return (span.size() + 1) / 2;
  }

  /** The last part as the catalog would spell it. */
  public String last() {
    return fromEnd(0);
  }

  /** The part before the last, or null. */
  public @Nullable String qualifier() {
    return partCount() > 1 ? fromEnd(1) : null;
  }

  /** The last part in lower case. */
  public String folded() {
    return last().toLowerCase(Locale.ROOT);
  }

  /** The keyword that it may be, if it is one word without quotes; otherwise empty. */
  public String keyword() {
    return span.size() == 1 ? span.word(0) : "";
  }

  /** A part as the catalog would spell it; 0 is the last. */
  public String fromEnd(int nth) {
    int index = span.size() - 1 - 2 * nth;
    Token token = span.get(index);
    if (token.kind() == Token.Kind.QUOTED_NAME) {
      return token.text();
    }
    return switch (span.text().lexicon().dialect()) {
      case POSTGRESQL -> token.text();
      case MYSQL, MARIADB, SQLITE -> span.part(index, index + 1).sql();
      case DERBY, H2, OTHER -> token.text().toUpperCase(Locale.ROOT);
    };
  }
}
