package dev.isowatch.tracer.internal.conditions;

import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.schema.Value;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes tests in the language of a trace's predicates, which docs/driver.md describes. */
public final class PredicateText {
  private static final Pattern PLAIN_NAME =
      Pattern.compile("[A-Za-z][A-Za-z0-9]*_\\w*|[A-Za-z]\\d*|id|ID");
  private static final int LONGEST_NUMBER = 100;

  private PredicateText() {}

  /** A name for the verifier, in quotes unless it plainly is no keyword. */
  static String name(String name) {
    return PLAIN_NAME.matcher(name).matches() ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  /** What comes before a column's name in a predicate lock. */
  public static String qualifier(String table) {
    return Arrays.stream(table.split("\\.", -1))
        .map(PredicateText::name)
        .collect(Collectors.joining(".", "", "."));
  }

  /** The predicate lock of a whole table. */
  public static String tableLock(String table) {
    return qualifier(table) + "table = '" + table.replace("'", "''") + "'";
  }

  /**
   * A predicate lock of no row. Without it, a statement's predicate would be taken for its lock.
   */
  public static String noLock(String table) {
    return tableLock(table) + " AND 1 = 0";
  }

  /** Null if the verifier cannot be made to compare as the server does. */
  public static @Nullable String comparison(
      String qualifier, Column column, String operator, Value value) {
    String text = value.text();
    if (text == null) {
      return null;
    }
    String test = qualifier + name(column.name()) + " " + operator + " ";
    ColumnType type = column.type();
    if (type instanceof NumberType || type.equals(SimpleType.of(SimpleType.Kind.DOUBLE))) {
      String number = type instanceof NumberType ? text : new BigDecimal(text).toPlainString();
      return number.length() <= LONGEST_NUMBER ? test + number : null;
    }
    String literal = literal(text);
    // The verifier folds only ASCII.
    if (literal == null || (column.collation().isCaseless() && !Collation.isPrintableAscii(text))) {
      return null;
    }
    if (operator.equals("=") && column.collation() == Collation.EXACT) {
      return test + literal;
    }
    if (type instanceof TimeType time) {
      return test + (time.form() == TimeType.Form.DATE ? "DATE " : "TIMESTAMP ") + literal;
    }
    // The order of texts is the collation's secret.
    return operator.equals("=") || operator.equals("<>")
        ? test + literal + collate(column.collation().isCaseless(), column.collation().isPadded())
        : null;
  }

  static @Nullable String match(
      Condition.TextMatch match, Object pattern, List<Object> special, String qualifier) {
    if (!(match.column().type() instanceof TextType type
        && type.form() == TextType.Form.VARYING
        && pattern instanceof String text
        && text.equals(type.compared(text).text())
        && special.stream()
            .allMatch(
                one -> one instanceof String part && (part.isEmpty() || !text.contains(part))))) {
      return null;
    }
    boolean folds = match.lowered() || match.caseless();
    boolean caseless = folds || type.collation().isCaseless();
    // Nothing in lower case equals a capital, unless the comparison ignores case anyway.
    boolean neverMatches =
        match.lowered()
            && !match.caseless()
            && !type.collation().isCaseless()
            && !text.equals(text.toLowerCase(Locale.ROOT));
    String literal = literal(text);
    if (literal == null
        || neverMatches
        || (folds && !type.foldsAscii())
        || (caseless && !Collation.isPrintableAscii(text))) {
      return null;
    }
    String operator =
        match.wildcards()
            ? (match.negated() ? " NOT LIKE " : " LIKE ")
            : match.negated() ? " <> " : " = ";
    return qualifier
        + name(match.column().name())
        + operator
        + literal
        + collate(caseless, type.collation().isPadded() && !match.wildcards());
  }

  private static String collate(boolean caseless, boolean padded) {
    return " COLLATE " + (caseless ? "caseless" : "exact") + (padded ? "_padded" : "");
  }

  private static @Nullable String literal(String text) {
    return text.contains("\\") || Value.mayBeDigest(text)
        ? null
        : "'" + text.replace("'", "''") + "'";
  }
}
