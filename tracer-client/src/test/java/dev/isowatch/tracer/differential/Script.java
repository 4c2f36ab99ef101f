package dev.isowatch.tracer.differential;

import static dev.isowatch.tracer.differential.Client.row;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/**
 * JDBC calls on a small schema. The tracer must follow every statement of an ordinary script, but
 * for those that it excuses by name.
 *
 * <p>The first rows go in through the client, so that the engine knows them, and in the end a new
 * connection reads everything. A write that is recorded wrongly thus shows as a violation.
 */
record Script(String name, boolean ordinary, Client.Use<Client> calls) {
  private static final List<String> TABLES = List.of("entry", "account", "note", "kinds", "tag");

  static List<Script> all() {
    List<Script> all = new ArrayList<>(StatementScripts.all());
    all.addAll(TransactionScripts.all());
    all.addAll(ValueScripts.all());
    all.addAll(UnusualScripts.all());
    return all;
  }

  /** Puts the schema back, whatever the last script did to it. */
  static void reset(Product product, Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      List<String> drops =
          new ArrayList<>(
              List.of("VIEW rich", "TABLE child", "TABLE heap", "PROCEDURE pay", "FUNCTION bump"));
      TABLES.forEach(table -> drops.add("TABLE " + table));
      for (String drop : drops) {
        try {
          statement.execute("DROP " + drop);
        } catch (SQLException absent) {
          // Derby has no IF EXISTS. A table that did stay fails its CREATE below.
        }
      }
      statement.execute(
          "CREATE TABLE account (id INT NOT NULL, owner VARCHAR(20), balance INT DEFAULT 7,"
              + " CONSTRAINT account_key PRIMARY KEY (id),"
              + " CONSTRAINT solvent CHECK (balance >= 0))");
      statement.execute(
          "CREATE TABLE entry (account INT NOT NULL, line INT NOT NULL, amount INT,"
              + " CONSTRAINT entry_key PRIMARY KEY (account, line))");
      statement.execute(
          "CREATE TABLE note (id %s, body VARCHAR(20), CONSTRAINT note_key PRIMARY KEY (id))"
              .formatted(product.identity));
      statement.execute(
          ("CREATE TABLE kinds (id INT NOT NULL, money DECIMAL(10, 2), small REAL,"
                  + " big DOUBLE PRECISION, code CHAR(6), flag BOOLEAN, born DATE, seen %s,"
                  + " bytes %s, prose %s, CONSTRAINT kinds_key PRIMARY KEY (id))")
              .formatted(product.timestamp, product.blob, product.clob));
      statement.execute(
          "CREATE TABLE tag (name %s NOT NULL, uses INT, CONSTRAINT tag_key PRIMARY KEY (name))"
              .formatted(
                  switch (product) {
                    case SQLITE -> "VARCHAR(10) COLLATE NOCASE";
                    case H2 -> "VARCHAR_IGNORECASE(10)";
                    case POSTGRESQL -> "CHAR(10)";
                    case MARIADB, DERBY -> "VARCHAR(10)";
                  }));
    }
  }

  void run(Client client) throws Exception {
    client.batch(
        "account",
        "INSERT INTO account (id, owner, balance) VALUES (?, ?, ?)",
        row(1, "ann", 100),
        row(2, "bob", 200),
        row(3, "cy", 300));
    client.write("entry", "INSERT INTO entry VALUES (1, 1, 10), (1, 2, 20), (2, 1, 30)");
    calls.accept(client);
    client.reconnect();
    TABLES.forEach(client::read);
  }
}
