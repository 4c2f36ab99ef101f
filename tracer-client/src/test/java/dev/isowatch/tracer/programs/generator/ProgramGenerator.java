package dev.isowatch.tracer.programs.generator;

import dev.isowatch.tracer.programs.Driver;
import dev.isowatch.tracer.programs.Script;
import dev.isowatch.tracer.programs.Script.Step;
import dev.isowatch.tracer.programs.Tolerated;
import dev.isowatch.tracer.programs.generator.Schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Draws the interleaved steps of two or three connections on a schema. Whole tables are read often,
 * so that a false fact in the trace meets a true one and becomes an alarm.
 */
public final class ProgramGenerator {
  private final Dice dice;
  private final Schema schema;
  private final boolean postgresql;
  private final List<SessionSteps> sessions = new ArrayList<>();
  private final List<Step> steps = new ArrayList<>();
  private final int boundPercent;
  private int serial = 100;

  private ProgramGenerator(Dice dice, Schema schema, Vocabulary vocabulary) {
    this.dice = dice;
    this.schema = schema;
    postgresql = schema.postgresql();
    boundPercent = dice.pick(List.of(0, 40, 90));
    for (String name : List.of("A", "B", "C").subList(0, dice.between(2, 3))) {
      sessions.add(new SessionSteps(name, dice, schema, vocabulary));
    }
  }

  public static Script generate(
      String name, Dice dice, Schema schema, Vocabulary vocabulary, Driver driver) {
    Map<String, String> headers = new LinkedHashMap<>();
    headers.put("db", driver.server());
    headers.put("check", "--db " + driver.server());
    headers.put("expect", Tolerated.EXPECTATION);
    headers.put("waits", "never");
    headers.put("driver", driver.scheme());
    headers.put("tracing", dice.percent(5) ? "url" : dice.percent(10) ? "wrap" : "warm");
    if (dice.percent(driver == Driver.POSTGRESQL ? 6 : 20)) {
      headers.put("options", options(dice, driver));
    }
    List<Step> steps = new ProgramGenerator(dice, schema, vocabulary).steps();
    return new Script(name, headers, schema.setup(), schema.refill(), steps);
  }

  private static String options(Dice dice, Driver driver) {
    return switch (driver) {
      case POSTGRESQL ->
          dice.of(
              "prepareThreshold=-1",
              "prepareThreshold=1",
              "reWriteBatchedInserts=true",
              "autosave=always",
              "preferQueryMode=simple",
              "stringtype=unspecified",
              "defaultRowFetchSize=1");
      case MARIADB ->
          dice.of(
              "useServerPrepStmts=true",
              "useAffectedRows=true",
              "useServerPrepStmts=true&useBulkStmts=true",
              "allowMultiQueries=true",
              "tinyInt1isBit=false",
              "jdbcCompliantTruncation=false");
      case MYSQL ->
          dice.of(
              "useServerPrepStmts=true",
              "useAffectedRows=true",
              "rewriteBatchedStatements=true",
              "allowMultiQueries=true",
              "useLocalSessionState=true",
              "jdbcCompliantTruncation=false",
              "useCursorFetch=true");
    };
  }

  private List<Step> steps() {
    if (dice.percent(75)) {
      readAll(dice.pick(sessions));
    }
    for (SessionSteps session : sessions) {
      if (dice.percent(30)) {
        add(session, session.level());
      }
      if (dice.percent(schema.hasTwin() ? 45 : 15)) {
        add(session, session.setting());
      }
    }
    // A changed schema must be built again for each run, which takes longer than the run.
    int length = steps.size() + dice.between(14, 22);
    int changeAt = dice.percent(10) ? dice.between(steps.size(), length - 4) : Integer.MAX_VALUE;
    SessionSteps session = dice.pick(sessions);
    while (steps.size() < length) {
      session = dice.percent(40) ? session : dice.pick(sessions);
      if (steps.size() >= changeAt) {
        changeAt = Integer.MAX_VALUE;
        changeSchema(session);
      } else {
        step(session);
      }
    }
    for (SessionSteps each : dice.some(sessions, sessions.size())) {
      if (each.inTransaction() && dice.percent(40)) {
        add(each, "SELECT * FROM " + table().name());
      }
      // Now and then a connection closes with its transaction open.
      if (dice.percent(95)) {
        each.end(true).forEach(text -> add(each, text));
      }
    }
    readAll(dice.pick(sessions));
    return steps;
  }

  private void add(SessionSteps session, String text) {
    steps.add(new Step(session.name(), text));
  }

  private void readAll(SessionSteps session) {
    for (Table table : schema.tables()) {
      String list = table.hides() && dice.percent(50) ? Schema.names(table.columns()) : "*";
      add(session, "SELECT " + list + " FROM " + table.name());
    }
  }

  private Table table() {
    if (!schema.views().isEmpty() && dice.percent(20)) {
      return dice.pick(schema.views());
    }
    if (dice.percent(schema.hasTwin() ? 20 : 3)) {
      return schema.main().named(schema.hasTwin() ? dice.of("$db.t", "$other.t") : "$db.t");
    }
    return dice.percent(40) ? schema.main() : dice.pick(schema.tables());
  }

