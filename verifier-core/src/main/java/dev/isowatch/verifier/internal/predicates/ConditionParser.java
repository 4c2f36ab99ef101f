package dev.isowatch.verifier.internal.predicates;

import dev.isowatch.verifier.internal.predicates.Expression.Term;
import dev.isowatch.verifier.internal.predicates.Expression.Truth;
import dev.isowatch.verifier.internal.predicates.SqlTokens.Kind;
import dev.isowatch.verifier.internal.predicates.SqlTokens.Token;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads a SQL condition about one table: comparisons, {@code BETWEEN}, {@code IN}, {@code IS NULL},
 * integer arithmetic, ISO dates and times, text under a named {@link TextCollation}, {@code AND},
 * {@code OR} and {@code NOT}. It never fails. A part that it does not understand is unknown, and so
 * proves nothing.
 */
public final class ConditionParser {
  private static final int DEEPEST = 40;
  private static final int LONGEST_COMPARISON = 200;
  private static final Expression UNKNOWN = new Expression.Constant(Truth.UNKNOWN);

  private final List<Token> tokens;
  private final String table;
  private final ToIntFunction<String> columnNumbers;
  private final Set<Integer> columns = new TreeSet<>();
  private boolean understood = true;

  private ConditionParser(String sql, String table, ToIntFunction<String> columnNumbers) {
    this.columnNumbers = columnNumbers;
    this.tokens = SqlTokens.of(sql);
    this.table = table;
  }

  /** {@code columnNumbers} says where a row keeps the cell of a column with a given name. */
  public static Condition parse(String sql, String table, ToIntFunction<String> columnNumbers) {
    ConditionParser parser = new ConditionParser(sql, table, columnNumbers);
    Expression expression;
    if (parser.tokens.stream()
        .anyMatch(token -> token.kind() == Kind.DOUBTFUL || token.is("xor"))) {
      expression = parser.unknown();
    } else {
      expression =
          parser.tokens.isEmpty()
              ? new Expression.Constant(Truth.TRUE)
              : parser.expression(0, parser.tokens.size(), 0);
    }
    return new Condition(expression, parser.columns, parser.understood);
  }

  /** The tables that qualify the columns of a predicate lock. */
  public static Set<String> tablesOf(String sql) {
    List<Token> tokens = SqlTokens.of(sql);
    Set<String> tables = new LinkedHashSet<>();
    for (int i = 0; i < tokens.size(); i++) {
      int end = endOfName(tokens, i, tokens.size());
      if (end > i + 1) {
        tables.add(qualifier(tokens, i, end));
        i = end - 1;
      }
    }
    return tables;
  }

  private static int endOfName(List<Token> tokens, int from, int to) {
    int end = from + 1;
    while (tokens.get(from).isName()
        && end + 1 < to
        && tokens.get(end).is(".")
        && tokens.get(end + 1).isName()) {
      end += 2;
    }
    return end;
  }

  private static String qualifier(List<Token> tokens, int from, int to) {
    return tokens.subList(from, to - 2).stream().map(Token::text).collect(Collectors.joining());
  }

  private Expression expression(int from, int to, int depth) {
    if (from >= to || depth > DEEPEST) {
      return unknown();
    }
    for (String word : List.of("or", "and")) {
      List<Integer> cuts = outermost(from, to, word);
      if (!cuts.isEmpty()) {
        List<Expression> parts = new ArrayList<>();
        int start = from;
        cuts.add(to);
        for (int cut : cuts) {
          parts.add(expression(start, cut, depth + 1));
          start = cut + 1;
        }
        return new Expression.Junction(word.equals("and"), parts);
      }
    }
    if (tokens.get(from).is("not")) {
      return new Expression.Not(expression(from + 1, to, depth + 1));
    }
    if (isBracketed(from, to)) {
      return expression(from + 1, to - 1, depth + 1);
    }
    return test(from, to);
  }

