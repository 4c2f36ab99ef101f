package dev.isowatch.files.json;

import com.fasterxml.jackson.core.JsonParser;
import dev.isowatch.trace.Field;
import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what recent short ASCII texts stood for, by their bytes. One that repeats costs no
 * allocation.
 */
final class ShortTexts<T> {
  private static final int SLOT_BITS = 8;
  private static final long ODD_MULTIPLIER = 0x9E3779B97F4A7C15L;

  private final Function<String, T> meaning;

  @SuppressWarnings("unchecked")
  private final @Nullable KnownText<T>[] slots = (KnownText<T>[]) new KnownText<?>[1 << SLOT_BITS];

  /** Holds a text of Jackson's while it is looked up. */
  private final byte[] copy = new byte[KnownText.MOST_BYTES + Bytes.PADDING];

  ShortTexts(Function<String, T> meaning) {
    this.meaning = meaning;
  }

  /** The meaning of some ASCII bytes. */
  T of(byte[] bytes, int from, int to) {
    int length = to - from;
    if (length > KnownText.MOST_BYTES) {
      return meaning.apply(Bytes.ascii(bytes, from, to));
    }
    long hash =
        Bytes.head(Bytes.word(bytes, from), length)
            + 31 * Bytes.head(Bytes.word(bytes, from + 8), length - 8)
            + 961 * Bytes.head(Bytes.word(bytes, from + 16), length - 16);
    // Two slots for each hash, or two names of the format that collide would evict each other for
    // ever.
    int slot = (int) ((hash * ODD_MULTIPLIER) >>> (Long.SIZE - SLOT_BITS)) & ~1;
    for (int way = slot; way < slot + 2; way++) {
      KnownText<T> known = slots[way];
      if (known != null && known.length() == length && known.standsAt(bytes, from)) {
        return known.meaning();
      }
    }
    T fresh = meaning.apply(Bytes.ascii(bytes, from, to));
    slots[slot + 1] = slots[slot];
    slots[slot] = KnownText.of(fresh, bytes, from, length);
    return fresh;
  }

  /** The meaning of the scalar on which Jackson's parser stands. */
  T read(JsonValues values, Field field) throws IOException {
    JsonParser json = values.json;
    if (json.currentToken().isStructStart()) {
      throw values.wrong(field, "text");
    }
    char[] chars = json.getTextCharacters();
    int from = json.getTextOffset();
    int length = json.getTextLength();
    int bits = 0;
    for (int i = 0; i < Math.min(length, KnownText.MOST_BYTES); i++) {
      bits |= chars[from + i];
      copy[i] = (byte) chars[from + i];
    }
    return length <= KnownText.MOST_BYTES && bits < 0x80
        ? of(copy, 0, length)
        : meaning.apply(new String(chars, from, length));
  }
}
