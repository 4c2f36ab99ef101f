package dev.isowatch.tracer.internal.sql;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A statement's text, cut into tokens. Its <em>shape</em> has {@code ?} for each literal and
 * parameter and no comments, so that statements that differ only in their values are planned once.
 * It never changes.
 */
public final class SqlText {
  /** A slot that JDBC fills; {@code index} counts from 1. */
  public record Parameter(int index) {}

  /** A slot whose value the scanner does not vouch for, such as a string with an escape. */
  public enum Unread {
    LITERAL
  }

  private final String sql;
  private final Lexicon lexicon;
  private final List<Token> tokens;
  private final List<Object> slots;
  private final String shape;
  private final boolean doubtful;
  private final int parameters;

  /** For each token that opens a bracket or a CASE, the one that closes it; else its own index. */
  private final int[] partners;

  private SqlText(String sql, Lexicon lexicon) {
    Scanner scanner = new Scanner(sql, lexicon);
    this.sql = sql;
    this.lexicon = lexicon;
    this.tokens = scanner.tokens;
    this.slots = Collections.unmodifiableList(scanner.slots);
    this.parameters = scanner.parameters;
    this.partners = new int[tokens.size()];
    this.doubtful = !pairBrackets() || scanner.doubtful;
    this.shape = shapeOfTokens();
  }

  /** Scans any text, however malformed. */
  public static SqlText of(String sql, Lexicon lexicon) {
    return new SqlText(sql, lexicon);
  }

  public String sql() {
    return sql;
  }

  public Lexicon lexicon() {
    return lexicon;
  }

  public String shape() {
    return shape;
  }

  /** For each slot a {@link Parameter}, a number, a string, bytes, or {@link Unread#LITERAL}. */
  public List<Object> slots() {
    return slots;
  }

  public int parameterCount() {
    return parameters;
  }

  /** Whether the server may read it otherwise, as with a comment that MySQL executes. */
  public boolean isDoubtful() {
    return doubtful;
  }

  /**
   * Whether more than a semicolon follows its end. A driver may send that as a second statement.
   */
  public boolean hasTrailer() {
    int semicolon = sql.indexOf(';', tokens.isEmpty() ? 0 : tokens.get(tokens.size() - 1).end());
    return semicolon >= 0 && !sql.substring(semicolon + 1).isBlank();
  }

  /** All its tokens. */
  public Span all() {
    return new Span(this, 0, tokens.size());
  }

  Token token(int index) {
    return tokens.get(index);
  }

  int partner(int index) {
    return partners[index];
  }

  /** Returns false if the brackets do not balance. */
  private boolean pairBrackets() {
    int[] open = new int[tokens.size()];
    int depth = 0;
    boolean balanced = true;
    for (int at = 0; at < partners.length; at++) {
      Token token = tokens.get(at);
      partners[at] = at;
      boolean afterEnd = at > 0 && tokens.get(at - 1).is("end");
      if (token.is("(") || token.is("[") || token.is("{") || (token.is("case") && !afterEnd)) {
        open[depth++] = at;
      } else if (depth > 0 && closes(tokens.get(open[depth - 1]), at)) {
        partners[open[--depth]] = at;
      } else if (token.is(")") || token.is("]") || token.is("}")) {
        balanced = false;
      }
    }
    return balanced && depth == 0;
  }

  private boolean closes(Token opening, int at) {
    Token token = tokens.get(at);
    if (!opening.is("case")) {
      return token.is(opening.is("(") ? ")" : opening.is("[") ? "]" : "}");
    }
    // MySQL lets a column be called "end". Where an operand is due, that is what the word means.
    Token before = tokens.get(at - 1);
    boolean operandDue =
        before.kind() == Token.Kind.SYMBOL
            ? !Set.of(")", "]", "}", ";").contains(before.text())
            : Stream.of("case", "when", "then", "else", "and", "or", "not", "between", "like")
                .anyMatch(before::is);
    return token.is("end") && !operandDue;
  }

  private String shapeOfTokens() {
    StringBuilder text = new StringBuilder(sql.length());
    int previousEnd = 0;
    for (Token token : tokens) {
      if (token.start() > previousEnd && !text.isEmpty()) {
        text.append(' ');
      }
      if (token.kind() == Token.Kind.SLOT) {
        text.append('?');
      } else {
        text.append(sql, token.start(), token.end());
      }
      previousEnd = token.end();
    }
    return doubtful ? text.append(" /*!*/").toString() : text.toString();
  }
}
