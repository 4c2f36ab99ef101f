package dev.isowatch.tracer.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads an expression. It first cuts at OR and AND, which bind more loosely than every other
 * operator. Each part must then fit a small grammar to its last token, or it is unknown as a whole.
 * So an operator that this class has never heard of cannot change the meaning of what it does read.
 */
public final class ExpressionParser {
  private static final int DEEPEST = 50;
  private static final int MOST_OPERANDS = 50;
  private static final Set<String> COMPARISONS = Set.of("=", "<>", "!=", "<", "<=", ">", ">=");

  private static final Set<String> RANGES =
      Set.of("daterange", "int4range", "int8range", "numrange", "tsrange", "tstzrange");

  /** These bind more loosely than AND too. */
  private static final Set<String> LOOSE_OPERATORS = Set.of("xor", ":=");

  private static final Set<String> QUERIES = Set.of("select", "with", "values", "table");

  /** Words that are no column without quotes, even if a table has a column of that name. */
  private static final Set<String> NEVER_COLUMNS =
      Set.of(
          ("all any array case current_catalog current_date current_role current_time"
                  + " current_timestamp current_user distinct localtime localtimestamp not some")
              .split(" ", -1));

  private static final Set<String> NEVER_COLUMNS_IN_MYSQL =
      Set.of("binary", "interval", "utc_date", "utc_time", "utc_timestamp");
  private static final Set<String> NEVER_COLUMNS_ELSEWHERE =
      Set.of("user", "session_user", "system_user", "current_schema", "rownum", "sysdate");

  private final Span span;
  private final int depth;
  private int at;

  private ExpressionParser(Span span, int depth) {
    this.span = span;
    this.depth = depth;
  }

  public static Expression parse(Span span) {
    return parse(span, 0);
  }

  private static Expression parse(Span span, int depth) {
    if (span.isEmpty()
        || depth > DEEPEST
        || (QUERIES.contains(span.word(0)) && !span.is(0, "values", "("))
        || span.find(LOOSE_OPERATORS) < span.size()) {
      return Expression.Keyword.UNKNOWN;
    }
    Lexicon lexicon = span.text().lexicon();
    for (boolean all : new boolean[] {false, true}) {
      String symbol = all ? "&&" : "||";
      boolean symbolToo = all ? lexicon.dialect().isMySql() : lexicon.pipesAreOr();
      List<Span> parts = cut(span, all ? "and" : "or", symbolToo ? symbol : all ? "and" : "or");
      if (parts.size() > 1) {
        return new Expression.Junction(
            all, parts.stream().map(part -> parse(part, depth + 1)).toList());
      }
    }
    if (span.is(0, "not")) {
      return new Expression.Not(parse(span.after(1), depth + 1));
    }
    Expression overlap = lexicon.dialect() == Dialect.POSTGRESQL ? overlap(span, depth) : null;
    if (overlap != null) {
      return overlap;
    }
    ExpressionParser parser = new ExpressionParser(span, depth);
    Expression test = parser.test();
    return parser.at == span.size() ? test : Expression.Keyword.UNKNOWN;
  }

  /** PostgreSQL's {@code tsrange(a, b) && tsrange(c, d)} and the like; or null. */
  private static @Nullable Expression overlap(Span span, int depth) {
    List<Span> sides = span.split("&&");
    if (sides.size() != 2 || !RANGES.contains(span.word(0))) {
      return null;
    }
    List<Expression> ends = new ArrayList<>();
    for (Span side : sides) {
      if (!side.is(0, span.word(0))
          || !side.after(1).isBracketed()
          || side.inside(1).split(",").size() != 2) {
        return null;
      }
      side.inside(1).split(",").forEach(end -> ends.add(parse(end, depth + 1)));
    }
    return new Expression.Overlap(span.word(0), ends);
  }

  /** Cuts at a word or its symbol. The AND of a BETWEEN does not count. */
  private static List<Span> cut(Span span, String word, String symbol) {
    List<Span> parts = new ArrayList<>();
    int start = 0;
    int betweens = 0;
    for (int index = 0; index < span.size(); index = span.next(index)) {
      betweens += span.is(index, "between") ? 1 : 0;
      if (betweens > 0 && span.is(index, "and")) {
        betweens--;
      } else if (span.is(index, word) || span.is(index, symbol)) {
        parts.add(span.part(start, index));
        start = index + 1;
      }
    }
    parts.add(span.after(start));
    return parts;
  }

  private Expression test() {
    Expression left = sum();
    String word = span.word(at);
    if (COMPARISONS.contains(word)) {
      at++;
      return new Expression.Comparison(left, word.equals("!=") ? "<>" : word, sum());
    }
    if (take("is")) {
      boolean not = take("not");
      if (take("null")) {
        return negatedIf(not, new Expression.IsNull(left));
      }
      return fail();
    }
    boolean not = take("not");
    if (take("between")) {
      Expression low = new Expression.Comparison(left, ">=", sum());
      return take("and")
          ? negatedIf(
              not,
              new Expression.Junction(
                  true, List.of(low, new Expression.Comparison(left, "<=", sum()))))
          : fail();
    }
    if (span.is(at, "in", "(") && !QUERIES.contains(span.word(at + 2))) {
      List<Expression> options = new ArrayList<>();
      for (Span option : span.inside(at + 1).split(",")) {
        options.add(new Expression.Comparison(left, "=", parse(option, depth + 1)));
      }
      at = span.next(at + 1);
      return negatedIf(not, new Expression.Junction(false, options));
    }
    boolean caseless = take("ilike");
    if (caseless || take("like")) {
      List<Expression> special = new ArrayList<>();
      Expression pattern = pattern(special);
      if (take("escape")) {
        special.add(primary());
      }
      return negatedIf(not, new Expression.Like(left, pattern, special, caseless));
    }
    return not ? fail() : left;
  }

