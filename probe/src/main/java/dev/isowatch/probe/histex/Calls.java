package dev.isowatch.probe.histex;

import dev.isowatch.probe.histex.Source.Span;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a history into its operations. The file form, {@code 1,r,A,X} or {@code (1,r,A,X)}, and the
 * textbook form, {@code R1(A,X)}, come out alike and may be mixed.
 */
final class Calls {
  static final int NO_TRANSACTION = -1;
  private static final int MOST_DIGITS = 6;

  /** An operation. {@code end} is where an argument that it lacks would stand. */
  record Call(int transaction, Span verb, List<Span> arguments, Span end) {}

  private final Source source;
  private int at;

  Calls(Source source) {
    this.source = source;
  }

  /** Null after the last. */
  @Nullable Call next() {
    while (at < source.length()
        && (Character.isWhitespace(peek()) || peek() == ',' || peek() == ';')) {
      at++;
    }
    if (at >= source.length()) {
      return null;
    }
    if (Character.isLetter(peek())) {
      return textbook();
    }
    boolean enclosed = take('(');
    List<Span> fields = arguments(enclosed);
    Span first = fields.isEmpty() ? new Span(at, at) : fields.get(0);
    String number = source.text(first).replace("\"", "");
    if (!number.matches("\\d{1," + MOST_DIGITS + "}")) {
      throw source.expected(first, "an operation, such as 1,r,A,X or R1(A,X)");
    }
    Span end = new Span(at, at);
    return new Call(
        Integer.parseInt(number),
        fields.size() > 1 ? fields.get(1) : end,
        fields.subList(Math.min(2, fields.size()), fields.size()),
        end);
  }

  private Call textbook() {
    int from = at;
    while (Character.isLetter(peek())) {
      at++;
    }
    Span verb = new Span(from, at);
    take('_');
    boolean braced = take('{');
    int transaction = NO_TRANSACTION;
    for (int digits = 0; digit() >= 0; digits++, at++) {
      if (digits == MOST_DIGITS) {
        throw source.expected(
            new Span(at, at + 1), "a number of at most " + MOST_DIGITS + " digits");
      }
      transaction = 10 * Math.max(transaction, 0) + digit();
    }
    if (braced && !take('}')) {
      throw source.expected(new Span(at, at), "}");
    }
    boolean isEnd = source.text(verb).matches("[CAca]");
    while (!isEnd && peek() == ' ') {
      at++;
    }
    List<Span> arguments = !isEnd && take('(') ? arguments(true) : List.of();
    int end = arguments.isEmpty() ? at : at - 1;
    return new Call(transaction, verb, arguments, new Span(end, end));
  }

  private int digit() {
    return Math.max("0123456789".indexOf(peek()), "₀₁₂₃₄₅₆₇₈₉".indexOf(peek()));
  }

  /** Splits at commas outside quotes and brackets, up to a closing bracket or the line's end. */
  private List<Span> arguments(boolean enclosed) {
    List<Span> arguments = new ArrayList<>();
    int depth = 0;
    int from = at;
    for (; peek() != '\n' && !(enclosed && depth == 0 && peek() == ')'); at++) {
      char c = peek();
      if (c == '"' || c == '\'') {
        skipQuoted(c);
      } else if (c == ',' && depth == 0) {
        arguments.add(source.trimmed(from, at));
        from = at + 1;
      }
      depth += c == '(' ? 1 : c == ')' ? -1 : 0;
      if (depth < 0) {
        throw source.expected(new Span(at, at), "a ( before this )");
      }
    }
    arguments.add(source.trimmed(from, at));
    if (depth > 0 || (enclosed && !take(')'))) {
      throw source.expected(new Span(at, at), ")");
    }
    while (!arguments.isEmpty() && arguments.get(arguments.size() - 1).isEmpty()) {
      arguments.remove(arguments.size() - 1);
    }
    return arguments;
  }

  private void skipQuoted(char quote) {
    int opening = at;
    do {
      at++;
      if (peek() == '\n') {
        throw source.expected(new Span(opening, opening), "a closing " + quote + " on this line");
      }
    } while (peek() != quote);
  }

  private char peek() {
    return source.at(at);
  }

  private boolean take(char wanted) {
    boolean found = peek() == wanted;
    at += found ? 1 : 0;
    return found;
  }
}
