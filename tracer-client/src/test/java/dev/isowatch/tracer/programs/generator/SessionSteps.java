package dev.isowatch.tracer.programs.generator;

import static dev.isowatch.tracer.programs.generator.Samples.split;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Draws the steps that begin, end and configure the transactions of one connection. */
final class SessionSteps {
  /** In the order of JDBC's constants, which are 1, 2, 4 and 8. */
  private static final List<String> LEVELS =
      split("READ UNCOMMITTED|READ COMMITTED|REPEATABLE READ|SERIALIZABLE");

  private enum Begun {
    NOT,
    BY_SQL,
    BY_JDBC,
    BY_XA
  }

  private final String name;
  private final Dice dice;
  private final Schema schema;
  private final Vocabulary vocabulary;
  private final boolean postgresql;

  /** What the program means to be the case. A failed step may leave the server elsewhere. */
  private Begun begun = Begun.NOT;

  private String undo = "";

  SessionSteps(String name, Dice dice, Schema schema, Vocabulary vocabulary) {
    this.name = name;
    this.dice = dice;
    this.schema = schema;
    this.vocabulary = vocabulary;
    postgresql = schema.postgresql();
  }

  String name() {
    return name;
  }

  boolean inTransaction() {
    return begun != Begun.NOT;
  }

  private int anyLevel() {
    return dice.pick(List.of(0, 1, 1, 2, 2, 2, 3, 3));
  }

  /** Sets the level of the session, or of its next transaction. */
  String level() {
    int index = anyLevel();
    String level = LEVELS.get(index);
    if (dice.percent(35)) {
      return "@level " + (1 << index);
    }
    if (postgresql) {
      String lower = "'" + level.toLowerCase(Locale.ROOT) + "'";
      return dice.of(
          "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL " + level,
          "SET default_transaction_isolation " + dice.of("= ", "TO ") + lower,
          "SELECT set_config('default_transaction_isolation', " + lower + ", false)",
          dice.of("RESET default_transaction_isolation", "RESET ALL", "DISCARD ALL"));
    }
    String dashed = "'" + level.replace(' ', '-') + "'";
    return dice.of(
        "SET SESSION TRANSACTION ISOLATION LEVEL " + level,
        "SET SESSION TRANSACTION ISOLATION LEVEL " + level,
        "SET TRANSACTION ISOLATION LEVEL " + level,
        "SET "
            + dice.of("", "SESSION ", "@@", "@@session.", "@y = 1, ")
            + "tx_isolation = "
            + dice.of(dashed, dashed, "" + index, "DEFAULT"));
  }

  List<String> begin() {
    List<String> steps = new ArrayList<>();
    if (dice.percent(25)) {
      steps.add(level());
    }
    String level = "ISOLATION LEVEL " + LEVELS.get(anyLevel());
    begun =
        dice.percent(35)
            ? Begun.BY_JDBC
            : !postgresql && dice.percent(4) ? Begun.BY_XA : Begun.BY_SQL;
    if (begun == Begun.BY_JDBC) {
      steps.add("@autocommit false");
    } else if (begun == Begun.BY_XA) {
      steps.add("XA START " + xid());
    } else if (postgresql) {
      steps.add(
          dice.of("BEGIN", "START TRANSACTION", "BEGIN WORK")
              + dice.maybe(55, " " + level)
              + dice.maybe(4, " READ ONLY", " READ WRITE"));
    } else {
      steps.add(
          dice.of(
              "BEGIN",
              "START TRANSACTION"
                  + dice.maybe(
                      35,
                      " WITH CONSISTENT SNAPSHOT",
                      " WITH CONSISTENT SNAPSHOT",
                      " READ ONLY",
                      " READ WRITE")));
    }
    if (postgresql && dice.percent(15)) {
      steps.add(
          dice.of(
              "SET TRANSACTION " + level,
              "SET LOCAL transaction_isolation = '" + LEVELS.get(anyLevel()) + "'"));
    }
    return steps;
  }

  /** The server keeps one list of these for all its databases. */
  private String xid() {
    return "'$db" + name + "'";
  }

