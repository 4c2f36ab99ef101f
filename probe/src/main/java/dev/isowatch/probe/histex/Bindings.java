package dev.isowatch.probe.histex;

import dev.isowatch.probe.Lane;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a history's names stand for in one run. Its transactions' threads share it. */
final class Bindings {
  private static final Pattern WORD = Pattern.compile("'[^']*+'|\\w+");

  final String table;

  private final int tableRows;
  private final Map<String, Integer> rows = new HashMap<>();
  private final Set<String> unfound = new HashSet<>();
  private final Set<Integer> taken = new HashSet<>();
  private final Map<String, String> values = new HashMap<>();

  Bindings(History history, String table, int tableRows) {
    this.table = table;
    this.tableRows = tableRows;
    for (History.Entry entry : history.entries) {
      if (entry.instruction() instanceof Instruction.Bind bind) {
        taken.add(bind.key());
      }
    }
  }

  /**
   * A name's key. At its first use it gets the first row that no other name has, or a key between
   * two rows.
   */
  synchronized int key(String row, boolean inserting) throws SQLException {
    if (unfound.contains(row)) {
      throw new SQLException(row + " names no row, since the PR that was to set it found none");
    }
    Integer key = rows.get(row);
    if (key == null) {
      key = CanonicalTable.KEY_STEP + (inserting ? CanonicalTable.KEY_STEP / 2 : 0);
      while (taken.contains(key)) {
        key += CanonicalTable.KEY_STEP;
      }
      if (!inserting && key > CanonicalTable.KEY_STEP * tableRows) {
        throw new SQLException("no row is left for " + row + "; raise --rows");
      }
      bind(row, key);
    }
    return key;
  }

  /** With null, the name stands for no row. */
  synchronized void bind(String row, @Nullable Integer key) {
    if (key == null) {
      unfound.add(row);
    } else {
      unfound.remove(row);
      rows.put(row, key);
      taken.add(key);
    }
  }

  synchronized void assign(String variable, String value) {
    values.put(variable, value);
  }

  /** The value of an integer or a variable; null for SQL's NULL. */
  synchronized @Nullable Long number(String operand) throws SQLException {
    String value = Character.isLetter(operand.charAt(0)) ? values.get(operand) : operand;
    if (value == null) {
      throw new SQLException(
          operand + " has no value, since the read that was to set it has not finished");
    }
    try {
      return value.equals(Lane.NULL) ? null : Long.valueOf(value);
    } catch (NumberFormatException e) {
      throw new SQLException(operand + " holds no integer", e);
    }
  }

  /** SQL with the real table's name for T. */
  String resolve(String sql) {
    return WORD.matcher(sql)
        .replaceAll(
            word ->
                Matcher.quoteReplacement(
                    word.group().equalsIgnoreCase("T") ? table : word.group()));
  }

  /** An expression with values for its variables. A column hides a variable of its name. */
  synchronized String substitute(String expression) throws SQLException {
    Matcher word = WORD.matcher(resolve(expression));
    StringBuilder sql = new StringBuilder();
    while (word.find()) {
      boolean variable = values.containsKey(word.group()) && !CanonicalTable.isColumn(word.group());
      word.appendReplacement(
          sql,
          Matcher.quoteReplacement(
              variable ? "(" + text(number(word.group())) + ")" : word.group()));
    }
    return word.appendTail(sql).toString();
  }

  static String text(@Nullable Long number) {
    return number == null ? Lane.NULL : number.toString();
  }
}