  private void step(SessionSteps session) {
    boolean open = session.inTransaction();
    if (dice.percent(open ? 18 : 45)) {
      (open ? session.end(false) : session.begin()).forEach(text -> add(session, text));
      return;
    }
    if (open && dice.percent(session.hasSavepoint() ? 25 : 7)) {
      add(session, session.savepoint());
      return;
    }
    int roll = dice.below(100);
    boolean bound = dice.percent(boundPercent);
    if (roll < 46) {
      add(session, respelled(new Writes(dice, schema, bound, () -> ++serial).on(table())));
    } else if (roll < 74) {
      add(session, respelled(new Queries(dice, schema, bound).on(table())));
    } else if (roll < 95) {
      add(session, "SELECT * FROM " + table().name());
    } else if (roll < 98) {
      add(session, dice.percent(30) ? session.level() : session.setting());
    } else {
      onWholeTable(session);
    }
    if (dice.percent(postgresql ? 3 : 14)) {
      String text = session.afterthought();
      if (text.contains("FOUND_ROWS")) {
        // Until its first query, a session has the count of whichever had its thread before.
        steps.add(0, new Step(session.name(), "SELECT 1"));
      }
      add(session, text);
    }
  }

  /** The same statement with a comment, or in other letters. */
  private String respelled(String step) {
    if (dice.percent(88) || step.startsWith("@batch")) {
      return step;
    }
    int start = step.startsWith("@") ? step.indexOf(' ') + 1 : 0;
    String sql = step.substring(start);
    String remark =
        dice.of(
            "app=shop",
            "it's",
            "FOR UPDATE",
            "; COMMIT",
            "WHERE id = 1",
            "isolation level serializable");
    return step.substring(0, start)
        + dice.of(
            "/* " + remark + " */ " + sql,
            sql + " -- " + remark,
            sql + ";",
            sql.replaceFirst(" WHERE ", "/* " + remark + " */WHERE\t"),
            postgresql ? "/* a /* b */ " + remark + " */" + sql : sql + " # " + remark,
            sql.replaceAll("\\bv\\b", dice.of("V", postgresql ? "\"v\"" : "`v`")),
            sql.contains("'") || sql.contains("?") ? sql : sql.toLowerCase(Locale.ROOT));
  }

  private void onWholeTable(SessionSteps session) {
    String name = dice.pick(schema.tables()).name();
    switch (dice.below(4)) {
      case 0 -> add(session, "TRUNCATE " + name + (postgresql ? " CASCADE" : ""));
      case 1 -> {
        add(
            session,
            postgresql
                ? "LOCK TABLE " + name + dice.of("", " IN SHARE MODE")
                : "LOCK TABLES " + name + dice.of(" WRITE", " READ"));
        add(session, "SELECT * FROM " + name);
        if (!postgresql) {
          add(session, "UNLOCK TABLES");
        }
      }
      case 2 -> {
        String change = "UPDATE " + name + " SET v = " + ++serial + " WHERE g = 2";
        add(session, postgresql ? "PREPARE p AS " + change : "PREPARE p FROM '" + change + "'");
        add(session, "EXECUTE p");
      }
      default ->
          add(
              session,
              postgresql
                  ? "CREATE TEMPORARY TABLE t (LIKE public.t INCLUDING ALL)"
                  : "CREATE TEMPORARY TABLE t AS SELECT * FROM t WHERE g = 1");
    }
  }

  /** DDL needs the table to itself, so most programs end their transactions first. */
  private void changeSchema(SessionSteps session) {
    if (dice.percent(80)) {
      sessions.forEach(each -> each.end(true).forEach(text -> add(each, text)));
    }
    Table table = dice.pick(schema.tables());
    Table last = schema.tables().get(schema.tables().size() - 1);
    Routines routines = new Routines(dice, postgresql);
    String alter = "ALTER TABLE " + table.name();
    // Untraced writes would break the tracer's one premise, so what comes from elsewhere keeps
    // rows.
    boolean elsewhere = dice.percent(50);
    List<String> change =
        switch (dice.below(elsewhere ? 5 : 9)) {
          case 0, 1 -> routines.trigger("late", table, schema.tables());
          case 2 ->
              List.of(
                  alter
                      + " ADD COLUMN extra int DEFAULT 5"
                      + (postgresql ? "" : dice.maybe(50, " FIRST")));
          case 3 ->
              List.of(
                  "CREATE " + dice.maybe(50, "UNIQUE ") + "INDEX late ON " + table.name() + " (v)");
          case 4 ->
              List.of(
                  last.equals(schema.main())
                      ? alter + " ALTER g SET DEFAULT 2"
                      : routines.foreignKey(last, schema.main()));
          case 5 ->
              List.of(
                  alter
                      + (postgresql
                          ? " ALTER v TYPE numeric(12,1) USING v + 1"
                          : " MODIFY v decimal(12,1)"));
          case 6 ->
              List.of(alter + " RENAME COLUMN v TO was", alter + " ADD COLUMN v int DEFAULT 9");
          case 7 ->
              List.of(
                  "ALTER TABLE t RENAME TO old",
                  "CREATE TABLE t " + (postgresql ? "(LIKE old INCLUDING ALL)" : "LIKE old"));
          default ->
              List.of(
                  alter + (postgresql ? " DROP CONSTRAINT t_pkey CASCADE" : " DROP PRIMARY KEY"));
        };
    change.forEach(sql -> steps.add(new Step(elsewhere ? Script.ELSEWHERE : session.name(), sql)));
  }
}