  private Expression test(int from, int to) {
    if (to == from + 1 && (tokens.get(from).is("true") || tokens.get(from).is("false"))) {
      return new Expression.Constant(Truth.of(tokens.get(from).is("true")));
    }
    if (to == from + 3 && tokens.get(from).is("undecided") && isBracketed(from + 1, to)) {
      return new Expression.Undecided();
    }
    Expression typed = textMatch(from, to);
    if (typed != null) {
      return typed;
    }
    for (String operator : List.of("is", "between", "in", "=", "<>", "!=", "<", "<=", ">", ">=")) {
      List<Integer> found = outermost(from, to, operator);
      if (found.size() == 1) {
        int at = found.get(0);
        boolean negated =
            at > from && tokens.get(at - 1).is("not") && tokens.get(at).kind() == Kind.WORD;
        Expression test = test(from, negated ? at - 1 : at, operator, at + 1, to);
        return negated ? new Expression.Not(test) : test;
      }
    }
    return unknown();
  }

  private Expression test(int from, int leftEnd, String operator, int rightStart, int to) {
    if (operator.equals("=") && isTableLock(from, leftEnd, to)) {
      return new Expression.Constant(Truth.of(qualifier(tokens, from, leftEnd).equals(table)));
    }
    Term left = term(from, leftEnd);
    switch (operator) {
      case "is" -> {
        boolean not = to == rightStart + 2 && tokens.get(rightStart).is("not");
        if (left instanceof Expression.Column column
            && (not || to == rightStart + 1)
            && tokens.get(to - 1).is("null")) {
          Expression isNull = new Expression.IsNull(column.number());
          return not ? new Expression.Not(isNull) : isNull;
        }
        return unknown();
      }
      case "between" -> {
        List<Integer> and = outermost(rightStart, to, "and");
        return and.size() != 1
            ? unknown()
            : new Expression.Junction(
                true,
                List.of(
                    compare(left, ">=", term(rightStart, and.get(0))),
                    compare(left, "<=", term(and.get(0) + 1, to))));
      }
      case "in" -> {
        return isBracketed(rightStart, to) ? anyOf(left, rightStart + 1, to - 1) : unknown();
      }
      default -> {
        IsoTime time = timeLiteral(rightStart, to);
        return time != null && left instanceof Expression.Column column
            ? compare(
                new Expression.TimeColumn(column.number(), time.kind()),
                operator,
                new Expression.Literal(time.seconds()))
            : compare(left, operator, term(rightStart, to));
      }
    }
  }

  /** Reads {@code name = 'x' COLLATE exact}, or the same with {@code <>} or {@code [NOT] LIKE}. */
  private @Nullable Expression textMatch(int from, int to) {
    if (to - from < 5
        || !tokens.get(to - 2).is("collate")
        || tokens.get(to - 3).kind() != Kind.TEXT) {
      return null;
    }
    TextCollation collation = TextCollation.named(tokens.get(to - 1).text());
    Token operator = tokens.get(to - 4);
    boolean notLike = operator.is("like") && tokens.get(to - 5).is("not");
    if (collation == null
        || !(operator.is("=") || operator.is("<>") || operator.is("like"))
        || !(term(from, to - (notLike ? 5 : 4)) instanceof Expression.Column column)) {
      return unknown();
    }
    Expression match =
        new Expression.TextMatch(
            column.number(), tokens.get(to - 3).text(), operator.is("like"), collation);
    return notLike || operator.is("<>") ? new Expression.Not(match) : match;
  }

  /** Reads {@code DATE '2024-05-01'} or {@code TIMESTAMP '2024-05-01T10:00'}. */
  private @Nullable IsoTime timeLiteral(int from, int to) {
    IsoTime time =
        to == from + 2 && tokens.get(to - 1).kind() == Kind.TEXT
            ? IsoTime.of(tokens.get(to - 1).text())
            : null;
    return time != null
            && tokens.get(from).is(time.kind() == IsoTime.Kind.DATE ? "date" : "timestamp")
        ? time
        : null;
  }

  /** The guideline's {@code t.table = 't'}. */
  private boolean isTableLock(int from, int leftEnd, int to) {
    return leftEnd >= from + 3
        && endOfName(tokens, from, leftEnd) == leftEnd
        && tokens.get(leftEnd - 1).is("table")
        && to == leftEnd + 2
        && tokens.get(to - 1).text().equals(qualifier(tokens, from, leftEnd));
  }

