package dev.isowatch.tracer.programs.generator;

import dev.isowatch.tracer.programs.generator.Schema.Table;
import java.util.List;

/** Definitions through which a statement reads or writes more than its text says. */
final class Routines {
  /** Two functions that write and read {@code t}, one that does neither, and a procedure. */
  static final List<String> NAMES = List.of("bump", "total", "twice", "work");

  private final Dice dice;
  private final boolean postgresql;

  Routines(Dice dice, boolean postgresql) {
    this.dice = dice;
    this.postgresql = postgresql;
  }

  String routine(String name) {
    String write = "UPDATE t SET v = v + 1000 WHERE g = x;";
    return switch (name) {
      case "bump" -> function("bump", "", write + " RETURN x;");
      case "total" ->
          function(
              "total",
              postgresql ? dice.of("STABLE", "VOLATILE") : "READS SQL DATA",
              "RETURN (SELECT count(*) FROM t WHERE g = x);");
      case "twice" ->
          function("twice", postgresql ? "IMMUTABLE" : "DETERMINISTIC", "RETURN 2 * x;");
      default -> {
        String body =
            postgresql
                ? dice.of(write, write + " COMMIT;", write + " ROLLBACK; " + write)
                : dice.of(
                    write,
                    write + " COMMIT;",
                    "START TRANSACTION; " + write,
                    "SELECT * FROM t; " + write,
                    "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;");
        yield "CREATE PROCEDURE work(x int) " + block(body);
      }
    };
  }

  private String function(String name, String traits, String body) {
    return "CREATE FUNCTION " + name + "(x int) RETURNS int " + traits + " " + block(body);
  }

  private String block(String body) {
    return postgresql
        ? "LANGUAGE plpgsql AS $$ BEGIN " + body + " END $$"
        : "BEGIN " + body + " END";
  }

  /** A trigger that changes its own row, skips it, or writes to another table. */
  List<String> trigger(String name, Table table, List<Table> tables) {
    List<Table> others = tables.stream().filter(each -> !each.equals(table)).toList();
    boolean elsewhere = !others.isEmpty() && dice.percent(60);
    String when =
        elsewhere
            ? "AFTER " + dice.of("INSERT", "UPDATE", "UPDATE", "DELETE")
            : "BEFORE " + dice.of("INSERT", "UPDATE");
    String body =
        elsewhere
            ? "UPDATE " + others.get(0).name() + " SET v = v + 5000 WHERE g = 1;"
            : (postgresql ? "" : "SET ") + dice.of("NEW.v = NEW.v + 5000;", "NEW.g = 2;");
    String head = " " + name + " " + when + " ON " + table.name();
    if (!postgresql) {
      return List.of("CREATE TRIGGER" + head + " FOR EACH ROW " + body.replace(";", ""));
    }
    String skip = dice.maybe(15, " IF NEW.g = 0 THEN RETURN NULL; END IF;");
    boolean atCommit = elsewhere && dice.percent(25);
    // The depth keeps two triggers from firing each other without end.
    return List.of(
        "CREATE FUNCTION %s() RETURNS trigger %s"
            .formatted(
                name,
                block(
                    "IF pg_trigger_depth() < 2 THEN " + body + " END IF;" + skip + " RETURN NEW;")),
        (atCommit
                ? "CREATE CONSTRAINT TRIGGER" + head + " INITIALLY DEFERRED"
                : "CREATE TRIGGER" + head)
            + (" FOR EACH ROW EXECUTE FUNCTION " + name + "()"));
  }

  List<String> ruleOrPolicy(Table table) {
    String name = table.name();
    if (dice.percent(50)) {
      return List.of(
          "CREATE RULE keep AS ON DELETE TO %s DO %s UPDATE t SET v = v + 7000 WHERE g = OLD.g"
              .formatted(name, dice.of("INSTEAD", "ALSO")));
    }
    // The policy binds a session that takes on this built-in role.
    return List.of(
        "GRANT ALL ON ALL TABLES IN SCHEMA public TO pg_monitor",
        "ALTER TABLE " + name + " ENABLE ROW LEVEL SECURITY",
        "CREATE POLICY few ON " + name + " USING (g <> 1)");
  }

  String view(Table main, List<String> routines) {
    String columns = Schema.names(main.columns());
    String filter =
        routines.contains("bump") && dice.percent(50)
            ? " WHERE bump(1) = 1"
            : dice.maybe(60, " WHERE g < 2", " WHERE g > 0 WITH CHECK OPTION", " WHERE v > 2");
    if (dice.percent(15)) {
      columns = columns.replace(", v", ", v + 1 AS v");
    }
    return "CREATE VIEW w AS SELECT " + columns + " FROM t" + filter;
  }

  String foreignKey(Table child, Table parent) {
    String[] actions = {"CASCADE", "CASCADE", "SET NULL", "RESTRICT", "NO ACTION", "SET DEFAULT"};
    return "ALTER TABLE %s ADD FOREIGN KEY (ref) REFERENCES %s (id) ON DELETE %s ON UPDATE %s%s"
        .formatted(
            child.name(),
            parent.name(),
            dice.of(actions),
            dice.of(actions),
            postgresql ? dice.maybe(15, " DEFERRABLE INITIALLY DEFERRED") : "");
  }
}
