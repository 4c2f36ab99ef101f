package dev.isowatch.tracer.programs.generator;

import static dev.isowatch.tracer.programs.generator.Schema.names;

import dev.isowatch.tracer.programs.generator.Schema.Table;

/** Draws one query. */
final class Queries {
  private final Dice dice;
  private final Schema schema;
  private final boolean postgresql;
  private final Conditions conditions;

  Queries(Dice dice, Schema schema, boolean bound) {
    this.dice = dice;
    this.schema = schema;
    postgresql = schema.postgresql();
    conditions = new Conditions(dice, schema, bound);
  }

  String on(Table table) {
    String call =
        dice.maybe(35, "@query ", "@query ", "@query ", "@limited ", "@first ", "@fetched ");
    int roll = dice.below(100);
    return call
        + (roll < 50
            ? rows(table)
            : roll < 70 ? aggregate(table) : roll < 86 ? join(table) : rare(table));
  }

  private String from(Table table) {
    return " FROM " + table.name() + (dice.percent(85) ? " WHERE " + conditions.on(table, "") : "");
  }

  private String rows(Table table) {
    if (dice.percent(15)) {
      return "SELECT %s FROM %s %sa WHERE %s%s"
          .formatted(
              dice.of("a.*", "a.id AS k1, a.v AS v1", "a.v AS g, a.g AS v, a.id"),
              table.name(),
              dice.maybe(50, "AS "),
              conditions.on(table, "a."),
              locking());
    }
    String list =
        dice.of(
            "*",
            "*",
            "*",
            names(table.columns()),
            names(table.key()) + ", v",
            "v",
            names(dice.some(table.columns(), 2)),
            dice.of(
                "id, v + 1", "v, v, id", "1", "id, 7 AS v", "DISTINCT g", "id, coalesce(v, 0) v"));
    String modifier =
        postgresql
            ? ""
            : dice.maybe(4, "SQL_CALC_FOUND_ROWS ", "SQL_NO_CACHE ", "HIGH_PRIORITY ", "ALL ");
    String order =
        dice.maybe(
            35,
            " ORDER BY id",
            " ORDER BY v DESC",
            " ORDER BY g, id",
            " ORDER BY g DESC",
            " ORDER BY 1");
    String limit =
        dice.maybe(
            order.isEmpty() ? 6 : 50,
            " LIMIT 1",
            " LIMIT 2",
            " LIMIT 2 OFFSET 1",
            " FETCH FIRST 1 ROWS ONLY",
            dice.of(" LIMIT 0", " LIMIT ?{int:1}", postgresql ? " OFFSET 1" : " LIMIT 1, 2"));
    return "SELECT " + modifier + list + from(table) + order + limit + locking();
  }

  private String locking() {
    if (dice.percent(78)) {
      return "";
    }
    String strength =
        postgresql
            ? dice.of(
                " FOR UPDATE", " FOR UPDATE", " FOR SHARE", " FOR NO KEY UPDATE", " FOR KEY SHARE")
            : dice.of(" FOR UPDATE", " FOR UPDATE", " LOCK IN SHARE MODE");
    return strength + dice.maybe(30, " SKIP LOCKED", " NOWAIT");
  }

  private String aggregate(Table table) {
    String call =
        dice.of(
            "count(*)",
            "count(*)",
            "sum(v)",
            "max(v)",
            "min(v), count(g)",
            dice.of("count(DISTINCT g)", "count(DISTINCT id)", "count(1) n", "count(?{null:int})"),
            dice.of("min(v), max(v)", "min(id)", "sum(v), count(*)", "count(*) > 0"),
            "avg(v)",
            "coalesce(max(v), 0) + 1");
    if (dice.percent(25)) {
      return "SELECT g, "
          + call
          + from(table)
          + " GROUP BY g"
          + dice.maybe(30, " HAVING count(*) > 1")
          + " ORDER BY g";
    }
    return dice.percent(25)
        ? dice.of(
                "SELECT EXISTS (SELECT 1%s)",
                "SELECT NOT EXISTS (SELECT *%s LIMIT 1)",
                "SELECT (SELECT count(*)%s)",
                "SELECT DISTINCT g%s",
                "SELECT DISTINCT g, v%s",
                "SELECT v%s UNION SELECT 1",
                "SELECT v%s GROUP BY v ORDER BY v")
            .formatted(from(table))
        : "SELECT " + call + from(table) + (postgresql ? "" : locking());
  }

