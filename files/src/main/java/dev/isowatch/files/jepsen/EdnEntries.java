package dev.isowatch.files.jepsen;

import java.io.EOFException;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads EDN as Clojure prints it: entries one after another, or in a list or a vector.
 *
 * <p>EDN libraries refuse what real histories hold, such as {@code #object[... 0x1f ...]}, and know
 * no lines.
 */
final class EdnEntries implements Entries {
  private static final Object DISCARDED = new Object();
  private static final char BYTE_ORDER_MARK = 0xfeff;

  /** A token of so many ASCII characters fits a long. */
  private static final int SHORT_TOKEN = 9;

  private static final int RECENT_BITS = 12;

  private final BoundedText in;
  private final char[] buffer = new char[32 << 10];
  private final StringBuilder text = new StringBuilder();

  /** The spellings of recent short tokens. Most tokens repeat, so few make a new string. */
  private final String[] recent = new String[1 << RECENT_BITS];

  private final long[] recentTokens = new long[1 << RECENT_BITS];
  private int at;
  private int filled;
  private long line = 1;
  private long entryLine = 1;

  /** What closes the list that holds the entries, or 0 outside one. */
  private int closer;

  EdnEntries(Reader in) {
    this.in = new BoundedText(in);
  }

  @Override
  public @Nullable Object next() throws IOException {
    while (true) {
      int c = skipBlanks();
      entryLine = line;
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
          in.endEntry();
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

  /** The value that begins at the next character. The limit on nesting bounds the recursion. */
  private Object value(int depth) throws IOException {
    in.admit(depth);
    char c = take();
    return switch (c) {
      case '[' -> items(']', depth);
      case '(' -> items(')', depth);
      case '{' -> map(depth);
      case ']', ')', '}' -> throw new Malformed("not valid EDN: unexpected " + c);
      case '"' -> string();
      case '#' -> dispatch(depth);
      case '\\' -> Edn.character(token(take()));
      case '^' -> {
        following(depth); // Metadata is no part of a value.
        yield following(depth);
      }
      default -> scalar(c);
    };
  }

  /** The value that a prefix applies to. */
  private Object following(int depth) throws IOException {
    Object value;
    do {
      skipBlanks();
      value = value(depth + 1);
    } while (value == DISCARDED);
    return value;
  }

  private Object dispatch(int depth) throws IOException {
    char c = take();
    return switch (c) {
      case '{' -> new Edn.Members(items('}', depth));
      case '"' -> new Edn.Tagged("regex", string());
      case '#', '\'' -> "#" + token(c);
      case ':' -> inNamespace(token(c), following(depth));
      case '_' -> {
        following(depth);
        yield DISCARDED;
      }
      case '<' -> unreadable();
      default -> new Edn.Tagged(token(c), following(depth));
    };
  }

  /** Clojure's pretty printer writes an object such as an atom as {@code #<Atom@1f: 3>}. */
  private String unreadable() throws IOException {
    text.setLength(0);
    for (int open = 1; open > 0; ) {
      char c = take();
      open += c == '<' ? 1 : c == '>' ? -1 : 0;
      append(c);
    }
    return Edn.string(text);
  }

  /** Clojure prints {@code {:a/b 1}} as {@code #:a{:b 1}}. */
  private static Object inNamespace(String namespace, Object value) throws Malformed {
    if (!(value instanceof Edn.Pairs map)) {
      throw new Malformed("not valid EDN: a map must follow #" + namespace);
    }
    for (int i = 0; i < map.items().size(); i += 2) {
      if (map.items().get(i) instanceof String key && key.startsWith(":")) {
        if (key.startsWith(":_/")) {
          map.items().set(i, ":" + key.substring(3));
        } else if (!key.contains("/")) {
          map.items().set(i, namespace + "/" + key.substring(1));
        }
      }
    }
    return map;
  }

  private List<Object> items(char end, int depth) throws IOException {
    List<Object> items = new ArrayList<>(end == '}' ? 12 : 4);
    while (skipBlanks() != end) {
      Object item = value(depth + 1);
      if (item != DISCARDED) {
        items.add(item);
      }
    }
    at++;
    return items;
  }

  private Edn.Pairs map(int depth) throws IOException {
    List<Object> items = items('}', depth);
    if (items.size() % 2 != 0) {
      throw new Malformed("not valid EDN: a map has a key without a value");
    }
    return new Edn.Pairs(items);
  }

  private String string() throws IOException {
    text.setLength(0);
    for (char c = take(); c != '"'; c = take()) {
      append(c == '\\' ? escaped() : c);
    }
    String spelling = Edn.string(text);
    in.admitText(spelling);
    return spelling;
  }

  private char escaped() throws IOException {
    char c = take();
    int named = "ntrfb\"\\".indexOf(c);
    if (named >= 0) {
      return "\n\t\r\f\b\"\\".charAt(named);
    }
    if (c == 'u' && Character.digit(peek(), 16) >= 0) {
      int code = 0;
      for (int i = 0; i < 4 && Character.digit(peek(), 16) >= 0; i++) {
        code = 16 * code + Character.digit(take(), 16);
      }
      return (char) code;
    }
    append('\\'); // A regular expression has escapes of its own.
    return c;
  }

  /** A number, a keyword or a symbol, whose first character has been taken. */
  private String scalar(char first) throws IOException {
    int start = at - 1;
    int end = start;
    long packed = 0;
    while (end < filled && isPlain(buffer[end])) {
      packed = (packed << 7) | buffer[end++];
    }
    if (end == start || end == filled || !endsToken(buffer[end])) {
      return Edn.token(token(first));
    }
    at = end;
    if (end - start > SHORT_TOKEN) {
      return Edn.token(new String(buffer, start, end - start));
    }
    int slot = (int) ((packed * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - RECENT_BITS));
    if (recentTokens[slot] != packed) {
      recentTokens[slot] = packed;
      recent[slot] = Edn.token(new String(buffer, start, end - start));
    }
    return recent[slot];
  }

  private String token(char first) throws IOException {
    text.setLength(0);
    append(first);
    while (peek() >= 0 && !endsToken(buffer[at])) {
      append(take());
    }
    return text.toString();
  }

  private void append(char c) throws Malformed {
    if (text.append(c).length() > BoundedText.MAX_TEXT) {
      throw new Malformed("a text is longer than " + BoundedText.MAX_TEXT + " characters");
    }
  }

  /** Passes over blanks and comments, and returns the next character without taking it. */
  private int skipBlanks() throws IOException {
    boolean inComment = false;
    for (int c = peek(); c >= 0; c = peek()) {
      if (c == '\n' || c == '\r') {
        line += c == '\n' ? 1 : 0;
        inComment = false;
      } else if (c == ';') {
        inComment = true;
      } else if (!inComment && !isBlank(c)) {
        return c;
      }
      at++;
    }
    return -1;
  }

  /** Whether it is one of the ASCII characters that most tokens consist of. */
  private static boolean isPlain(char c) {
    return (c >= '-' && c <= ':') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
  }

  private static boolean endsToken(char c) {
    return switch (c) {
      case ' ', '(', ')', '[', ']', '{', '}', '"', ';', '\\' -> true;
      default -> isBlank(c);
    };
  }

  /** Files that were joined have a byte-order mark where each began. */
  private static boolean isBlank(int c) {
    return (c > ' ' && c < 128)
        ? c == ','
        : c == ' ' || c == BYTE_ORDER_MARK || Character.isWhitespace(c) || Character.isSpaceChar(c);
  }

  private int peek() throws IOException {
    return at < filled || fill() ? buffer[at] : -1;
  }

  private boolean fill() throws IOException {
    at = 0;
    filled = Math.max(0, in.read(buffer));
    return filled > 0;
  }

  private char take() throws IOException {
    if (peek() < 0) {
      throw new EOFException();
    }
    line += buffer[at] == '\n' ? 1 : 0;
    return buffer[at++];
  }
}
