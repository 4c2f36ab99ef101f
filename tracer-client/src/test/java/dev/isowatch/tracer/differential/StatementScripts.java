package dev.isowatch.tracer.differential;

import static dev.isowatch.tracer.differential.Client.row;
import static dev.isowatch.tracer.differential.Product.DERBY;
import static dev.isowatch.tracer.differential.Product.MARIADB;
import static dev.isowatch.tracer.differential.Product.POSTGRESQL;
import static dev.isowatch.tracer.differential.Product.SQLITE;
import static java.sql.Statement.RETURN_GENERATED_KEYS;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** The statements that applications are made of. */
final class StatementScripts {
  private interface Preparer {
    PreparedStatement prepare(String sql) throws SQLException;
  }

  private StatementScripts() {}

  static List<Script> all() {
    return List.of(
        new Script("reads", true, StatementScripts::reads),
        new Script("joins and aggregates", true, StatementScripts::joins),
        new Script("locking reads", true, StatementScripts::lockingReads),
        new Script("partial reads", true, StatementScripts::partialReads),
        new Script("writes by key", true, StatementScripts::writesByKey),
        new Script("writes by predicate", true, c -> writesByPredicate(c, false)),
        new Script("writes by predicate in autocommit", true, c -> writesByPredicate(c, true)),
        new Script("upserts", true, StatementScripts::upserts),
        new Script("generated keys", true, StatementScripts::generatedKeys),
        new Script("batches", true, StatementScripts::batches),
        new Script("failures", false, StatementScripts::failures),
        new Script("reuse", true, StatementScripts::reuse));
  }

  private static void reads(Client c) {
    c.sql("SELECT * FROM account WHERE id = 1");
    c.sql("select OWNER from ACCOUNT where ID = 2 -- a remark");
    c.prepared("SELECT balance FROM account WHERE id = ?", 2);
    c.prepared("SELECT balance FROM account WHERE id = ?", 9);
    c.prepared("SELECT owner FROM account WHERE id = ? AND balance > ?", 1, 500);
    c.prepared("SELECT owner FROM account WHERE id IN (?, ?, 9) ORDER BY 1", 1, 3);
    c.prepared("SELECT amount FROM entry WHERE account = ? AND line = ?", 1, 2);
    c.prepared("SELECT amount FROM entry WHERE account = ? ORDER BY line DESC", 1);
    c.prepared("SELECT a.owner AS who FROM account a WHERE a.balance BETWEEN ? AND ?", 150, 300);
    if (c.on(DERBY)) { // it finds the hidden key ambiguous
      c.excuse("SELECT balance AS id");
    }
    c.sql("SELECT balance AS id, balance + 1 FROM account WHERE owner <> '?' ORDER BY id");
    if (c.on(SQLITE)) { // a setting of the connection decides whether LIKE minds case
      c.excuse("SELECT owner FROM account WHERE owner LIKE");
    }
    c.sql("SELECT owner FROM account WHERE owner LIKE 'a%' OR balance IS NULL");
  }

  private static void joins(Client c) {
    c.sql(
        "SELECT e.amount, a.owner FROM entry e JOIN account a ON a.id = e.account WHERE e.account ="
            + " 1 AND e.line = 2");
    // These could meet a phantom.
    c.excuse("SELECT a.owner", "SELECT owner, amount", "SELECT * FROM account a INNER");
    c.prepared(
        "SELECT a.owner, e.amount FROM account a JOIN entry e ON e.account = a.id"
            + " WHERE a.id = ? ORDER BY e.line",
        1);
    c.sql("SELECT owner, amount FROM account, entry WHERE account = id ORDER BY amount");
    c.sql("SELECT * FROM account a INNER JOIN entry e ON e.account = a.id ORDER BY amount");
    c.sql("SELECT a.owner, b.owner FROM account a, account b WHERE a.id = 1 AND b.id = a.id + 1");
    c.excuse("SELECT COUNT", "SELECT SUM", "SELECT MIN", "SELECT account, SUM", "SELECT DISTINCT");
    c.sql("SELECT COUNT(*) FROM account");
    c.prepared("SELECT SUM(amount), MAX(line) FROM entry WHERE account = ?", 1);
    c.prepared("SELECT MIN(balance) FROM account WHERE id = ?", 9);
    c.sql("SELECT account, SUM(amount) FROM entry GROUP BY account ORDER BY account");
    c.sql("SELECT DISTINCT account FROM entry ORDER BY account");
  }

