package dev.isowatch.tracer.differential;

import static dev.isowatch.tracer.differential.Product.DERBY;
import static dev.isowatch.tracer.differential.Product.MARIADB;
import static dev.isowatch.tracer.differential.Product.POSTGRESQL;
import static dev.isowatch.tracer.differential.Product.SQLITE;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.List;

/** What the tracer may give up on. It must stay invisible, and raise no alarm. */
final class UnusualScripts {
  private UnusualScripts() {}

  static List<Script> all() {
    return List.of(
        new Script("hard queries", false, UnusualScripts::queries),
        new Script("hard writes", false, UnusualScripts::writes),
        new Script("procedures", false, UnusualScripts::procedures),
        new Script("triggers", false, UnusualScripts::triggers),
        new Script("cascades", false, UnusualScripts::cascades),
        new Script("views", false, UnusualScripts::views),
        new Script("DDL", false, UnusualScripts::ddl),
        new Script("rights", false, UnusualScripts::rights),
        new Script("unwrap", false, UnusualScripts::unwrap),
        new Script("cursors", false, UnusualScripts::cursors));
  }

  private static void queries(Client c) {
    c.sql("SELECT owner, amount FROM account LEFT JOIN entry ON account = id ORDER BY 1, 2");
    c.sql("SELECT owner FROM account WHERE id IN (SELECT account FROM entry) ORDER BY 1");
    c.sql("SELECT owner FROM account WHERE id = 3 AND EXISTS (SELECT 1 FROM note)");
    c.sql("SELECT balance FROM account UNION SELECT amount FROM entry ORDER BY 1");
    c.sql("WITH account AS (SELECT 1 AS id, 5 AS balance) SELECT balance FROM account");
    c.sql("SELECT balance FROM (SELECT id, balance + 1 AS balance FROM account) account");
    c.sql("SELECT owner, ROW_NUMBER() OVER () FROM account");
    c.sql("SELECT {fn ucase(owner)} FROM account WHERE id = 1");
    c.sql("SELECT owner FROM account WHERE id = 1 HAVING 1 = 0");
    c.sql("SELECT * FROM account NATURAL JOIN entry ORDER BY 1, 4, 5");
    c.sql("SELECT 1 / 0 FROM account WHERE id = 1");
    c.sql("VALUES (1)");
  }

  private static void writes(Client c) {
    c.write("entry", "INSERT INTO entry SELECT id, 9, balance FROM account");
    c.write("account", "UPDATE account SET balance = (SELECT MAX(amount) FROM entry) WHERE id = 1");
    c.write("account", "UPDATE account SET balance = 5 WHERE id = 2 RETURNING owner");
    c.write("account", "INSERT INTO account VALUES (4, 'dee', 4) RETURNING balance");
    c.write("entry", "UPDATE entry SET amount = 1 WHERE account = 1 ORDER BY line LIMIT 1");
    c.write(
        "account",
        "UPDATE account SET balance = amount FROM entry WHERE account = id AND line = 9");
    c.write("entry", "UPDATE account JOIN entry ON account = id SET amount = 2");
    c.write(
        "account", "UPDATE account SET balance = 1 WHERE id = 1; DELETE FROM account WHERE id = 4");
    c.write("account", "SELECT 1; UPDATE account SET balance = 8 WHERE id = 1");
    c.write(
        "entry", "WITH gone AS (DELETE FROM entry WHERE line = 2 RETURNING 1) SELECT * FROM gone");
    c.write("entry", "SELECT line FROM OLD TABLE (DELETE FROM entry WHERE line = 2)");
    c.write(
        "account",
        "MERGE INTO account a USING entry e ON a.id = e.account AND e.line = 9"
            + " WHEN MATCHED THEN UPDATE SET balance = 3");
    c.write("account", "INSERT OR REPLACE INTO account (id, balance) VALUES (1, 4)");
    c.lookUpSpareKeys();
    c.write("account", "INSERT OR FAIL INTO account VALUES (8, 'kept', 1), (1, 'twice', 1)");
    c.write("entry", "TRUNCATE TABLE entry");
  }

