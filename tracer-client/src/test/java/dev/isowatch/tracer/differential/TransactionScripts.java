package dev.isowatch.tracer.differential;

import static dev.isowatch.tracer.differential.Product.DERBY;
import static dev.isowatch.tracer.differential.Product.H2;
import static dev.isowatch.tracer.differential.Product.MARIADB;
import static dev.isowatch.tracer.differential.Product.POSTGRESQL;
import static dev.isowatch.tracer.differential.Product.SQLITE;

import com.zaxxer.hikari.pool.ProxyConnection;
import java.sql.Connection;
import java.sql.Savepoint;
import java.util.List;

/** The ways in which transactions begin and end. */
final class TransactionScripts {
  private TransactionScripts() {}

  static List<Script> all() {
    return List.of(
        new Script("commit and rollback", true, TransactionScripts::ends),
        new Script("savepoints", true, TransactionScripts::savepoints),
        new Script("control as SQL", true, TransactionScripts::controlAsSql),
        new Script("odd control as SQL", false, TransactionScripts::oddControl),
        new Script("commit after a failure", true, TransactionScripts::commitAfterFailure),
        new Script("levels", false, TransactionScripts::levels));
  }

  private static void add(Client c, int amount) {
    c.write("account", "UPDATE account SET balance = balance + ? WHERE id = ?", amount, 1);
  }

  private static void ends(Client c) throws Exception {
    // MySQL's driver refuses these with a state for which the pool throws the connection away.
    if (!(c.connection instanceof ProxyConnection
        && c.connection.getMetaData().getDriverName().startsWith("MySQL"))) {
      c.call("commit in autocommit", Connection::commit);
      c.call("rollback in autocommit", Connection::rollback);
    }
    c.connection.setAutoCommit(false);
    c.call("an empty commit", Connection::commit);
    add(c, 1);
    c.connection.commit();
    add(c, 2);
    c.connection.rollback();
    add(c, 4);
    c.connection.setAutoCommit(false);
    c.connection.rollback();
    add(c, 8);
    c.connection.setAutoCommit(true);
    c.read("account");
    c.connection.setAutoCommit(false);
    add(c, 16);
    if (c.on(DERBY)) {
      c.connection.rollback();
    }
    Connection closed = c.connection;
    c.reconnect();
    c.log.see("isClosed", closed::isClosed);
    c.log.attempt("commit when closed", closed::commit);
    c.log.attempt(
        "prepare when closed", () -> closed.prepareStatement("SELECT owner FROM account"));
  }

  private static void savepoints(Client c) throws Exception {
    c.connection.setAutoCommit(false);
    Savepoint first = c.connection.setSavepoint();
    add(c, 1);
    Savepoint named = c.connection.setSavepoint("named");
    c.log.see("name", named::getSavepointName);
    add(c, 2);
    c.write("entry", "DELETE FROM entry WHERE account = 1 AND line = 1");
    c.connection.rollback(named);
    c.read("entry");
    add(c, 4);
    c.connection.rollback(first);
    add(c, 8);
    Savepoint kept = c.connection.setSavepoint();
    add(c, 16);
    c.connection.releaseSavepoint(kept);
    Savepoint guard = c.connection.setSavepoint();
    c.sql("INSERT INTO account VALUES (1, 'twice', 1)");
    c.connection.rollback(guard);
    add(c, 32);
    c.connection.commit();
  }

  private static void controlAsSql(Client c) throws Exception {
    if (c.on(DERBY)) {
      c.connection.setAutoCommit(false);
    } else {
      c.sql("BEGIN");
      add(c, 1);
      c.sql("ROLLBACK");
      c.read("account");
      c.sql(c.on(POSTGRESQL, MARIADB) ? "start transaction" : "begin transaction");
    }
    add(c, 2);
    c.sql("SAVEPOINT Here" + (c.on(DERBY) ? " ON ROLLBACK RETAIN CURSORS" : ""));
    add(c, 4);
    c.sql("ROLLBACK TO SAVEPOINT HERE");
    add(c, 8);
    c.sql("RELEASE SAVEPOINT here");
    if (c.on(DERBY)) {
      c.connection.commit();
    } else {
      c.prepared("COMMIT");
      add(c, 16);
    }
  }

  private static void oddControl(Client c) throws Exception {
    List<List<String>> sequences =
        List.of(
            List.of("BEGIN", "BEGIN", "ROLLBACK"),
            List.of("BEGIN", "END", "ROLLBACK"),
            List.of("BEGIN", "ABORT", "COMMIT"),
            List.of("/* why */ BEGIN;", "COMMIT AND CHAIN", "ROLLBACK WORK", "ROLLBACK"),
            List.of("SAVEPOINT a", "ROLLBACK TO a", "RELEASE a", "ROLLBACK"),
            List.of("BEGIN", "ROLLBACK TO SAVEPOINT nowhere", "COMMIT"),
            List.of("SET autocommit = 0", "ROLLBACK", "SET autocommit = 1", "ROLLBACK"));
    for (List<String> sequence : sequences) {
      for (String sql : sequence) {
        c.sql(sql);
        add(c, 1);
      }
    }
    c.connection.setAutoCommit(false);
    add(c, 1);
    c.sql("COMMIT");
    add(c, 2);
    c.call("rollback", Connection::rollback);
    c.read("account");
  }

  private static void commitAfterFailure(Client c) throws Exception {
    c.connection.setAutoCommit(false);
    add(c, 1);
    c.prepared("INSERT INTO account VALUES (?, ?, ?)", 1, "twice", 1);
    c.call("commit", Connection::commit);
    add(c, 2);
    c.prepared("UPDATE account SET balance = ? WHERE id = ?", -1, 2);
    add(c, 4);
    c.call("commit by autocommit", connection -> connection.setAutoCommit(true));
  }

  private static void levels(Client c) throws Exception {
    c.log.see("level", c.connection::getTransactionIsolation);
    c.connection.setAutoCommit(false);
    add(c, 1);
    c.call(
        "in mid-transaction", k -> k.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE));
    c.connection.rollback();
    c.read("account");
    c.connection.commit();
    if (c.on(POSTGRESQL, MARIADB)) {
      // This fails if the tracer has slipped in a query of its own.
      c.sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
      c.read("note");
      c.connection.commit();
    }
    c.connection.setAutoCommit(true);
    if (!c.on(SQLITE)) {
      c.sql(
          c.on(POSTGRESQL, H2)
              ? "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ COMMITTED"
              : c.on(MARIADB)
                  ? "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED"
                  : "SET ISOLATION CS");
    }
    c.log.see("level", c.connection::getTransactionIsolation);
    c.reconnect();
    add(c, 2);
  }
}
