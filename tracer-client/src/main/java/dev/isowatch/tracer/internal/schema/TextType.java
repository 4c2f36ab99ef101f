package dev.isowatch.tracer.internal.schema;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Text, or an enumeration.
 *
 * @param size the most characters that it certainly holds
 * @param foldsAscii {@code lower()} turns A to Z into a to z, as it does not in Turkish
 * @param labels the only values of a MySQL enumeration, which takes others for the nearest
 */
public record TextType(
    Form form,
    int size,
    Collation collation,
    Repertoire repertoire,
    boolean foldsAscii,
    @Nullable Set<String> labels)
    implements ColumnType {

  /** How the text is kept. */
  public enum Form {
    VARYING,
    /** Padded with spaces, which the trace leaves out. */
    FIXED,
    ENUMERATION
  }

  /** Which characters certainly pass between the application and the column unchanged. */
  public enum Repertoire {
    /** Any of the basic plane. */
    UNICODE,
    /**
     * The printable characters of Latin-1 on the way in, and whatever the column holds on the way
     * out.
     */
    STORES_LATIN1,

    /** ASCII alone, since a driver may decode other characters wrongly. */
    ONLY_ASCII
  }

  @Override
  public Value fetched(Object value) {
    return value instanceof String text ? parsed(text) : Value.UNKNOWN;
  }

  @Override
  public Value parsed(String text) {
    if (repertoire == Repertoire.ONLY_ASCII && text.chars().anyMatch(c -> c >= 0x80)) {
      return Value.UNKNOWN;
    }
    return Value.ofText(form == Form.FIXED ? Collation.unpadded(text) : text);
  }

  @Override
  public Value stored(Object bound) {
    return bound instanceof String text && text.length() <= size && holds(text)
        ? parsed(text)
        : Value.UNKNOWN;
  }

  @Override
  public Value compared(Object bound) {
    // Whether a space at the end counts depends on the types of both sides.
    return bound instanceof String text
            && holds(text)
            && collation != Collation.UNKNOWN
            && (!text.endsWith(" ") || (collation == Collation.EXACT && form == Form.VARYING))
            && collation.knows(text)
        ? parsed(text)
        : Value.UNKNOWN;
  }

  private boolean holds(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == 0
          || Character.isSurrogate(c)
          || (c >= 0x80
              && repertoire != Repertoire.UNICODE
              && !(repertoire == Repertoire.STORES_LATIN1 && c >= 0xA0 && c <= 0xFF))) {
        return false;
      }
    }
    return labels == null || labels.contains(text);
  }
}
