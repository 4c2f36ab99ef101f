package dev.isowatch.tracer.programs.generator;

import static dev.isowatch.tracer.programs.generator.Schema.names;
import static java.util.stream.Collectors.joining;

import dev.isowatch.tracer.programs.generator.Schema.Column;
import dev.isowatch.tracer.programs.generator.Schema.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/** Draws one statement or batch that writes. */
final class Writes {
  private final Dice dice;
  private final Schema schema;
  private final boolean postgresql;
  private final boolean bound;
  private final IntSupplier serial;
  private final Values values;
  private final Conditions conditions;

  /** The serial gives a number that no write of the program has used. */
  Writes(Dice dice, Schema schema, boolean bound, IntSupplier serial) {
    this.dice = dice;
    this.schema = schema;
    this.bound = bound;
    this.serial = serial;
    postgresql = schema.postgresql();
    values = new Values(dice, postgresql);
    conditions = new Conditions(dice, schema, bound);
  }

  String on(Table table) {
    int roll = dice.below(100);
    if (roll < 11) {
      return batch(table);
    }
    if (roll < 20) {
      return rare(table);
    }
    String sql =
        roll < 56
            ? update(table)
            : roll < 73 ? insert(table) : roll < 87 ? upsert(table) : delete(table);
    if (dice.percent(12) && (postgresql || !sql.startsWith("UPDATE"))) {
      return sql + " RETURNING " + dice.of("*", "id", "v", "id, v + 1");
    }
    return dice.maybe(50, "@update ", "@update ", sql.startsWith("INSERT") ? "@keys " : "@update ")
        + sql;
  }

  private String where(Table table) {
    return dice.percent(95) ? " WHERE " + conditions.on(table, "") : "";
  }

  private String fresh(Table table) {
    return values.write(table.column("v"), Integer.toString(serial.getAsInt()), bound);
  }

  private String limit() {
    return postgresql
        ? ""
        : dice.maybe(
            12, " LIMIT 1", " ORDER BY id LIMIT 1", " ORDER BY g LIMIT 2", " ORDER BY v DESC");
  }

  private String ignore() {
    return postgresql ? "" : dice.maybe(8, "IGNORE ", "IGNORE ", "LOW_PRIORITY ");
  }

  private String update(Table table) {
    return "UPDATE "
        + ignore()
        + table.name()
        + " SET "
        + assignments(table)
        + where(table)
        + limit();
  }

  private String assignments(Table table) {
    List<String> list = new ArrayList<>();
    if (dice.percent(40)) {
      Column column = dice.pick(table.columns());
      if (!column.name().equals("v") && (column.supplied() || dice.percent(30))) {
        list.add(column.name() + " = " + (dice.percent(8) ? "DEFAULT" : values.any(column, bound)));
      }
    }
    if (list.isEmpty() || dice.percent(75)) {
      String value =
          switch (dice.below(12)) {
            case 0, 1, 2 -> "v + " + fresh(table);
            case 3 ->
                dice.of(
                    "v",
                    "g + 200",
                    "v * 2",
                    "v / 2",
                    "v + 0.5",
                    "NULL",
                    "2",
                    "greatest(v, 3)",
                    "CASE WHEN g = 1 THEN 300 ELSE v END");
            default -> fresh(table);
          };
      list.add(dice.below(list.size() + 1), "v = " + value);
    }
    return String.join(", ", list);
  }

  private String delete(Table table) {
    return "DELETE "
        + ignore()
        + "FROM "
        + table.name()
        + " WHERE "
        + conditions.on(table, "")
        + limit();
  }

  private String insert(Table table) {
    if (dice.percent(15)) {
      String row = row(table, table.supplied(), 15);
      return "INSERT INTO %s (%s) SELECT %s%s WHERE %s"
          .formatted(
              table.name(),
              names(table.supplied()),
              row.substring(1, row.length() - 1),
              postgresql ? "" : " FROM DUAL",
              conditions.guard());
    }
    return "INSERT " + ignore() + into(table, 15);
  }