  private static void procedures(Client c) throws Exception {
    String raise = "UPDATE account SET balance = balance + 1";
    if (c.on(POSTGRESQL)) {
      c.sql("CREATE PROCEDURE pay(n INT) LANGUAGE sql AS '" + raise + "'");
      c.sql("CREATE FUNCTION bump() RETURNS INT LANGUAGE sql AS '" + raise + "; SELECT 1'");
      c.write("account", "DO $$ BEGIN " + raise + "; RAISE NOTICE 'raised'; END $$");
    } else if (c.on(MARIADB)) {
      c.sql("CREATE PROCEDURE pay(n INT) BEGIN " + raise + "; SELECT n; SELECT n + 1; END");
      c.sql("CREATE FUNCTION bump() RETURNS INT DETERMINISTIC BEGIN " + raise + "; RETURN 1; END");
      c.write("account", "BEGIN NOT ATOMIC " + raise + "; END");
    }
    c.read("account");
    if (c.on(POSTGRESQL, MARIADB)) {
      String block = c.on(MARIADB) ? "BEGIN NOT ATOMIC %s END" : "DO $$ BEGIN %s END $$";
      c.write("account", block.formatted(raise + "; COMMIT; UPDATE account SET balance = -1;"));
      c.connection.setAutoCommit(false);
      c.sql(block.formatted(raise + "; COMMIT;"));
      c.connection.rollback();
      c.connection.setAutoCommit(true);
      c.read("account");
    }
    c.write("account", "CALL pay(1)");
    c.write("account", "SELECT bump()");
    c.write("account", "SELECT bump() FROM entry WHERE account = 1 AND line = 1");
    c.write("account", "UPDATE entry SET amount = bump() WHERE account = 1 AND line = 1");
    for (String sql : List.of(c.on(POSTGRESQL) ? "CALL pay(?)" : "{call pay(?)}", raise + " + ?")) {
      c.with(
          sql,
          () -> c.connection.prepareCall(sql),
          s -> {
            s.setInt(1, 1);
            c.results(s, s.execute());
          });
      c.read("account");
    }
  }

  private static void triggers(Client c) {
    String raise = "UPDATE account SET balance = balance + 1";
    String trigger = "CREATE TRIGGER paid AFTER INSERT ON entry FOR EACH ROW ";
    switch (c.product) {
      case POSTGRESQL -> {
        c.sql(
            "CREATE OR REPLACE FUNCTION paid() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN "
                + raise
                + "; RETURN NULL; END'");
        c.sql(trigger + "EXECUTE FUNCTION paid()");
      }
      case SQLITE -> c.sql(trigger + "BEGIN " + raise + "; END");
      case H2 -> c.sql(trigger + "CALL '" + Raise.class.getName() + "'");
      case MARIADB, DERBY -> c.sql(trigger + raise);
    }
    c.read("account");
    c.write("account", "INSERT INTO entry VALUES (?, ?, ?)", 3, 1, 1);
  }

  private static void cascades(Client c) {
    if (c.on(SQLITE)) {
      c.sql("PRAGMA foreign_keys = ON");
    }
    c.sql(
        "CREATE TABLE child (id INT NOT NULL PRIMARY KEY, parent INT, CONSTRAINT parent_key"
            + " FOREIGN KEY (parent) REFERENCES account (id) ON DELETE CASCADE)");
    c.write("child", "INSERT INTO child VALUES (1, 1), (2, 2)");
    c.write("child", "DELETE FROM account WHERE id = ?", 1);
    c.write("child", "REPLACE INTO account VALUES (2, 'new', 1)");
  }

  private static void views(Client c) {
    c.sql("CREATE VIEW rich AS SELECT id, balance FROM account WHERE balance > 150");
    c.read("account");
    c.read("rich");
    c.write("account", "UPDATE rich SET balance = 999 WHERE id = 2");
    c.write("account", "DELETE FROM rich WHERE id = 3");
  }