  private static void lockingReads(Client c) throws Exception {
    c.connection.setAutoCommit(false);
    if (!c.on(SQLITE)) {
      c.prepared("SELECT balance FROM account WHERE id = ? FOR UPDATE", 1);
      c.prepared("SELECT balance FROM account WHERE id = ? FOR UPDATE", 9);
      c.sql("SELECT amount FROM entry WHERE amount > 15 FOR UPDATE");
    }
    if (c.on(POSTGRESQL, MARIADB)) {
      String share = c.on(MARIADB) ? "LOCK IN SHARE MODE" : "FOR SHARE";
      c.sql("SELECT owner FROM account WHERE id >= 2 " + share);
      c.excuse("SELECT owner FROM account ORDER BY id LIMIT ? FOR UPDATE SKIP LOCKED");
      c.sql("SELECT owner FROM account ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED");
    }
    c.write("account", "UPDATE account SET balance = 5 WHERE id = 1");
    c.connection.commit();
  }

  private static void partialReads(Client c) {
    String sql = "SELECT owner FROM account WHERE balance > 0 ORDER BY id";
    String shape = sql.replace("0", "?");
    c.excuse(
        shape + " OFFSET",
        shape + " LIMIT ? OFFSET",
        "SELECT owner FROM account WHERE id = ? OFFSET",
        "SELECT * FROM account ORDER BY id");
    if (c.on(MARIADB)) { // its driver leaves the half-read result open
      c.excuse(shape);
    }
    c.sql(sql + (c.on(DERBY) ? " FETCH FIRST 1 ROWS ONLY" : " LIMIT 1"));
    c.prepared(sql + (c.on(DERBY) ? " OFFSET ? ROWS" : " LIMIT 5 OFFSET ?"), 2);
    c.sql("SELECT owner FROM account WHERE id = 1" + (c.on(DERBY) ? " OFFSET 1 ROWS" : " LIMIT 0"));
    c.with(
        "a half-read cursor",
        c.connection::createStatement,
        s -> {
          s.setFetchSize(1);
          ResultSet rows = s.executeQuery(sql);
          c.log.see("first", () -> rows.next() + rows.getString(1));
          s.executeQuery("SELECT owner FROM account WHERE id = 2").close();
          c.log.see("closed by the next", rows::isClosed);
          s.setMaxRows(2);
          c.log.drain(s.executeQuery(sql));
        });
    c.with(
        "a write under an open cursor",
        c.connection::createStatement,
        s -> {
          c.connection.setAutoCommit(false);
          ResultSet rows = s.executeQuery("SELECT * FROM account ORDER BY id");
          rows.next();
          c.prepared("UPDATE account SET balance = ? WHERE id = ?", 1, 3);
          c.log.drain(rows);
          c.connection.commit();
        });
  }

  private static void writesByKey(Client c) {
    c.write("account", "INSERT INTO account VALUES (4, 'it''s', 0)");
    c.write("account", "INSERT INTO account (owner, id) VALUES (?, ?)", "eve", 5);
    c.write("account", "UPDATE account SET balance = ?, owner = NULL WHERE id = ?", 50, 1);
    c.write("account", "UPDATE account SET balance = balance + ? WHERE id = ?", 5, 2);
    c.write("account", "UPDATE account SET balance = balance - 7 WHERE id = 2");
    c.write("account", "UPDATE account SET balance = balance * 2 WHERE id = 3");
    c.write("account", "UPDATE account SET balance = 600 WHERE id = 3");
    if (!c.on(SQLITE)) {
      c.write("account", "UPDATE account SET balance = DEFAULT WHERE id = 3");
    }
    c.write("account", "UPDATE account SET balance = ? WHERE id = ?", 1, 9);
    c.write("account", "UPDATE account SET owner = 'x' WHERE id = ? AND balance = ?", 1, 51);
    c.write("entry", "UPDATE entry SET amount = amount + 1 WHERE line = ? AND account = ?", 2, 1);
    c.write("entry", "UPDATE entry SET amount = NULL WHERE account = 1 AND line = 1");
    c.write("entry", "UPDATE entry SET amount = amount + 1 WHERE account = 1 AND line = 1");
    c.write("entry", "DELETE FROM entry WHERE account = ? AND line = ?", 1, 1);
    c.write("entry", "DELETE FROM entry WHERE account = ? AND line = ?", 1, 1);
    c.write("entry", "INSERT INTO entry VALUES (?, ?, ?)", 1, 1, 11);
  }

