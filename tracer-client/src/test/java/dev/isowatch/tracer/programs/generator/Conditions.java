package dev.isowatch.tracer.programs.generator;

import static java.util.stream.Collectors.joining;

import dev.isowatch.tracer.programs.generator.ColumnType.Family;
import dev.isowatch.tracer.programs.generator.Schema.Column;
import dev.isowatch.tracer.programs.generator.Schema.Table;
import java.util.List;

/** Draws the conditions of one statement. */
final class Conditions {
  private final Dice dice;
  private final Schema schema;
  private final Values values;
  private final boolean bound;

  Conditions(Dice dice, Schema schema, boolean bound) {
    this.dice = dice;
    this.schema = schema;
    this.bound = bound;
    values = new Values(dice, schema.postgresql());
  }

  /** A condition on the table, whose columns get the prefix, such as {@code a.}. */
  String on(Table table, String prefix) {
    int roll = dice.below(100);
    if (roll < 42) {
      return byKey(table, prefix);
    }
    if (roll < 70) {
      return atom(table, prefix);
    }
    if (roll < 76) {
      return dice.of(byKey(table, prefix), prefix + "g = 1") + " AND " + guard();
    }
    if (roll < 82) {
      return byKey(table, prefix) + " AND " + atom(table, prefix);
    }
    if (roll < 94) {
      String joint =
          schema.postgresql() || dice.percent(80)
              ? dice.of("AND", "OR")
              : dice.of("XOR", "&&", "||");
      return atom(table, prefix) + " " + joint + " " + atom(table, prefix);
    }
    return dice.of("NOT (%s)", "(%s) IS NOT TRUE", "1 = 1 AND (%s)", "(%s) AND 1 = 0")
        .formatted(atom(table, prefix));
  }

  private String byKey(Table table, String prefix) {
    // Mostly a row that was there at the start.
    int row = dice.below(dice.percent(75) ? SchemaGenerator.ROWS : 9);
    return table.key().stream()
        .map(
            column -> {
              String text = column.values().get(row % column.values().size());
              String value = dice.percent(90) ? values.write(column, text, bound) : value(column);
              return prefix + column.name() + " = " + value;
            })
        .collect(joining(" AND "));
  }

  private String value(Column column) {
    return values.any(column, bound);
  }

  private String atom(Table table, String prefix) {
    Column column = dice.percent(25) ? table.column("g") : dice.pick(table.columns());
    ColumnType type = column.type();
    String name = prefix + column.name();
    if (type.operators().isEmpty()) {
      return name + dice.of(" IS NULL", " IS NOT NULL");
    }
    String not = dice.maybe(25, " NOT");
    return switch (dice.below(20)) {
      case 0, 1, 2, 3, 4 -> name + " = " + value(column);
      case 5, 6, 7 -> name + " " + dice.of("<", "<=", ">", ">=", "<>") + " " + value(column);
      case 8, 9 -> name + " " + dice.pick(type.operators()) + " " + value(column);
      case 10 -> value(column) + " " + dice.of("=", "<", ">=") + " " + name;
      case 11, 12 -> name + not + " IN (" + value(column) + ", " + value(column) + ")";
      case 13 -> name + not + " BETWEEN " + value(column) + " AND " + value(column);
      case 14 -> name + " IS" + not + " NULL";
      case 15 -> {
        String call =
            type.functions().isEmpty()
                ? "coalesce(" + name + ", " + value(column) + ")"
                : dice.pick(type.functions()) + "(" + name + ")";
        yield call + " = " + value(column);
      }
      case 16 -> subquery(prefix, not);
      case 17 -> ofIntegers(prefix);
      default -> ofFamily(column, name, not);
    };
  }

  private String ofFamily(Column column, String name, String not) {
    Family family = column.type().family();
    if (family == Family.TEXT) {
      String like =
          schema.postgresql() ? dice.of(" LIKE ", " ILIKE ") : dice.of(" LIKE ", " RLIKE ");
      String pattern = dice.of("a%", "A%", "%b%", "_", "a_c", "a", "a\\%", "%");
      return name + not + like + values.write(column, pattern, bound);
    }
    if (family == Family.BOOLEAN) {
      return dice.of(name, "NOT " + name, name + " IS TRUE", name + " IS NOT FALSE");
    }
    if (family.numeric()) {
      return name
          + dice.of(" + 1", " * 2", " / 2", " - 0.5")
          + dice.of(" = ", " > ")
          + value(column);
    }
    return name + (schema.postgresql() ? " IS" + not + " DISTINCT FROM " : " <=> ") + value(column);
  }

  private String ofIntegers(String prefix) {
    List<String> functions =
        schema.routines().stream().filter(name -> !name.equals("work")).toList();
    if (!functions.isEmpty() && dice.percent(50)) {
      return prefix + "g = " + dice.pick(functions) + "(1)";
    }
    return dice.of(
            "#v % 2 = 0",
            "#v > #g",
            "(#g, #v) > (1, 2)",
            "(#g, #v) IN ((0, 1), (1, 2))",
            "CASE WHEN #g = 1 THEN #v ELSE 0 END > 1",
            "-#g < 0",
            schema.postgresql() ? "#g = ANY (ARRAY[0, 2])" : "#g",
            schema.postgresql() ? "#v::text = '2'" : "#v DIV 2 = 1")
        .replace("#", prefix);
  }

  /** A test of other rows that does not depend on the statement's own. */
  String guard() {
    Table other = dice.pick(schema.tables());
    String from =
        " FROM "
            + other.name()
            + " s WHERE "
            + dice.of(byKey(other, "s."), "s.g = " + dice.below(4), "s.v > " + dice.of("2", "100"));
    return dice.percent(50)
        ? dice.maybe(65, "NOT ") + "EXISTS (SELECT 1" + from + ")"
        : dice.of("(SELECT count(*)", "(SELECT count(*)", "1 + (SELECT sum(s.g)")
            + from
            + ") "
            + dice.of("=", "<", "<=", ">", ">=", "<>")
            + " "
            + dice.below(3);
  }

  private String subquery(String prefix, String not) {
    Table other = dice.pick(schema.tables());
    String from = " FROM " + other.name() + " s WHERE " + byKey(other, "s.");
    return dice.of(
        prefix + "g" + not + " IN (SELECT s.g" + from + ")",
        (not + " EXISTS (SELECT 1" + from + ")").strip(),
        prefix + "v >= (SELECT max(s.v)" + from + ")");
  }
}