  private static void ddl(Client c) throws Exception {
    c.write("account", "ALTER TABLE account ADD COLUMN extra INT DEFAULT 1");
    c.write("account", "INSERT INTO account VALUES (4, 'dee', 4, 4)");
    c.connection.setAutoCommit(false);
    c.write("account", "UPDATE account SET balance = 1 WHERE id = 1");
    // MariaDB and H2 commit here.
    c.sql("CREATE TABLE heap (a INT, b INT)");
    c.read("account");
    c.write("account", "UPDATE account SET balance = 2 WHERE id = 2");
    c.connection.rollback();
    c.connection.setAutoCommit(true);
    c.read("account");
    c.write("heap", "INSERT INTO heap VALUES (1, 1), (1, 1)");
    c.sql("DROP TABLE entry");
    c.write("entry", "CREATE TABLE entry (line INT NOT NULL PRIMARY KEY, amount INT)");
    c.write("entry", "INSERT INTO entry VALUES (1, 1)");
    if (!c.on(DERBY)) {
      c.sql("CREATE TEMPORARY TABLE note (id INT NOT NULL PRIMARY KEY, body VARCHAR(20))");
      c.write("note", "INSERT INTO note VALUES (1, 'private')");
    }
  }

  /** A user who may write a table but not read it, where a failed addition would be fatal. */
  private static void rights(Client c) throws Exception {
    if (c.on(POSTGRESQL)) {
      c.sql("DO $$ BEGIN CREATE ROLE scribe; EXCEPTION WHEN duplicate_object THEN END $$");
      c.sql("GRANT INSERT, SELECT (body) ON note TO scribe");
      c.sql("SET ROLE scribe");
      c.connection.setAutoCommit(false);
      c.sql("INSERT INTO note (body) VALUES ('blind')");
      c.sql("SELECT body FROM note");
      c.connection.setAutoCommit(true);
      c.sql("RESET ROLE");
    }
  }

  private static void unwrap(Client c) throws Exception {
    Class<?> own =
        Class.forName(
            switch (c.product) {
              case POSTGRESQL -> "org.postgresql.jdbc.PgConnection";
              case MARIADB ->
                  c.connection.getMetaData().getDriverName().startsWith("MySQL")
                      ? "com.mysql.cj.jdbc.JdbcConnection"
                      : "org.mariadb.jdbc.Connection";
              case DERBY -> "org.apache.derby.iapi.jdbc.EngineConnection";
              case SQLITE -> "org.sqlite.SQLiteConnection";
              case H2 -> "org.h2.jdbc.JdbcConnection";
            });
    c.log.see("wraps the driver's", () -> c.connection.isWrapperFor(own));
    c.log.see("wraps a string", () -> c.connection.isWrapperFor(String.class));
    c.log.see("metadata's", () -> c.connection.getMetaData().getConnection() == c.connection);
    c.log.see("product", () -> c.connection.getMetaData().getDatabaseProductName());
    Connection raw = (Connection) c.connection.unwrap(own);
    for (int balance = 1; balance <= 3; balance++) {
      try (Statement statement = raw.createStatement()) {
        statement.executeUpdate("UPDATE account SET balance = " + balance);
      }
      c.read("account");
    }
  }

  private static void cursors(Client c) {
    c.with(
        "scrolling",
        () ->
            c.connection.createStatement(
                ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY),
        s -> {
          ResultSet rows = s.executeQuery("SELECT owner FROM account ORDER BY id");
          c.log.see("last", () -> rows.last() + rows.getString(1));
          c.log.see("previous", () -> rows.previous() + rows.getString(1));
          c.log.drain(rows);
          rows.beforeFirst();
          c.log.drain(rows);
        });
    for (String columns : List.of("id, owner, balance", "balance")) {
      c.with(
          "updating " + columns,
          () ->
              c.connection.createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE),
          s -> {
            ResultSet rows = s.executeQuery("SELECT " + columns + " FROM account");
            c.log.see("concurrency", rows::getConcurrency);
            rows.next();
            rows.updateInt("balance", columns.length());
            rows.updateRow();
            rows.next();
            rows.deleteRow();
            rows.moveToInsertRow();
            rows.updateInt("id", 9);
            rows.insertRow();
          });
      c.read("account");
    }
  }
}