  private Expression anyOf(Term left, int from, int to) {
    if (!outermost(from, to, "select").isEmpty()) {
      return unknown();
    }
    List<Integer> commas = outermost(from, to, ",");
    commas.add(to);
    List<Expression> options = new ArrayList<>();
    int start = from;
    for (int comma : commas) {
      options.add(compare(left, "=", term(start, comma)));
      start = comma + 1;
    }
    return new Expression.Junction(false, options);
  }

  private static Expression compare(Term left, String operator, Term right) {
    boolean differs = operator.equals("!=");
    return new Expression.Comparison(
        left,
        differs || operator.contains("<"),
        !differs && operator.contains("="),
        differs || operator.contains(">"),
        right);
  }

  private Term term(int from, int to) {
    if (from >= to || to - from > LONGEST_COMPARISON) {
      return unknownTerm();
    }
    for (List<String> operators : List.of(List.of("+", "-"), List.of("*", "%", "/"))) {
      int last = -1;
      for (String operator : operators) {
        for (int at : outermost(from, to, operator)) {
          boolean binary =
              at > from && (tokens.get(at - 1).kind() != Kind.SYMBOL || tokens.get(at - 1).is(")"));
          last = binary ? Math.max(last, at) : last;
        }
      }
      if (last >= 0) {
        return tokens.get(last).is("/")
            ? unknownTerm()
            : new Expression.Arithmetic(
                term(from, last), tokens.get(last).text().charAt(0), term(last + 1, to));
      }
    }
    return isBracketed(from, to) ? term(from + 1, to - 1) : primary(from, to);
  }

  private Term primary(int from, int to) {
    Token last = tokens.get(to - 1);
    boolean negative = to == from + 2 && tokens.get(from).is("-");
    BigDecimal number = last.kind() == Kind.NUMBER ? Cell.number(last.text()) : null;
    if (number != null && (negative || to == from + 1)) {
      return new Expression.Literal(negative ? number.negate() : number);
    }
    if (to == from + 1 && last.kind() == Kind.TEXT) {
      return new Expression.Literal(last.text());
    }
    if (to == from + 1 && (last.is("true") || last.is("false"))) {
      return new Expression.Literal(last.text().toLowerCase(Locale.ROOT));
    }
    boolean ofThisTable =
        to == from + 1 || (to > from + 2 && qualifier(tokens, from, to).equals(table));
    if (last.isName() && !last.is("null") && endOfName(tokens, from, to) == to && ofThisTable) {
      int column = columnNumbers.applyAsInt(last.text());
      columns.add(column);
      return new Expression.Column(column);
    }
    return unknownTerm();
  }

  /** Where a token stands outside all brackets and CASEs. The AND of a BETWEEN does not count. */
  private List<Integer> outermost(int from, int to, String wanted) {
    List<Integer> found = new ArrayList<>();
    int depth = 0;
    boolean inBetween = false;
    for (int at = from; at < to; at++) {
      Token token = tokens.get(at);
      depth += nesting(token);
      if (depth == 0 && inBetween && token.is("and")) {
        inBetween = false;
      } else if (depth == 0) {
        inBetween |= token.is("between");
        if (token.is(wanted)) {
          found.add(at);
        }
      }
    }
    return found;
  }

  private boolean isBracketed(int from, int to) {
    if (to < from + 2 || !tokens.get(from).is("(") || tokens.get(from + 1).is("select")) {
      return false;
    }
    int depth = 0;
    for (int at = from; at < to; at++) {
      depth += nesting(tokens.get(at));
      if (depth == 0) {
        return at == to - 1;
      }
    }
    return false;
  }

  private static int nesting(Token token) {
    if (token.is("(") || token.is("[") || token.is("case")) {
      return 1;
    }
    return token.is(")") || token.is("]") || token.is("end") ? -1 : 0;
  }

  private Expression unknown() {
    understood = false;
    return UNKNOWN;
  }

  private Term unknownTerm() {
    understood = false;
    return new Expression.Literal(Cell.UNKNOWN);
  }
}
