package dev.isowatch.verifier.sharp;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A condition of the form {@code v >= 3 AND w % 2 = 0}. With no terms, every row meets it. */
record Where(List<Term> terms) {
  private static final Pattern TERM =
      Pattern.compile("(?:\\w+\\.)?(\\w+)(?: % (\\d+))? (=|<>|<|<=|>|>=) (-?\\d+)");

  /** A comparison of a column, or of its remainder if {@code modulus} is not 0, with a number. */
  record Term(String column, long modulus, String operator, long bound) {
    boolean holds(long cell) {
      long value = modulus == 0 ? cell : cell % modulus;
      return operator.contains(value < bound ? "<" : value > bound ? ">" : "=");
    }
  }

  static Where parse(String sql) {
    List<Term> terms = new ArrayList<>();
    for (String part : sql.split("(?i) and ", -1)) {
      Matcher term = TERM.matcher(part);
      if (part.equalsIgnoreCase("true") || part.equals("1 = 1")) {
        continue;
      } else if (!term.matches()) {
        throw new IllegalArgumentException("the search does not model " + sql);
      }
      long modulus = term.group(2) == null ? 0 : Long.parseLong(term.group(2));
      terms.add(new Term(term.group(1), modulus, term.group(3), Long.parseLong(term.group(4))));
    }
    return new Where(terms);
  }

  /** Whether the row is sure to meet the condition. */
  boolean matches(Image row) {
    return row.present()
        && terms.stream()
            .allMatch(
                term ->
                    row.cells().containsKey(term.column)
                        && term.holds(row.cells().get(term.column)));
  }

  /** Whether the row is sure not to. */
  boolean rejects(Image row) {
    return !row.present()
        || terms.stream()
            .anyMatch(
                term ->
                    row.cells().containsKey(term.column)
                        && !term.holds(row.cells().get(term.column)));
  }

  /** Whether one of the rows meets the condition and the other does not. */
  boolean separates(Image one, Image other) {
    return (matches(one) && rejects(other)) || (rejects(one) && matches(other));
  }
}
