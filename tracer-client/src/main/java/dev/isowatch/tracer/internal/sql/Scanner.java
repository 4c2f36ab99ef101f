package dev.isowatch.tracer.internal.sql;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Cuts SQL into tokens as one server, in one session's modes, would. It takes any text. */
final class Scanner {
  private static final int LONGEST_NUMBER = 100;
  private static final Pattern DOLLAR_QUOTE =
      Pattern.compile("\\$(?:[A-Za-z_\\x{80}-\\x{10FFFF}][\\w\\x{80}-\\x{10FFFF}]*+)?\\$");
  private static final Pattern HEX_BYTES = Pattern.compile("[0-9a-fA-F]*+");
  private static final List<String> OPERATORS =
      List.of("<=>", "<=", ">=", "<>", "!=", "||", "&&", "::", ":=", "<<", ">>", "->", "=>", "??");

  final List<Token> tokens = new ArrayList<>();
  final List<Object> slots = new ArrayList<>();
  int parameters;
  boolean doubtful;

  private final String sql;
  private final Lexicon lexicon;
  private final Dialect dialect;
  private boolean inExecutedComment;

  Scanner(String sql, Lexicon lexicon) {
    this.sql = sql;
    this.lexicon = lexicon;
    this.dialect = lexicon.dialect();
    for (int at = 0; at < sql.length(); ) {
      at = read(at);
    }
    while (!tokens.isEmpty() && tokens.get(tokens.size() - 1).is(";")) {
      tokens.remove(tokens.size() - 1);
    }
  }

  /** Reads what begins at a place, and returns the place after it. */
  private int read(int at) {
    char c = sql.charAt(at);
    if (c <= ' ') {
      return at + 1;
    }
    int afterComment = skipComment(at, c);
    if (afterComment > at) {
      return afterComment;
    }
    if (c == '\'' || (c == '"' && lexicon.doubleQuotedStrings())) {
      return string(at, at, lexicon.backslashEscapes());
    }
    if (c == '"' || (c == '`' && dialect != Dialect.POSTGRESQL)) {
      int end = endOfQuote(at, false);
      return add(Token.Kind.QUOTED_NAME, unquoted(at, end), at, end);
    }
    if (c == '[' && (dialect == Dialect.SQLITE || dialect == Dialect.OTHER)) {
      int end = after("]", at + 1);
      return add(Token.Kind.QUOTED_NAME, sql.substring(at + 1, Math.max(at + 1, end - 1)), at, end);
    }
    if (c == '?' && charAt(at + 1) != '?') {
      // SQLite's and H2's ?1 would put the parameters in another order.
      doubtful |= isDigit(charAt(at + 1));
      return slot(new SqlText.Parameter(++parameters), at, at + 1);
    }
    if (c == '$' && (dialect == Dialect.POSTGRESQL || dialect == Dialect.H2)) {
      Matcher tag = DOLLAR_QUOTE.matcher(sql).region(at, sql.length());
      if (tag.lookingAt()) {
        int end = after(tag.group(), tag.end());
        return slot(
            sql.substring(tag.end(), Math.max(tag.end(), end - tag.group().length())), at, end);
      }
    }
    // SQLite's named parameters take a number too.
    doubtful |= dialect == Dialect.SQLITE && (c == ':' || c == '@' || c == '$');
    if (isDigit(c) || (c == '.' && isDigit(charAt(at + 1)) && !followsName(at))) {
      return number(at);
    }
    return isWordPart(c) || c == '@' ? word(at) : symbol(at);
  }

  private int skipComment(int at, char c) {
    boolean dashes =
        c == '-' && charAt(at + 1) == '-' && (!dialect.isMySql() || charAt(at + 2) <= ' ');
    boolean slashes = c == '/' && charAt(at + 1) == '/' && dialect == Dialect.H2;
    if (dashes || slashes || (c == '#' && dialect.isMySql())) {
      boolean returnEnds = !dialect.isMySql() && dialect != Dialect.SQLITE;
      int end = at;
      while (end < sql.length() && charAt(end) != '\n' && !(returnEnds && charAt(end) == '\r')) {
        end++;
      }
      return end;
    }
    if (inExecutedComment && sql.startsWith("*/", at)) {
      inExecutedComment = false;
      return at + 2;
    }
    return c == '/' && charAt(at + 1) == '*' ? skipBlockComment(at) : at;
  }

  private int skipBlockComment(int at) {
    if (dialect.isMySql()) {
      int mark = charAt(at + 2) == 'M' || charAt(at + 2) == 'T' ? at + 3 : at + 2;
      if (charAt(mark) == '!') {
        // Whether the server runs the inside depends on its version. Its tokens are kept.
        doubtful = true;
        inExecutedComment = true;
        do {
          mark++;
        } while (isDigit(charAt(mark)));
        return mark;
      }
      int end = after("*/", at + 2);
      // One optimizer hint changes the session's modes for its statement.
      doubtful |=
          charAt(at + 2) == '+'
              && sql.substring(at, end).toLowerCase(Locale.ROOT).contains("set_var");
      return end;
    }
    int depth = 1;
    int end = at + 2;
    while (depth > 0 && end < sql.length()) {
      boolean opens = sql.startsWith("/*", end) && dialect != Dialect.SQLITE;
      boolean closes = sql.startsWith("*/", end);
      doubtful |= opens && dialect == Dialect.OTHER;
      depth += opens ? 1 : closes ? -1 : 0;
      end += opens || closes ? 2 : 1;
    }
    doubtful |= depth > 0;
    return end;
  }