  private String join(Table table) {
    Table other = dice.pick(schema.tables());
    boolean refers = !other.equals(schema.main()) && table.key().equals(schema.main().key());
    String third =
        dice.maybe(
            15,
            " JOIN t c ON c.g = b.g",
            " LEFT JOIN t c ON c.id = a.id",
            " JOIN t c ON c.g = b.g AND c.v = a.v");
    return "SELECT %s FROM %s a %s %s b ON %s WHERE %s%s"
        .formatted(
            dice.of(
                "*", "a.id, a.v, b.id, b.v", "a.v, b.v", "b.*", "count(*)", "count(DISTINCT b.id)"),
            table.name(),
            dice.of("JOIN", "JOIN", "LEFT JOIN", "RIGHT JOIN"),
            other.name(),
            (refers && dice.percent(80)
                    ? "b.ref = a.id"
                    : dice.of(
                        "b.g = a.g",
                        "b.g = a.g + 1",
                        "b.v > a.v",
                        "b.id = a.g",
                        "b.g = a.g AND b.v = a.v"))
                + dice.maybe(15, " AND b.g = 1")
                + third,
            "("
                + conditions.on(table, "a.")
                + ")"
                + dice.maybe(25, " AND b.g = 1", " AND b.v IS NULL", " AND (a.g = 1 OR b.g = 2)"),
            dice.maybe(15, " ORDER BY b.v LIMIT 2", " ORDER BY a.v DESC LIMIT 1")
                + (dice.percent(25) ? locking() : ""));
  }

  private String rare(Table table) {
    String name = table.name();
    return switch (dice.below(10)) {
      case 0 -> "WITH x AS (SELECT *" + from(table) + ") SELECT * FROM x";
      case 1 -> "WITH t AS (SELECT id, v + 1 AS v FROM $db.t) SELECT id, v FROM t";
      case 2 -> "SELECT * FROM (SELECT id, v" + from(table) + locking() + ") x WHERE v > 1";
      case 3 ->
          "SELECT id, v"
              + from(table)
              + dice.of(" UNION", " UNION ALL", " EXCEPT", " INTERSECT")
              + " SELECT id, v"
              + from(table);
      case 4 -> "SELECT id, v, sum(v) OVER (PARTITION BY g)" + from(table) + " ORDER BY v, id";
      case 5 ->
          "SELECT id, (SELECT "
              + dice.of("max(v)", "count(*)", "sum(v)")
              + " FROM t) AS v"
              + from(table)
              + locking();
      case 6 -> "(SELECT *" + from(table) + ")";
      case 7 -> "SELECT g, v FROM " + name + " a JOIN t b USING (g, v)";
      case 8 ->
          postgresql
              ? dice.of(
                  "TABLE " + name,
                  "SELECT * FROM ONLY " + name,
                  "SELECT DISTINCT ON (g) * FROM " + name + " ORDER BY g, v",
                  "SELECT * FROM " + name + " a (v, id)",
                  "SELECT user, v FROM " + name)
              : dice.of(
                  "SELECT * FROM " + name + " IGNORE INDEX (PRIMARY)",
                  "SELECT max(v) INTO @x FROM " + name,
                  "SET @x = (SELECT max(v) FROM " + name + ")",
                  "SELECT id, v FROM " + name + " GROUP BY g",
                  "SELECT * FROM " + name + " /*! WHERE g = 1 */",
                  "SELECT * FROM " + name + " HAVING g = 1");
      default -> "SELECT 1";
    };
  }
}
