package dev.isowatch.trace.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A statement without its literals and comments, so that runs with other values look alike and no
 * secret shows: {@code WHERE id IN (1, 2) AND name = 'x'} becomes {@code WHERE id IN (?) AND name =
 * ?}.
 *
 * <p>The dialect is not known. Where dialects disagree on the end of a text, as after a backslash,
 * the rest of the statement is left out.
 */
public final class SqlShape {
  private static final int HEAD = 200;
  private static final int TAIL = 300;
  private static final String MORE = " ... ";

  /** What a scan returns in place of a position when it cannot tell where its token ends. */
  private static final int DOUBT = -1;

  private static final Set<String> BEFORE_TABLE = Set.of("from", "join", "into", "update", "table");
  private static final Pattern DOLLAR_QUOTE = Pattern.compile("\\$(?:[\\p{L}_][\\p{L}\\d_]*+)?\\$");
  private static final Pattern NUMBER = Pattern.compile("[$.]?\\d[\\w.]*+(?:(?<=[eE])[+-]\\d++)?");
  private static final Pattern NAME = Pattern.compile("\"[\\p{L}_][\\p{L}\\d_$]*+\"");
  private static final Pattern SIGN = Pattern.compile("([(,=<>] ?)-\\?");
  private static final Pattern LIST =
      Pattern.compile("(?i)(\\bIN ?\\(|\\bARRAY ?\\[) ?\\?[?, ]*+(?=[)\\]])");
  private static final Pattern ROWS = Pattern.compile("(\\([^()]*+\\))(?: ?, ?\\1)++");

  private final String sql;
  private final StringBuilder out = new StringBuilder();
  private String lastWord = "";

  /** The length of the output at the first text, or -1. */
  private int firstText = -1;

  private SqlShape(String sql) {
    this.sql = sql;
  }

  public static String of(String sql) {
    String shape = SIGN.matcher(new SqlShape(sql).scan()).replaceAll("$1?");
    shape = LIST.matcher(shape).replaceAll("$1?");
    return shorten(ROWS.matcher(shape).replaceAll("$1"));
  }

  /**
   * Cuts out the middle of a long text, since a query's tables come after its columns. The result
   * survives UTF-8, and so is the same after it has been stored.
   */
  public static String shorten(String text) {
    String brief =
        text.length() <= HEAD + MORE.length() + TAIL
            ? text
            : text.substring(0, HEAD) + MORE + text.substring(text.length() - TAIL);
    return new String(brief.getBytes(UTF_8), UTF_8);
  }

  private String scan() {
    int at = 0;
    while (at != DOUBT && at < sql.length()) {
      at = token(at);
    }
    return (out.toString().strip() + (at == DOUBT ? MORE : "")).strip();
  }

  private int token(int at) {
    char c = sql.charAt(at);
    if (Character.isWhitespace(c)) {
      return space(at + 1);
    }
    if (sql.startsWith("/*", at)) {
      return blockComment(at);
    }
    if (sql.startsWith("--", at) || (c == '#' && !sql.startsWith("#>", at))) {
      return lineComment(at);
    }
    if (Character.isLetter(c) || c == '_') {
      return word(at);
    }
    boolean namesTable = BEFORE_TABLE.contains(lastWord);
    lastWord = "";
    if (c == '\'' || c == '"' || c == '`') {
      return quoted(at, namesTable);
    }
    int end = c == '$' || c == '.' || Character.isDigit(c) ? endOf(NUMBER, at) : at;
    if (end > at) {
      out.append('?');
      return end;
    }
    end = c == '$' ? endOf(DOLLAR_QUOTE, at) : at;
    if (end > at) {
      out.append('?');
      int close = sql.indexOf(sql.substring(at, end), end);
      return close < 0 ? DOUBT : close + end - at;
    }
    out.append(c);
    return at + 1;
  }

  private int word(int at) {
    int end = at + 1;
    while (end < sql.length()
        && (Character.isLetterOrDigit(sql.charAt(end)) || "_$".indexOf(sql.charAt(end)) >= 0)) {
      end++;
    }
    lastWord = sql.substring(at, end).toLowerCase(Locale.ROOT);
    out.append(sql, at, end);
    // Oracle takes a password without quotes, and q'[...]' has delimiters of its own.
    boolean ownQuotes = sql.startsWith("'", end) && (lastWord.equals("q") || lastWord.equals("nq"));
    return ownQuotes || lastWord.equals("identified") ? DOUBT : end;
  }

  private int quoted(int open, boolean namesTable) {
    char quote = sql.charAt(open);
    firstText = firstText < 0 ? out.length() : firstText;
    boolean escaped = false;
    for (int at = open + 1; at < sql.length(); at++) {
      char c = sql.charAt(at);
      if (c == quote && escaped) {
        out.append('?');
        return DOUBT;
      } else if (c == quote && at + 1 < sql.length() && sql.charAt(at + 1) == quote) {
        at++;
      } else if (c == quote) {
        boolean name = quote == '`' || (quote == '"' && isName(open, at + 1, namesTable));
        out.append(name ? sql.substring(open, at + 1) : "?");
        return at + 1;
      }
      escaped = c == '\\' && !escaped;
    }
    // Some quote was not what it seemed, so what looked like SQL between two texts may be a text.
    out.setLength(firstText);
    return DOUBT;
  }

  /** Double quotes hold a text in MySQL, so they count as a name only where a table's would be. */
  private boolean isName(int open, int end, boolean namesTable) {
    return (namesTable || sql.startsWith(".", open - 1) || sql.startsWith(".", end))
        && endOf(NAME, open) == end;
  }

  /** Comments nest in some dialects, and MySQL runs those that begin with an exclamation mark. */
  private int blockComment(int open) {
    int close = sql.indexOf("*/", open + 2);
    if (close < 0) {
      return DOUBT;
    }
    String body = sql.substring(open + 2, close + 1);
    boolean runs = body.startsWith("!") || body.startsWith("M!");
    return body.contains("/*") || (runs && mayOpenText(body)) ? DOUBT : space(close + 2);
  }

  /** Only two dashes and a space begin a comment in every dialect. */
  private int lineComment(int open) {
    int end = sql.indexOf('\n', open);
    if (end < 0) {
      return sql.length();
    }
    return !sql.startsWith("-- ", open) && mayOpenText(sql.substring(open, end))
        ? DOUBT
        : space(end);
  }

  private static boolean mayOpenText(String text) {
    return text.chars().anyMatch(c -> c == '\'' || c == '"' || c == '$');
  }

  private int space(int next) {
    if (!out.isEmpty() && out.charAt(out.length() - 1) != ' ') {
      out.append(' ');
    }
    return next;
  }

  /** Where a match that begins at {@code at} ends, or {@code at} if there is none. */
  private int endOf(Pattern pattern, int at) {
    Matcher matcher = pattern.matcher(sql).region(at, sql.length());
    return matcher.lookingAt() ? matcher.end() : at;
  }
}
