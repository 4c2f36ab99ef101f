package dev.isowatch.tracer.internal.schema;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Text, or an enumeration.
 *
 * @param size the most characters that it certainly holds
 * @param unicode it can hold any character of the basic plane, not just ASCII
 * @param foldsAscii {@code lower()} turns A to Z into a to z, as it does not in Turkish
 * @param labels the only values of a MySQL enumeration, which takes others for the nearest
 */
public record TextType(
    Form form,
    int size,
    Collation collation,
    boolean unicode,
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

  @Override
  public Value fetched(Object value) {
    return value instanceof String text ? parsed(text) : Value.UNKNOWN;
  }

  @Override
  public Value parsed(String text) {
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
            && (!collation.isCaseless() || Collation.isPrintableAscii(text))
        ? parsed(text)
        : Value.UNKNOWN;
  }

  private boolean holds(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == 0 || Character.isSurrogate(c) || (c >= 0x80 && !unicode)) {
        return false;
      }
    }
    return labels == null || labels.contains(text);
  }
}
