package dev.isowatch.verifier.internal.predicates;

import java.util.ArrayList;
import java.util.List;

/** Cuts a SQL condition into tokens. */
final class SqlTokens {
  enum Kind {
    WORD,
    /** A name in double quotes or back quotes. */
    NAME,
    NUMBER,
    TEXT,
    SYMBOL,
    /** What databases read in different ways, such as a comment or a backslash in a text. */
    DOUBTFUL
  }

  record Token(Kind kind, String text) {
    boolean is(String expected) {
      return (kind == Kind.WORD || kind == Kind.SYMBOL) && text.equalsIgnoreCase(expected);
    }

    boolean isName() {
      return kind == Kind.WORD || kind == Kind.NAME;
    }
  }

  private static final List<String> PAIRS = List.of("<=", ">=", "<>", "!=", "--", "/*", "||", "&&");

  private SqlTokens() {}

  static List<Token> of(String sql) {
    List<Token> tokens = new ArrayList<>();
    int at = 0;
    while (at < sql.length()) {
      char c = sql.charAt(at);
      int end = at + 1;
      if (c == '\'' || c == '"' || c == '`') {
        end = quoted(sql, at, tokens);
      } else if (Character.isLetterOrDigit(c) || c == '_') {
        boolean number = c >= '0' && c <= '9';
        while (end < sql.length() && continues(sql.charAt(end), number)) {
          end++;
        }
        tokens.add(new Token(number ? Kind.NUMBER : Kind.WORD, sql.substring(at, end)));
      } else if (!Character.isWhitespace(c)) {
        end = at + 2 <= sql.length() && PAIRS.contains(sql.substring(at, at + 2)) ? at + 2 : end;
        String symbol = sql.substring(at, end);
        boolean doubtful = List.of("--", "/*", "#", "||", "&&", ";", "$").contains(symbol);
        tokens.add(new Token(doubtful ? Kind.DOUBTFUL : Kind.SYMBOL, symbol));
      }
      at = end;
    }
    return tokens;
  }

  private static boolean continues(char c, boolean number) {
    return Character.isLetterOrDigit(c) || c == '_' || c == (number ? '.' : '$');
  }

  private static int quoted(String sql, int open, List<Token> tokens) {
    char quote = sql.charAt(open);
    StringBuilder text = new StringBuilder();
    int at = open + 1;
    while (at < sql.length() && sql.charAt(at) != '\\') {
      char c = sql.charAt(at++);
      if (c == quote && (at == sql.length() || sql.charAt(at) != quote)) {
        tokens.add(new Token(quote == '\'' ? Kind.TEXT : Kind.NAME, text.toString()));
        return at;
      }
      text.append(c);
      at += c == quote ? 1 : 0;
    }
    tokens.add(new Token(Kind.DOUBTFUL, ""));
    return sql.length();
  }
}