  /** Everything from {@code INTO} to the last row, of which so many percent have a used key. */
  private String into(Table table, int clashes) {
    boolean all = dice.percent(25) && !table.hides();
    List<Column> columns =
        all
            ? table.columns()
            : table.supplied().stream()
                .filter(
                    each ->
                        table.key().contains(each) || each.name().equals("v") || dice.percent(85))
                .toList();
    String rows =
        Stream.generate(() -> row(table, columns, clashes))
            .limit(dice.percent(80) ? 1 : 2)
            .collect(joining(", "));
    return "INTO " + table.name() + (all ? "" : " (" + names(columns) + ")") + " VALUES " + rows;
  }

  private String row(Table table, List<Column> columns, int clashes) {
    int row =
        dice.percent(clashes)
            ? dice.below(SchemaGenerator.ROWS)
            : dice.between(SchemaGenerator.ROWS, 8);
    List<String> list = new ArrayList<>();
    for (Column column : columns) {
      boolean ofKey = table.key().contains(column);
      if (!column.supplied() && !(ofKey && dice.percent(clashes))) {
        list.add(postgresql ? "DEFAULT" : dice.of("DEFAULT", "NULL", ofKey ? "0" : "DEFAULT"));
      } else if (ofKey && dice.percent(90)) {
        list.add(values.write(column, column.values().get(row % column.values().size()), bound));
      } else {
        list.add(
            column.name().equals("v")
                ? dice.percent(5) ? "(SELECT coalesce(max(s.v), 0) + 1000 FROM t s)" : fresh(table)
                : values.any(column, bound));
      }
    }
    return "(" + String.join(", ", list) + ")";
  }

  private String upsert(Table table) {
    String into = into(table, 60);
    if (!postgresql) {
      return dice.of(
          "REPLACE " + into,
          "INSERT IGNORE " + into,
          "INSERT " + into + " ON DUPLICATE KEY UPDATE v = " + dice.of("VALUES(v)", "v + 400", "v"),
          "INSERT " + into + " ON DUPLICATE KEY UPDATE " + assignments(table));
    }
    String update = " ON CONFLICT (" + names(table.key()) + ") DO UPDATE SET v = ";
    return "INSERT "
        + into
        + dice.of(
            " ON CONFLICT DO NOTHING",
            update + "excluded.v",
            update + table.name() + ".v + 400",
            update + "excluded.v, g = excluded.g WHERE " + table.name() + ".g <> 1");
  }

  private String batch(Table table) {
    if (dice.percent(25)) {
      Writes plain = new Writes(dice, schema, false, serial);
      return "@batch "
          + plain.update(table)
          + " ;; "
          + dice.of(plain.insert(table), plain.delete(table));
    }
    int size = dice.between(1, 3);
    if (dice.percent(25)) {
      return "@batch "
          + dice.of("DELETE FROM %s", "UPDATE %s SET v = v + 50").formatted(table.name())
          + " WHERE g = "
          + several(table, table.column("g"), size, false);
    }
    if (dice.percent(50)) {
      String list =
          table.supplied().stream()
              .map(each -> several(table, each, size, true))
              .collect(joining(", "));
      return "%s INSERT INTO %s (%s) VALUES (%s)"
          .formatted(dice.of("@batch", "@batchkeys"), table.name(), names(table.supplied()), list);
    }
    String key =
        table.key().stream()
            .map(each -> each.name() + " = " + several(table, each, size, false))
            .collect(joining(" AND "));
    return dice.percent(75)
        ? "@batch UPDATE "
            + table.name()
            + " SET v = "
            + several(table, table.column("v"), size, false)
            + " WHERE "
            + key
        : "@batch DELETE FROM " + table.name() + " WHERE " + key;
  }

  private String several(Table table, Column column, int size, boolean newRows) {
    List<String> from = column.values();
    if (newRows && table.key().contains(column) && from.size() > SchemaGenerator.ROWS) {
      from = from.subList(SchemaGenerator.ROWS, from.size());
    }
    List<String> texts =
        column.name().equals("v")
            ? Stream.generate(() -> Integer.toString(serial.getAsInt())).limit(size).toList()
            : dice.some(from, size);
    return values.parameter(column.type().family(), texts);
  }

