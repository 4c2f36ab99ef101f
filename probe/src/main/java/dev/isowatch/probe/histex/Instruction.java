package dev.isowatch.probe.histex;

import dev.isowatch.probe.Lane;
import dev.isowatch.probe.Move;
import dev.isowatch.trace.IsolationLevel;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One operation of a history. */
sealed interface Instruction {
  /** Does it, and returns its arguments as the output history shows them, with their values. */
  String run(Lane lane, Bindings names) throws SQLException;

  default boolean mayWrite() {
    return this instanceof Write
        || this instanceof Update
        || this instanceof Insert
        || this instanceof Delete
        || this instanceof Execute;
  }

  /** Whether it sets a name that later instructions may use. */
  default boolean binds() {
    return false;
  }

  /** A column of a named row. */
  record Item(String row, String column) {
    String shown(int key) {
      return row + (column.equals(CanonicalTable.VALUE) ? "" : ";" + column) + " [=" + key + "]";
    }
  }

  /** An operand, or two with an operator between them. */
  record Value(String left, String operator, String right) {
    String evaluate(Bindings names) throws SQLException {
      Long first = names.number(left);
      Long second = operator.isEmpty() ? first : names.number(right);
      if (first == null || second == null) {
        return Lane.NULL;
      }
      if (operator.equals("/") && second == 0) {
        throw new SQLException("division by zero");
      }
      return Long.toString(
          switch (operator) {
            case "+" -> first + second;
            case "-" -> first - second;
            case "*" -> first * second;
            case "/" -> first / second;
            default -> first;
          });
    }

    String shown(String value) {
      String written = left + operator + right;
      return (written.equals(value) ? "" : written + " ") + "[=" + value + "]";
    }
  }

  /** PRED, which the parser has already applied. */
  record Declare(String text) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) {
      return text;
    }
  }

  /** MAP. */
  record Bind(String row, int key) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) {
      names.bind(row, key);
      return row + ", " + key;
    }

    @Override
    public boolean binds() {
      return true;
    }
  }

  /** IL. */
  record SetLevel(IsolationLevel level) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      lane.setLevel(level);
      return level.label();
    }
  }

  /** C or A. */
  record End(boolean commits) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      return (commits ? Move.commit(0) : Move.rollback(0)).action().run(lane);
    }
  }

  /** R. */
  record Read(Item item, String variable) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      int key = names.key(item.row(), false);
      return item.shown(key)
          + ", "
          + assigned(
              lane.query("SELECT " + item.column() + " FROM " + names.table + where(key)),
              variable,
              names);
    }

    @Override
    public boolean binds() {
      return !variable.isEmpty();
    }
  }

  /** W. */
  record Write(Item item, Value value) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      int key = names.key(item.row(), false);
      String number = value.evaluate(names);
      return item.shown(key) + ", " + value.shown(number) + set(lane, names, item, key, number);
    }
  }

  /** RW. */
  record Update(Item item, String expression) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      int key = names.key(item.row(), false);
      return item.shown(key)
          + ", "
          + expression
          + set(lane, names, item, key, names.substitute(expression));
    }
  }

  /** I. */
  record Insert(String row, List<String> columns, List<Value> values) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      int key = names.key(row, true);
      Map<String, String> cells = new LinkedHashMap<>();
      cells.put(CanonicalTable.KEY, Integer.toString(key));
      cells.put(CanonicalTable.VALUE, Long.toString((long) key * CanonicalTable.VALUE_PER_KEY));
      for (int i = 0; i < columns.size(); i++) {
        cells.put(columns.get(i), values.get(i).evaluate(names));
      }
      lane.update(
          "INSERT INTO "
              + names.table
              + " ("
              + String.join(", ", cells.keySet())
              + ") VALUES ("
              + String.join(", ", cells.values())
              + ")");
      cells.remove(CanonicalTable.KEY);
      return row
          + " [="
          + key
          + "], "
          + String.join(";", cells.keySet())
          + " [="
          + String.join(";", cells.values())
          + "]";
    }
  }

  /** D. */
  record Delete(String row) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      int key = names.key(row, false);
      return row
          + " [="
          + key
          + "]"
          + unlessOne(lane.update("DELETE FROM " + names.table + where(key)));
    }
  }

  /** PR. A negative count stands for all. */
  record Fetch(
      String predicate,
      String condition,
      String selected,
      boolean aggregates,
      int count,
      String row,
      String variable)
      implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      String columns =
          aggregates || selected.equals(CanonicalTable.KEY)
              ? selected
              : CanonicalTable.KEY + ", " + selected;
      List<List<String>> rows =
          lane.fetch(
              predicate,
              "SELECT " + columns + " FROM " + names.table + " WHERE " + names.resolve(condition),
              count);
      String shown =
          predicate + ";" + selected + ";" + (count < 0 ? "all" : Integer.toString(count));
      if (!row.isEmpty()) {
        Integer key = rows.isEmpty() ? null : Integer.valueOf(rows.get(rows.size() - 1).get(0));
        names.bind(row, key);
        shown += ";" + row + (key == null ? "" : " [=" + key + "]");
      }
      return shown + ", " + assigned(rows, variable, names);
    }

    @Override
    public boolean binds() {
      return !row.isEmpty() || !variable.isEmpty();
    }
  }

  /** EXECSQLI. */
  record Execute(String sql) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      return sql + " [rows: " + lane.update(names.resolve(sql)) + "]";
    }
  }

  /** EXECSQLS. */
  record Query(String sql, String variable) implements Instruction {
    @Override
    public String run(Lane lane, Bindings names) throws SQLException {
      return sql + ", " + assigned(lane.query(names.resolve(sql)), variable, names);
    }

    @Override
    public boolean binds() {
      return !variable.isEmpty();
    }
  }

  private static String where(int key) {
    return " WHERE " + CanonicalTable.KEY + " = " + key;
  }

  private static String set(Lane lane, Bindings names, Item item, int key, String value)
      throws SQLException {
    return unlessOne(
        lane.update(
            "UPDATE " + names.table + " SET " + item.column() + " = " + value + where(key)));
  }

  private static String unlessOne(int count) {
    return count == 1 ? "" : " [rows: " + count + "]";
  }

  /**
   * Gives the variable the last value read. Several show as a count and a sum, which no order
   * changes.
   */
  private static String assigned(List<List<String>> rows, String variable, Bindings names) {
    List<String> values = rows.stream().map(row -> row.get(row.size() - 1)).toList();
    String last = values.isEmpty() ? Lane.NULL : values.get(values.size() - 1);
    names.assign(variable, last);
    String shown =
        values.size() == 1 || (!variable.isEmpty() && !values.isEmpty())
            ? variable + " [=" + last + "]"
            : variable;
    long sum =
        values.stream()
            .filter(value -> value.matches("-?\\d{1,12}"))
            .mapToLong(Long::parseLong)
            .sum();
    return (shown
            + (values.size() == 1
                ? ""
                : " [rows: " + values.size() + (values.isEmpty() ? "" : ", sum: " + sum) + "]"))
        .strip();
  }
}
