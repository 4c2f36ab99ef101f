package dev.isowatch.tracer.internal.sql;

/**
 * How a session cuts text into tokens.
 *
 * @param backslashEscapes a backslash in a string takes the next character with it
 * @param doubleQuotedStrings {@code "x"} is a string, not a name
 * @param pipesAreOr {@code ||} means OR
 */
public record Lexicon(
    Dialect dialect, boolean backslashEscapes, boolean doubleQuotedStrings, boolean pipesAreOr) {
  /** A server's usual modes. */
  public static Lexicon of(Dialect dialect) {
    return new Lexicon(dialect, dialect.isMySql(), dialect.isMySql(), dialect.isMySql());
  }
}