  private String rare(Table table) {
    String name = table.name();
    String other = dice.pick(schema.tables()).name();
    if (!schema.routines().isEmpty() && dice.percent(45)) {
      String routine = dice.pick(schema.routines());
      String call = routine + "(" + dice.below(3) + ")";
      return routine.equals("work")
          ? "CALL " + call
          : dice.of(
              "SELECT " + call,
              "SELECT id, " + call + " FROM " + name,
              "UPDATE " + name + " SET v = 500 + " + call + where(table));
    }
    return switch (dice.below(7)) {
      case 0 -> {
        List<String> list = new ArrayList<>();
        for (Column column : table.supplied()) {
          boolean shifts = column.name().matches("id|v") && column.type().family().numeric();
          list.add(column.name() + (shifts ? " + 4" : ""));
        }
        yield "INSERT INTO %s (%s) SELECT %s FROM %s%s"
            .formatted(name, names(table.supplied()), String.join(", ", list), name, where(table));
      }
      case 1 ->
          "UPDATE %s SET v = (SELECT max(s.v) + %s FROM %s s)%s"
              .formatted(name, fresh(table), other, where(table));
      case 2 ->
          (postgresql
                  ? "UPDATE %1$s a SET v = b.v + 600 FROM %2$s b WHERE b.g = a.g AND (%3$s)"
                  : "UPDATE %1$s a JOIN %2$s b ON b.g = a.g SET "
                      + dice.of("a", "b")
                      + ".v = a.v + 600 WHERE %3$s")
              .formatted(name, other, conditions.on(table, "a."));
      case 3 ->
          (postgresql
                  ? "DELETE FROM %1$s a USING %2$s b WHERE b.v > a.v AND (%3$s)"
                  : "DELETE a FROM %1$s a JOIN %2$s b ON b.v > a.v WHERE %3$s")
              .formatted(name, other, conditions.on(table, "a."));
      default -> postgresql ? ofPostgresql(table) : ofMariaDb(table);
    };
  }

  private String ofPostgresql(Table table) {
    String name = table.name();
    return switch (dice.below(7)) {
      case 0 ->
          "WITH x AS (" + dice.of(update(table), delete(table)) + " RETURNING *) SELECT * FROM x";
      case 1 ->
          "MERGE INTO %s a USING (SELECT %d AS n) s ON a.g = s.n WHEN MATCHED THEN %s"
              .formatted(name, dice.below(3), dice.of("DELETE", "UPDATE SET v = " + fresh(table)));
      case 2 -> "DO $$ BEGIN UPDATE " + name + " SET v = v + 700 WHERE g = 1; END $$";
      case 3 -> "UPDATE " + name + " SET (g, v) = (1, " + fresh(table) + ")" + where(table);
      case 4 -> update(table) + "; " + update(table);
      case 5 -> "EXPLAIN (COSTS OFF) " + update(table);
      default ->
          "UPDATE %1$s SET v = %2$s WHERE id IN (SELECT id FROM %1$s ORDER BY v LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING id"
              .formatted(name, fresh(table));
    };
  }

  private String ofMariaDb(Table table) {
    String name = table.name();
    String change = "UPDATE " + name + " SET v = v + 700 WHERE g = 1";
    return switch (dice.below(7)) {
      case 0 ->
          "INSERT INTO "
              + name
              + " SET "
              + table.supplied().stream()
                  .map(each -> each.name() + " = " + values.any(each, bound))
                  .collect(joining(", "));
      case 1 -> "UPDATE " + name + " SET v = LAST_INSERT_ID(v + 800)" + where(table);
      case 2 -> "UPDATE " + name + " SET v = (@x := v + 900), g = v % 3" + where(table);
      case 3 -> "SET STATEMENT sql_mode = '' FOR " + update(table);
      case 4 -> "EXECUTE IMMEDIATE '" + change + "'";
      case 5 -> "BEGIN NOT ATOMIC " + change + "; END";
      default -> "/*!50000 " + change + " */";
    };
  }
}
