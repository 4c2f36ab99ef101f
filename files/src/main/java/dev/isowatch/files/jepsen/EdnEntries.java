package dev.isowatch.files.jepsen;

import java.io.EOFException;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads EDN as Clojure prints it. Scalars become their text, and keywords lose their colon. Tags,
 * as on records and on the objects in a stack trace, are passed over.
 *
 * <p>EDN libraries refuse what real histories hold, such as {@code #object[... 0x1f ...]}, and know
 * no lines.
 */
final class EdnEntries implements Entries {
  private static final String DELIMITERS = "()[]{}\";";
  private static final Object DISCARDED = new Object();

  private final Reader in;
  private final char[] buffer = new char[8192];
  private final StringBuilder text = new StringBuilder();
  private int at;
  private int filled;
  private long line = 1;
  private long entryLine = 1;
  private int values;

  /** What closes the list that holds the entries, or 0 outside one. */
  private int closer;

  EdnEntries(Reader in) {
    this.in = in;
  }

  @Override
  public @Nullable Object next() throws IOException {
    while (true) {
      int c = skipBlanks();
      entryLine = line;
      values = 0;
      if (c < 0 && closer == 0) {
        return null;
      } else if (closer == 0 && (c == '[' || c == '(')) {
        closer = take() == '[' ? ']' : ')';
      } else if (closer != 0 && c == closer) {
        take();
        closer = 0;
      } else {
        Object entry = value(0);
        if (entry != DISCARDED) {
          return entry;
        }
      }
    }
  }

  @Override
  public long entryLine() {
    return entryLine;
  }

  @Override
  public long line() {
    return line;
  }

  /** The limit on nesting bounds the recursion. */
  private Object value(int depth) throws IOException {
    Entries.admit(depth, ++values);
    skipBlanks();
    char c = take();
    return switch (c) {
      case '[' -> items(']', depth);
      case '(' -> items(')', depth);
      case '{' -> map(items('}', depth));
      case ']', ')', '}' -> throw new Malformed("not valid EDN: unexpected " + c);
      case '"' -> string();
      case '#' -> dispatch(depth);
      case '\\' -> token(take());
      default -> {
        String token = token(c);
        yield token.equals("nil") ? NIL : c == ':' ? token.substring(1) : token;
      }
    };
  }

  private Object dispatch(int depth) throws IOException {
    if (peek() == '{' || peek() == '"') { // A set, or a regular expression.
      return take() == '{' ? items('}', depth) : string();
    }
    char c = take();
    if (c == '_') {
      value(depth + 1);
      return DISCARDED;
    }
    String tag = token(c);
    return c == '#' || c == '\'' ? tag : value(depth + 1);
  }

  private List<Object> items(char end, int depth) throws IOException {
    List<Object> items = new ArrayList<>();
    while (skipBlanks() != end) {
      Object item = value(depth + 1);
      if (item != DISCARDED) {
        items.add(item);
      }
    }
    take();
    return items;
  }

  private static Map<String, Object> map(List<Object> items) throws Malformed {
    if (items.size() % 2 != 0) {
      throw new Malformed("not valid EDN: a map has a key without a value");
    }
    Map<String, Object> map = new TreeMap<>();
    for (int i = 0; i < items.size(); i += 2) {
      map.put(items.get(i).toString(), items.get(i + 1));
    }
    return map;
  }

  private String string() throws IOException {
    text.setLength(0);
    for (char c = take(); c != '"'; c = take()) {
      if (c == '\\') {
        c = take();
        if (c != '"' && c != '\\') {
          append('\\'); // Texts are only compared, so other escapes can stay as they are written.
        }
      }
      append(c);
    }
    return text.toString();
  }

  private String token(char first) throws IOException {
    text.setLength(0);
    append(first);
    while (peek() >= 0 && !isBlank(peek()) && DELIMITERS.indexOf(peek()) < 0) {
      append(take());
    }
    return text.toString();
  }

  private void append(char c) throws Malformed {
    if (text.append(c).length() > MAX_TEXT) {
      throw new Malformed("a text is longer than " + MAX_TEXT + " characters");
    }
  }

  private int skipBlanks() throws IOException {
    boolean inComment = false;
    while (peek() >= 0 && (inComment || isBlank(peek()) || peek() == ';')) {
      char c = take();
      inComment = c == ';' || (inComment && c != '\n' && c != '\r');
    }
    return peek();
  }

  private static boolean isBlank(int c) {
    return c == ',' || Character.isWhitespace(c);
  }

  private int peek() throws IOException {
    if (at == filled) {
      at = 0;
      filled = Math.max(0, in.read(buffer));
    }
    return at < filled ? buffer[at] : -1;
  }

  private char take() throws IOException {
    if (peek() < 0) {
      throw new EOFException();
    }
    line += buffer[at] == '\n' ? 1 : 0;
    return buffer[at++];
  }
}
