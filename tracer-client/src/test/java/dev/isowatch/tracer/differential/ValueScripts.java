package dev.isowatch.tracer.differential;

import static dev.isowatch.tracer.differential.Product.DERBY;
import static dev.isowatch.tracer.differential.Product.H2;
import static dev.isowatch.tracer.differential.Product.MARIADB;
import static dev.isowatch.tracer.differential.Product.POSTGRESQL;
import static dev.isowatch.tracer.differential.Product.SQLITE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.Date;
import java.sql.ResultSet;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.Calendar;
import java.util.List;
import java.util.TimeZone;

/** Values that a database stores, or compares, otherwise than they were given. */
final class ValueScripts {
  private ValueScripts() {}

  static List<Script> all() {
    return List.of(
        new Script("numbers", true, ValueScripts::numbers),
        new Script("texts and times", true, ValueScripts::textsAndTimes),
        new Script("large objects", true, ValueScripts::largeObjects),
        new Script("keys that compare loosely", false, ValueScripts::looseKeys));
  }

  private static void set(Client c, String column, Object... values) {
    for (Object value : values) {
      c.write("kinds", "UPDATE kinds SET " + column + " = ? WHERE id = 1", value);
    }
  }

  private static void numbers(Client c) {
    c.write("kinds", "INSERT INTO kinds (id, money, small, big) VALUES (1, 1.5, 0.1, 1e10)");
    set(c, "money", new BigDecimal("2.10"), new BigDecimal("2.345"), 3, 0.1 + 0.2, 1.1f);
    c.write("kinds", "UPDATE kinds SET money = money + ? WHERE id = 1", new BigDecimal("0.005"));
    c.write("kinds", "UPDATE kinds SET money = money - 0.1 WHERE id = 1");
    set(c, "small", 0.1f, 0.1, 16_777_217, -0.0f);
    set(c, "big", 0.1f, 1e-30, new BigDecimal("0.1"));
    c.write("kinds", "UPDATE kinds SET big = big + ? WHERE id = 1", 0.2);
    if (c.on(MARIADB, SQLITE)) {
      c.excuse("SELECT id FROM kinds WHERE big");
    }
    c.prepared("SELECT id FROM kinds WHERE big = ?", 0.3);
    c.sql("SELECT id FROM kinds WHERE big > 0.3");
    set(c, "flag", true, false);
    c.write("account", "UPDATE account SET balance = ? WHERE id = ?", 2.5, 1L);
    c.write("account", "UPDATE account SET balance = balance + 0.5 WHERE id = 2");
    c.write("account", "UPDATE account SET balance = 1 WHERE id = ?", new BigDecimal("3.0"));
    // An integer against a float, and a quotient, are compared as each database sees fit.
    c.excuse("SELECT owner FROM account WHERE id = ?", "SELECT owner FROM account WHERE balance");
    c.prepared("SELECT owner FROM account WHERE id = ?", 1.5);
    c.prepared("SELECT owner FROM account WHERE balance < ?", new BigDecimal("1.5"));
    c.prepared("SELECT owner FROM account WHERE balance < ?", 1.5);
    c.sql("SELECT owner FROM account WHERE balance / 2 = 0");
  }

  private static void textsAndTimes(Client c) {
    c.write("kinds", "INSERT INTO kinds (id, code, born) VALUES (1, 'ab', '2024-02-29')");
    set(c, "code", "cd  ", "", "é\\'😀", "abcdef   ", 12, "Ab");
    // A space at the end, and the order of texts, depend on the collation.
    c.excuse("SELECT id FROM kinds WHERE code = ?", "SELECT id FROM account WHERE owner < ?");
    c.prepared("SELECT id FROM kinds WHERE code = ?", "Ab ");
    c.sql("SELECT id FROM kinds WHERE code <> 'ab'");
    c.sql("SELECT id FROM account WHERE owner < 'B'");
    c.sql("SELECT id FROM account WHERE owner <> 'änn'");
    c.write("account", "UPDATE account SET owner = 'a\\nb ' WHERE id = 1");
    c.write("account", "UPDATE account SET owner = ? WHERE id = 2", "x" + " ".repeat(30));
    set(c, "born", Date.valueOf("1999-12-31"), Timestamp.valueOf("2000-01-01 23:59:59.9"));
    set(c, "seen", Timestamp.valueOf("2024-03-31 02:30:00.123789"), Date.valueOf("2001-01-01"));
    if (!c.on(DERBY)) {
      set(c, "born", LocalDate.of(2020, 1, 2));
      set(c, "seen", OffsetDateTime.parse("2020-01-02T03:04:05+05:30"));
    }
    c.with(
        "a calendar and a target type",
        () -> c.connection.prepareStatement("UPDATE kinds SET seen = ?, money = ? WHERE id = 1"),
        s -> {
          Calendar far = Calendar.getInstance(TimeZone.getTimeZone("Asia/Kathmandu"));
          Timestamp time = Timestamp.valueOf("2020-06-01 12:00:00");
          s.setTimestamp(1, time, far);
          s.setObject(2, new BigDecimal("1.75"), Types.INTEGER);
          s.executeUpdate();
          c.read("kinds");
          s.setTimestamp(1, time);
          s.setNull(2, Types.DECIMAL);
          s.executeUpdate();
        });
  }

  private static void largeObjects(Client c) {
    byte[] bytes = "bytes".getBytes(UTF_8);
    c.with(
        "streams in",
        () ->
            c.connection.prepareStatement("INSERT INTO kinds (id, bytes, prose) VALUES (?, ?, ?)"),
        s -> {
          s.setInt(1, 1);
          s.setBinaryStream(2, new ByteArrayInputStream(bytes), bytes.length);
          s.setCharacterStream(3, new StringReader("prose"), 5);
          s.executeUpdate();
          s.setInt(1, 2);
          s.setBytes(2, bytes);
          s.setString(3, "long ".repeat(20_000));
          s.executeUpdate();
        });
    c.with(
        "streams out",
        c.connection::createStatement,
        s -> {
          ResultSet rows = s.executeQuery("SELECT bytes, prose FROM kinds ORDER BY id");
          while (rows.next()) {
            c.log.see("bytes", () -> rows.getBinaryStream(1));
            c.log.see("prose", () -> rows.getCharacterStream(2));
          }
        });
    c.sql("SELECT bytes, prose FROM kinds WHERE id = 1");
  }

  private static void looseKeys(Client c) {
    c.write("tag", "INSERT INTO tag VALUES (?, ?)", "Red", 1);
    int uses = 1;
    for (String name : List.of("Red", "RED", "Red ", "Réd")) {
      c.prepared("SELECT uses FROM tag WHERE name = ?", name);
      c.write("tag", "UPDATE tag SET uses = ? WHERE name = ?", ++uses, name);
    }
    if (c.on(MARIADB)) {
      c.write("tag", "INSERT INTO tag VALUES ('rEd', 9) ON DUPLICATE KEY UPDATE uses = 9");
    }
    c.write("tag", "DELETE FROM tag WHERE name = 'red'");
    c.write("tag", "INSERT INTO tag VALUES ('reD ', 1)");
    c.write("account", "UPDATE account SET balance = 1 WHERE id = '02'");
    if (!c.on(POSTGRESQL, H2)) {
      c.write("account", "UPDATE account SET balance = 2 WHERE id = ?", " 3");
    }
    c.write("account", "INSERT INTO account VALUES (?, 'half', 1)", 4.5);
    c.write("account", "UPDATE account SET id = 9 WHERE id = 1");
  }
}