  /**
   * Hibernate doubles the backslashes of MySQL's patterns with {@code replace}, which leaves alone
   * a pattern that has none.
   */
  private Expression pattern(List<Expression> special) {
    if (!span.is(at, "replace", "(") || span.inside(at + 1).split(",").size() != 3) {
      return primary();
    }
    List<Span> arguments = span.inside(at + 1).split(",");
    at = span.next(at + 1);
    special.add(parse(arguments.get(1), depth + 1));
    special.add(parse(arguments.get(2), depth + 1));
    return parse(arguments.get(0), depth + 1);
  }

  private Expression sum() {
    Expression sum = product();
    for (int count = 0; span.is(at, "+") || span.is(at, "-"); count++) {
      sum =
          count > MOST_OPERANDS
              ? fail()
              : new Expression.Arithmetic(sum, span.word(at++), product());
    }
    return sum;
  }

  private Expression product() {
    Expression product = primary();
    for (int count = 0; span.is(at, "*") || span.is(at, "%"); count++) {
      product =
          count > MOST_OPERANDS
              ? fail()
              : new Expression.Arithmetic(product, span.word(at++), primary());
    }
    return product;
  }

  private Expression primary() {
    boolean negated = span.is(at, "-") && span.get(at + 1).kind() == Token.Kind.SLOT;
    Token token = span.get(negated ? ++at : at);
    if (token.kind() == Token.Kind.SLOT) {
      at++;
      Name type = span.is(at, "::") ? Name.at(span, at + 1) : null;
      at += type == null ? 0 : 1 + type.length();
      return new Expression.Slot(token.slot(), negated, type == null ? null : type.last());
    }
    if (token.is("(")) {
      return bracket();
    }
    Name name = Name.at(span, at);
    if (name == null) {
      return fail();
    }
    at += name.length();
    if (span.is(at, "(")) {
      return call(name.keyword());
    }
    return switch (name.keyword()) {
      case "true" -> Expression.Keyword.TRUE;
      case "false" -> Expression.Keyword.FALSE;
      case "null" -> Expression.Keyword.NULL;
      case "default" -> Expression.Keyword.DEFAULT;
      default -> mayBeColumn(name) ? new Expression.Reference(name) : fail();
    };
  }

  private Expression bracket() {
    Span inside = span.inside(at);
    at = span.next(at);
    if (inside.is(0, "select")) {
      return new Expression.Subquery(inside);
    }
    if (inside.isExactly("*")) {
      return Expression.Keyword.STAR;
    }
    return inside.is(0, "values") ? Expression.Keyword.UNKNOWN : parse(inside, depth + 1);
  }

  private Expression call(String function) {
    Span inside = span.inside(at);
    if (function.equals("cast") && inside.size() == 3 && inside.is(1, "as")) {
      at = span.next(at);
      Name type = Name.at(inside, 2);
      return inside.get(0).kind() == Token.Kind.SLOT && type != null
          ? new Expression.Slot(inside.get(0).slot(), false, type.last())
          : Expression.Keyword.UNKNOWN;
    }
    if (function.equals("exists") && inside.is(0, "select")) {
      at = span.next(at);
      return new Expression.Exists(inside);
    }
    List<Span> arguments = inside.split(",");
    if ((function.equals("coalesce") || function.equals("ifnull"))
        && arguments.size() == 2
        && parse(arguments.get(1), depth + 1) instanceof Expression.Slot) {
      at = span.next(at);
      return new Expression.Call("coalesce", parse(arguments.get(0), depth + 1));
    }
    if (function.equals("mod") && arguments.size() == 2) {
      at = span.next(at);
      return new Expression.Arithmetic(
          parse(arguments.get(0), depth + 1), "%", parse(arguments.get(1), depth + 1));
    }
    return new Expression.Call(function, bracket());
  }

  private boolean mayBeColumn(Name name) {
    boolean mySql = span.text().lexicon().dialect().isMySql();
    return !NEVER_COLUMNS.contains(name.keyword())
        && !(mySql ? NEVER_COLUMNS_IN_MYSQL : NEVER_COLUMNS_ELSEWHERE).contains(name.keyword())
        && !(mySql && name.span().get(0).text().startsWith("@"));
  }

  private boolean take(String word) {
    boolean found = span.is(at, word);
    at += found ? 1 : 0;
    return found;
  }

  /** Moves past the end, so that the span as a whole is unknown. */
  private Expression fail() {
    at = span.size() + 1;
    return Expression.Keyword.UNKNOWN;
  }

  private static Expression negatedIf(boolean not, Expression inner) {
    return not ? new Expression.Not(inner) : inner;
  }
}