  /** Unless it is for good, the next transaction may begin at once. */
  List<String> end(boolean forGood) {
    Begun was = begun;
    boolean commits = dice.percent(78);
    undo = "";
    if (!forGood && was != Begun.BY_XA && dice.percent(was == Begun.BY_JDBC ? 50 : 8)) {
      return List.of(
          was == Begun.BY_JDBC
              ? (commits ? dice.of("@commit", "@commit", "COMMIT") : "@rollback")
              : (commits ? dice.of("COMMIT AND CHAIN", "BEGIN") : "ROLLBACK AND CHAIN"));
    }
    begun = Begun.NOT;
    return switch (was) {
      case NOT -> List.of();
      case BY_SQL ->
          List.of(
              commits
                  ? (dice.percent(90) ? "COMMIT" : postgresql ? "END" : "COMMIT WORK")
                  : "ROLLBACK");
      case BY_JDBC ->
          dice.percent(15)
              ? List.of("@autocommit true")
              : List.of(commits ? "@commit" : "@rollback", "@autocommit true");
      case BY_XA ->
          List.of(
              "XA END " + xid(),
              commits ? "XA COMMIT " + xid() + " ONE PHASE" : "XA ROLLBACK " + xid());
    };
  }

  /** Sets a savepoint, or goes back to the last. */
  String savepoint() {
    if (!undo.isEmpty() && dice.percent(80)) {
      return undo;
    }
    if (begun == Begun.BY_JDBC && dice.percent(60)) {
      undo = "@undo";
      return "@savepoint";
    }
    String point = dice.of("s", "S", "r");
    undo =
        dice.of(
                "ROLLBACK TO SAVEPOINT ",
                "ROLLBACK TO SAVEPOINT ",
                "ROLLBACK TO ",
                "RELEASE SAVEPOINT ")
            + point;
    return "SAVEPOINT " + point;
  }

  boolean hasSavepoint() {
    return !undo.isEmpty();
  }

  String setting() {
    if (schema.hasTwin() && dice.percent(60)) {
      String which = dice.of("$other", "$other", "$db");
      return postgresql
          ? dice.of(
              "SET search_path = " + which + ", public",
              "SET LOCAL search_path = " + which,
              "SELECT set_config('search_path', '" + which + ", public', false)",
              "@schema " + which)
          : dice.of("USE " + which, "@catalog " + which);
    }
    if (postgresql && String.join("", schema.setup()).contains("POLICY") && dice.percent(60)) {
      return dice.of("SET ROLE pg_monitor", "SET LOCAL ROLE pg_monitor", "RESET ROLE");
    }
    if (dice.percent(50)) {
      return dice.pick(vocabulary.settings());
    }
    return postgresql
        ? dice.of(
            "SET TIME ZONE 'Europe/Berlin'",
            "SET TIME ZONE -7",
            "SET LOCAL timezone = 'Asia/Kolkata'",
            "SET extra_float_digits = -3",
            "SET DateStyle = 'ISO, DMY'",
            "SET enable_seqscan = off",
            "SET CONSTRAINTS ALL DEFERRED",
            "SET CONSTRAINTS ALL IMMEDIATE",
            "SET session_replication_role = replica",
            "@readonly true")
        : dice.of(
            "SET time_zone = '+05:30'",
            "SET time_zone = '-07:00'",
            "SET sql_mode = ''",
            "SET sql_mode = ''",
            "SET sql_select_limit = 2",
            "SET auto_increment_increment = 3",
            "SET insert_id = 8",
            "SET div_precision_increment = 0",
            "SET NAMES " + dice.of("utf8mb4 COLLATE utf8mb4_bin", "latin1", "utf8mb3"),
            "SET character_set_results = " + dice.of("NULL", "latin1"),
            "SET max_error_count = 1",
            "@readonly true");
  }

  /** Asks for something that a statement of the tracer's own could have overwritten. */
  String afterthought() {
    return postgresql
        ? dice.of(
            "@state",
            "SHOW transaction_isolation",
            "SHOW search_path",
            "SELECT txid_current_if_assigned() IS NULL")
        : dice.of(
            "SELECT ROW_COUNT()",
            "SELECT ROW_COUNT()",
            "SELECT FOUND_ROWS()",
            "SHOW WARNINGS",
            "SELECT @@warning_count, @@error_count",
            "SELECT LAST_INSERT_ID()",
            "SELECT @x, @@in_transaction",
            "@state");
  }
}
