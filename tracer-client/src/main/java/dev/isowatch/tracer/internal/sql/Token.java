package dev.isowatch.tracer.internal.sql;

/**
 * One token of a statement.
 *
 * @param text a word in lower case, a quoted name without its quotes, or a symbol
 * @param start with {@code end}, its place in the statement's text
 * @param slot for a literal or a parameter, its index in {@link SqlText#slots}; otherwise -1
 */
public record Token(Kind kind, String text, int start, int end, int slot) {
  /** What a token is. */
  public enum Kind {
    /** A keyword or a name. */
    WORD,
    /** A word beside a dot, which is never a keyword. */
    PART,
    QUOTED_NAME,
    /** A literal or a parameter. */
    SLOT,
    SYMBOL
  }

  /** Whether it is this keyword or symbol. */
  public boolean is(String word) {
    return (kind == Kind.WORD || kind == Kind.SYMBOL) && text.equals(word);
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.PART || kind == Kind.QUOTED_NAME;
  }
}