  private static void writesByPredicate(Client c, boolean autocommit) throws Exception {
    c.connection.setAutoCommit(autocommit);
    if (c.on(DERBY)) { // it has no way to tell the rows in the write itself
      c.excuse("DELETE", autocommit ? "UPDATE" : "UPDATE account SET balance");
    }
    c.write("account", "UPDATE account SET balance = balance + ? WHERE balance > ?", 1, 150);
    c.write("account", "UPDATE account SET owner = 'z' WHERE owner = 'nobody'");
    c.write("account", "UPDATE account SET owner = ? WHERE id IN (?, ?)", "pair", 1, 9);
    c.write("entry", "UPDATE entry SET amount = 0");
    c.write("entry", "DELETE FROM entry WHERE account = ?", 1);
    c.write("account", "DELETE FROM account WHERE balance < 250");
    c.write("entry", "DELETE FROM entry");
    c.connection.setAutoCommit(true);
  }

  private static void upserts(Client c) {
    String insert = "INSERT INTO account (id, owner, balance) VALUES (?, ?, ?)";
    String conflict = insert + " ON CONFLICT (id) DO ";
    List<String> upserts =
        switch (c.product) {
          case POSTGRESQL, SQLITE ->
              List.of(
                  conflict + "UPDATE SET balance = excluded.balance",
                  conflict + "UPDATE SET balance = account.balance + excluded.balance",
                  conflict + "UPDATE SET balance = 1 WHERE account.balance < 0",
                  conflict + "NOTHING");
          case MARIADB ->
              List.of(
                  insert + " ON DUPLICATE KEY UPDATE balance = VALUES(balance)",
                  insert + " ON DUPLICATE KEY UPDATE balance = balance + 1",
                  insert + " ON DUPLICATE KEY UPDATE balance = balance",
                  insert.replace("INSERT", "INSERT IGNORE"),
                  insert.replace("INSERT", "REPLACE"));
          case H2 -> List.of("MERGE INTO account (id, owner, balance) KEY (id) VALUES (?, ?, ?)");
          case DERBY -> List.of();
        };
    c.excuse(conflict + "UPDATE SET balance = ? WHERE", "INSERT IGNORE");
    if (c.on(SQLITE)) {
      c.excuse(conflict + "NOTHING");
    }
    int id = 10;
    for (String upsert : upserts) {
      c.write("account", upsert, 1, "old" + id, id);
      c.write("account", upsert, id++, "new", 5);
      c.batch("account", upsert, row(2, "old" + id, id), row(id++, "new", 6));
    }
  }

  private static void generatedKeys(Client c) {
    String sql = "INSERT INTO note (body) VALUES (?)";
    String id = c.on(DERBY) ? "ID" : "id";
    c.write("note", sql, "not asked for");
    String batch = "INSERT INTO note(body) VALUES (?)";
    c.excuse(batch, "INSERT INTO note (body) VALUES (?), (?)");
    List<Preparer> ways =
        List.of(
            text -> c.connection.prepareStatement(text, RETURN_GENERATED_KEYS),
            text -> c.connection.prepareStatement(text, new String[] {id}),
            text -> c.connection.prepareStatement(text, new int[] {1}));
    for (Preparer way : ways) {
      c.with(
          "keys, way " + ways.indexOf(way),
          () -> way.prepare(sql),
          s -> {
            s.setString(1, "asked for");
            c.log.see("count", s::executeUpdate);
            c.log.drain(s.getGeneratedKeys());
            c.log.attempt("again", () -> c.log.drain(s.getGeneratedKeys()));
          });
      c.read("note");
      c.with(
          "keys of a batch, way " + ways.indexOf(way),
          () -> way.prepare(batch),
          s -> {
            s.setString(1, "in a batch");
            s.addBatch();
            s.addBatch();
            c.log.see("counts", s::executeBatch);
            ResultSet keys = s.getGeneratedKeys();
            if (!c.on(SQLITE)) { // its driver gives away a statement of its own
              c.log.see("own statement", () -> keys.getStatement() == s);
            }
            c.log.see("as a long", () -> keys.next() + " " + keys.getLong(1));
          });
      c.read("note");
    }
    c.with(
        "keys of a plain statement",
        c.connection::createStatement,
        s -> {
          s.executeUpdate("INSERT INTO note (body) VALUES ('a'), ('b')", RETURN_GENERATED_KEYS);
          c.log.drain(s.getGeneratedKeys());
        });
    c.write("note", "INSERT INTO note (id, body) VALUES (?, ?)", 50, "given");
    if (c.on(MARIADB, SQLITE)) {
      c.write("note", "INSERT INTO note (id, body) VALUES (?, ?)", null, "null");
      c.excuse("INSERT INTO note VALUES");
      c.write("note", "INSERT INTO note VALUES (0, 'zero')");
    }
  }

