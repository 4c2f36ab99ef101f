package dev.isowatch.tracer.internal.sql;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An entry of a select list, or of RETURNING.
 *
 * @param value unknown for a star
 * @param star it is {@code *} or {@code table.*}
 * @param table the table of {@code table.*}
 * @param label its alias in lower case, if it may have one
 * @param span its tokens, without an alias that is certainly one
 */
public record Item(
    Expression value, boolean star, @Nullable Name table, @Nullable String label, Span span) {
  /** PostgreSQL's operators that look like an alias. */
  private static final Set<String> POSTFIX_OPERATORS = Set.of("isnull", "notnull");

  static List<Item> parseList(Span list) {
    return list.split(",").stream().map(Item::parse).toList();
  }

  private static Item parse(Span span) {
    Name name = Name.at(span, 0);
    Span rest = span.after(name == null ? 0 : name.length());
    if (span.isExactly("*") || (name != null && rest.isExactly(".", "*"))) {
      return new Item(Expression.Keyword.UNKNOWN, true, name, null, span);
    }
    Span last = span.after(span.size() - 1);
    boolean labelled = span.size() > 1 && !span.is(span.size() - 2, ".");
    String label = labelled ? last.get(0).text().toLowerCase(Locale.ROOT) : null;
    boolean onlyAlias =
        rest.size() == (rest.is(0, "as") ? 2 : 1)
            && last.get(0).isName()
            && !POSTFIX_OPERATORS.contains(last.word(0));
    int alias =
        span.is(span.size() - 2, "as")
            ? 2
            : span.is(span.size() - 2, ")")
                    && last.get(0).isName()
                    && !POSTFIX_OPERATORS.contains(last.word(0))
                    && !last.is(0, "end")
                ? 1
                : 0;
    return new Item(
        name != null && (rest.isEmpty() || onlyAlias)
            ? ExpressionParser.parse(name.span())
            : Expression.Keyword.UNKNOWN,
        false,
        null,
        label,
        span.part(0, span.size() - alias));
  }

  /** What it computes, which {@link #value} only tells of a plain column. */
  public Expression computed() {
    return ExpressionParser.parse(span);
  }
}
