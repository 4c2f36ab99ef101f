package dev.isowatch.cli;

import com.fasterxml.jackson.core.JsonParser;
import dev.isowatch.trace.Field;
import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what recent texts of one field stood for. It looks at the parser's own buffer, so a
 * text that repeats, such as a table's name, costs no allocation.
 */
final class RecentTexts<T> {
  private static final int SLOTS = 64;
  private static final int MAX_CHARS = 256;

  private record Entry<T>(String text, T meaning) {}

  private final Function<String, T> meaning;

  @SuppressWarnings("unchecked")
  private final @Nullable Entry<T>[] entries = (Entry<T>[]) new Entry<?>[SLOTS];

  RecentTexts(Function<String, T> meaning) {
    this.meaning = meaning;
  }

  /** The meaning of the scalar on which the parser stands. */
  T read(JsonValues values, Field field) throws IOException {
    JsonParser json = values.json;
    if (json.currentToken().isStructStart()) {
      throw values.wrong(field, "text");
    }
    char[] chars = json.getTextCharacters();
    int from = json.getTextOffset();
    int length = json.getTextLength();
    int hash = 0;
    for (int i = 0; i < length; i++) {
      hash = 31 * hash + chars[from + i];
    }
    int slot = (hash ^ (hash >>> 7)) & (SLOTS - 1);
    Entry<T> entry = entries[slot];
    if (entry != null && same(entry.text(), chars, from, length)) {
      return entry.meaning();
    }
    String text = new String(chars, from, length);
    entry = new Entry<>(text, meaning.apply(text));
    if (length <= MAX_CHARS) {
      entries[slot] = entry;
    }
    return entry.meaning();
  }

  private static boolean same(String text, char[] chars, int from, int length) {
    if (text.length() != length) {
      return false;
    }
    for (int i = 0; i < length; i++) {
      if (text.charAt(i) != chars[from + i]) {
        return false;
      }
    }
    return true;
  }
}