  private int number(int at) {
    int end = digits(at);
    end = charAt(end) == '.' ? digits(end + 1) : end;
    boolean exact = end - at <= LONGEST_NUMBER;
    if ((charAt(end) | 0x20) == 'e') {
      int sign = charAt(end + 1) == '-' || charAt(end + 1) == '+' ? end + 2 : end + 1;
      if (isDigit(charAt(sign))) {
        // With an exponent it is a float, which a database rounds in its own way.
        exact = false;
        end = digits(sign);
      }
    }
    if (!isWordPart(charAt(end))) {
      return slot(exact ? new BigDecimal(sql.substring(at, end)) : SqlText.Unread.LITERAL, at, end);
    }
    // 0x1F and 1_000 are numbers; but 1st is a name to MySQL, and 1from two tokens to PostgreSQL.
    while (isWordPart(charAt(end))) {
      end++;
    }
    doubtful |= !sql.substring(at, end).matches("0[xXbBoO][0-9a-fA-F_]++|[0-9_.]++");
    return slot(SqlText.Unread.LITERAL, at, end);
  }

  private int word(int at) {
    int end = at;
    while (charAt(end) == '@') {
      end++;
    }
    if (end > at && !dialect.isMySql()) {
      return symbol(at);
    }
    while (isWordPart(charAt(end))) {
      end++;
    }
    String word = lowerCase(sql.substring(at, end));
    if (charAt(end) == '\'' && word.length() == 1 && "enxbq".contains(word)) {
      return prefixedString(at, word.charAt(0));
    }
    // PostgreSQL's U&"..." spells a name in escapes.
    doubtful |= word.equals("u") && charAt(end) == '&' && !dialect.isMySql();
    boolean part = lastIs(".") || charAt(end) == '.';
    return add(part ? Token.Kind.PART : Token.Kind.WORD, word, at, end);
  }

  private int prefixedString(int at, char prefix) {
    if (prefix == 'e') {
      return string(at, at + 1, true);
    }
    int end = endOfQuote(at + 1, lexicon.backslashEscapes());
    String body = unquoted(at + 1, end);
    doubtful |= prefix == 'q';
    boolean bytes =
        prefix == 'x'
            && dialect != Dialect.POSTGRESQL
            && body.length() % 2 == 0
            && HEX_BYTES.matcher(body).matches();
    return slot(bytes ? HexFormat.of().parseHex(body) : SqlText.Unread.LITERAL, at, end);
  }

  private int string(int start, int quote, boolean backslashes) {
    int end = endOfQuote(quote, backslashes);
    String body = unquoted(quote, end);
    if (!backslashes || !body.contains("\\")) {
      return slot(body, start, end);
    }
    // Of the escapes, only the doubled backslash means the same everywhere.
    boolean onlyDoubled = !body.replace("\\\\", "").contains("\\");
    return slot(onlyDoubled ? body.replace("\\\\", "\\") : SqlText.Unread.LITERAL, start, end);
  }

  private int symbol(int at) {
    for (String operator : OPERATORS) {
      if (sql.startsWith(operator, at)) {
        return add(Token.Kind.SYMBOL, operator, at, at + operator.length());
      }
    }
    return add(Token.Kind.SYMBOL, sql.substring(at, at + 1), at, at + 1);
  }

  private int endOfQuote(int open, boolean backslashes) {
    char quote = sql.charAt(open);
    int at = open + 1;
    while (at < sql.length()) {
      char c = sql.charAt(at);
      boolean doubled = c == quote && charAt(at + 1) == quote;
      if (c == quote && !doubled) {
        return at + 1;
      }
      at += doubled || (backslashes && c == '\\') ? 2 : 1;
    }
    doubtful = true;
    return sql.length();
  }

  private String unquoted(int open, int end) {
    String quote = sql.substring(open, open + 1);
    return sql.substring(open + 1, Math.max(open + 1, end - 1)).replace(quote + quote, quote);
  }

  private int after(String closing, int from) {
    int found = sql.indexOf(closing, from);
    doubtful |= found < 0;
    return found < 0 ? sql.length() : found + closing.length();
  }

  private int digits(int from) {
    int end = from;
    while (isDigit(charAt(end))) {
      end++;
    }
    return end;
  }

  /** The character at a place, or 0 after the end. */
  private char charAt(int at) {
    return at < sql.length() ? sql.charAt(at) : 0;
  }

  private boolean lastIs(String symbol) {
    return !tokens.isEmpty() && tokens.get(tokens.size() - 1).is(symbol);
  }

  private boolean followsName(int at) {
    Token last = tokens.isEmpty() ? null : tokens.get(tokens.size() - 1);
    return last != null && last.isName() && last.end() == at;
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }

  private static boolean isWordPart(char c) {
    return isDigit(c)
        || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z')
        || c == '_'
        || c == '$'
        || c >= 0x80;
  }

  /** Servers fold the case of ASCII letters alone. */
  private static String lowerCase(String word) {
    char[] letters = word.toCharArray();
    for (int i = 0; i < letters.length; i++) {
      letters[i] = letters[i] >= 'A' && letters[i] <= 'Z' ? (char) (letters[i] | 0x20) : letters[i];
    }
    return new String(letters);
  }

  private int slot(Object value, int start, int end) {
    tokens.add(new Token(Token.Kind.SLOT, "?", start, end, slots.size()));
    slots.add(value);
    return end;
  }

  private int add(Token.Kind kind, String text, int start, int end) {
    tokens.add(new Token(kind, text, start, end, -1));
    return end;
  }
}