  private static void batches(Client c) {
    c.batch("entry", "INSERT INTO entry VALUES (?, ?, ?)", row(3, 1, 1), row(3, 2, 2));
    c.batch(
        "account",
        "UPDATE account SET balance = balance + ? WHERE id = ?",
        row(1, 1),
        row(2, 9),
        row(3, 1));
    c.excuse("DELETE FROM entry WHERE line", "DELETE FROM entry WHERE amount");
    c.batch("entry", "DELETE FROM entry WHERE line > ?", row(1), row(9));
    c.batch("entry", "DELETE FROM entry WHERE account = ? AND line = ?", row(1, 1), row(1, 1));
    c.with(
        "a batch of plain statements",
        c.connection::createStatement,
        s -> {
          s.addBatch("DELETE FROM account WHERE id = 1");
          s.clearBatch();
          s.addBatch("INSERT INTO account VALUES (4, 'dee', 4)");
          s.addBatch("UPDATE account SET balance = balance + 1 WHERE id = 4");
          s.addBatch("DELETE FROM entry WHERE amount = 30");
          c.log.see("counts", s::executeLargeBatch);
        });
  }

  private static void failures(Client c) throws Exception {
    String insert = "INSERT INTO account VALUES (?, ?, ?)";
    c.write("account", insert, 1, "twice", 1);
    c.write("account", "UPDATE account SET balance = balance - 150");
    c.write("account", "UPDATE account SET balance = 250 - balance");
    c.write("account", "UPDATE account SET balance = ? WHERE id = ?", -1, 1);
    c.write("account", "UPDATE account SET balance = ? WHERE id = ?", 1);
    c.write("account", "UPDATE account SET balance = 1 WHERE id = ?", 1, 2);
    c.sql("SELEC 1");
    c.sql("SELECT nothing FROM account WHERE id = 1");
    c.sql("SELECT owner FROM account WHERE nothing = 1");
    c.sql("SELECT owner FROM account ORDER BY 2");
    c.sql("SELECT owner FROM nowhere");
    c.prepared("SELECT owner FROM nowhere WHERE id = ?", 1);
    c.read("account");
    c.lookUpSpareKeys();
    c.batch("account", insert, row(4, "a", 1), row(1, "twice", 1), row(5, "b", 1));
    c.batch("account", "UPDATE account SET balance = ? WHERE id = ?", row(5, 1), row(-1, 2));
    c.with(
        "the wrong method",
        c.connection::createStatement,
        s -> {
          c.log.see(
              "query", () -> s.executeQuery("UPDATE account SET balance = 9 WHERE id = 1") != null);
          c.read("account");
          c.log.see("update", () -> s.executeUpdate("SELECT owner FROM account"));
          c.log.see("null", () -> s.execute(null));
          s.close();
          c.log.see("closed", () -> s.execute("DELETE FROM account"));
        });
    c.connection.setAutoCommit(false);
    c.read("account");
    c.lookUpSpareKeys();
    c.batch("account", insert, row(6, "a", 1), row(1, "twice", 1), row(7, "b", 1));
    c.call("commit", connection -> connection.commit());
  }

  /** Enough runs for pgjdbc to prepare on the server and change to binary values. */
  private static void reuse(Client c) throws Exception {
    try (PreparedStatement add =
            c.connection.prepareStatement("UPDATE account SET balance = balance + ? WHERE id = ?");
        PreparedStatement get =
            c.connection.prepareStatement("SELECT balance FROM account WHERE id = ?")) {
      c.log.attempt("before any run", () -> c.log.shape(get.getMetaData()));
      c.log.attempt("before any run", () -> c.log.shape(add.getMetaData()));
      add.setShort(1, (short) 3);
      for (int i = 0; i < 8; i++) {
        add.setLong(2, 1 + i % 2);
        c.log.see("count", add::executeUpdate);
        c.log.see("update count", add::getUpdateCount);
        get.clearParameters();
        get.setInt(1, 1 + i % 2);
        c.log.drain(get.executeQuery());
      }
    }
  }
}
