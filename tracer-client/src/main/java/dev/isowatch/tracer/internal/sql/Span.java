package dev.isowatch.tracer.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * A run of a statement's tokens. Indexes count from the span's first token. "Outer" tokens are
 * those outside all brackets and CASE expressions that lie in the span.
 */
public record Span(SqlText text, int from, int to) {
  private static final Token END = new Token(Token.Kind.SYMBOL, "", 0, 0, -1);

  public int size() {
    return to - from;
  }

  public boolean isEmpty() {
    return from >= to;
  }

  /** The token at an index; outside the span, one that matches nothing. */
  public Token get(int index) {
    return index >= 0 && index < size() ? text.token(from + index) : END;
  }

  /** The keyword or symbol at an index; empty for any other token. */
  public String word(int index) {
    Token token = get(index);
    return token.is(token.text()) ? token.text() : "";
  }

  /** Whether these keywords or symbols follow one another from an index on. */
  public boolean is(int index, String... words) {
    for (int i = 0; i < words.length; i++) {
      if (!get(index + i).is(words[i])) {
        return false;
      }
    }
    return true;
  }

  /** Whether it consists of just these words. */
  public boolean isExactly(String... words) {
    return size() == words.length && is(0, words);
  }

  /** Whether these words follow one another anywhere, in brackets or not. */
  public boolean has(String... words) {
    for (int index = 0; index < size(); index++) {
      if (is(index, words)) {
        return true;
      }
    }
    return false;
  }

  /** Whether any token is one of these keywords or symbols. */
  public boolean hasAny(Set<String> words) {
    for (int index = 0; index < size(); index++) {
      if (words.contains(word(index))) {
        return true;
      }
    }
    return false;
  }

  /** The index of the outer token after the one at {@code index}. */
  public int next(int index) {
    return index >= size() ? index + 1 : Math.min(text.partner(from + index) - from + 1, size());
  }

  /** The index of the first outer token that is one of these keywords, or {@link #size}. */
  public int find(Set<String> words) {
    for (int index = 0; index < size(); index = next(index)) {
      // PostgreSQL takes any keyword for a label after AS, and "IS DISTINCT FROM" is an operator.
      boolean label = is(index - 1, "as") && get(index).kind() == Token.Kind.WORD;
      boolean operator = is(index - 1, "distinct", "from") || is(index - 2, "next", "value", "for");
      if (words.contains(word(index)) && !label && !operator) {
        return index;
      }
    }
    return size();
  }

  /** The parts between the outer tokens that are this symbol. */
  public List<Span> split(String symbol) {
    List<Span> parts = new ArrayList<>();
    int start = 0;
    for (int index = 0; index < size(); index = next(index)) {
      if (is(index, symbol)) {
        parts.add(part(start, index));
        start = index + 1;
      }
    }
    parts.add(after(start));
    return parts;
  }

  public Span part(int start, int end) {
    int first = Math.min(from + start, to);
    return new Span(text, first, Math.max(first, Math.min(from + end, to)));
  }

  /** What is left when {@code count} tokens are dropped. */
  public Span after(int count) {
    return part(count, size());
  }

  /** What the bracket that opens at an index holds. */
  public Span inside(int index) {
    return part(index + 1, next(index) - 1);
  }

  public boolean isBracketed() {
    return is(0, "(") && size() > 1 && next(0) == size();
  }

  /** The same tokens of another text with the same shape. */
  public Span in(SqlText other) {
    return new Span(other, from, to);
  }

  /** Its text as it was written. */
  public String sql() {
    return isEmpty() ? "" : text.sql().substring(get(0).start(), get(size() - 1).end());
  }
}
