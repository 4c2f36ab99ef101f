package com.example.shop;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** A shopping cart that keeps its total in the database. {@link #add} has a planted bug. */
final class Cart {
  private static final String READ = "SELECT total FROM carts WHERE id = ?";
  private static final String WRITE = "UPDATE carts SET total = ? WHERE id = ?";

  /** Where connections come from, such as a pool. */
  interface Database {
    Connection connect() throws SQLException;
  }

  private final Database database;
  private final int id;

  private Cart(Database database, int id) {
    this.database = database;
    this.id = id;
  }

  /** An empty cart, in place of any with the same id. */
  static Cart create(Database database, int id) throws SQLException {
    try (Connection db = database.connect();
        Statement sql = db.createStatement()) {
      sql.execute("CREATE TABLE IF NOT EXISTS carts (id int PRIMARY KEY, total int)");
      sql.execute("DELETE FROM carts WHERE id = " + id);
      sql.execute("INSERT INTO carts VALUES (" + id + ", 0)");
    }
    return new Cart(database, id);
  }

  /** Adds an item's price to the total, in one transaction. */
  void add(int price) throws SQLException, InterruptedException {
    try (Connection db = database.connect();
        PreparedStatement read = db.prepareStatement(READ);
        PreparedStatement write = db.prepareStatement(WRITE)) {
      db.setAutoCommit(false);
      read.setInt(1, id);
      int total = number(read.executeQuery());
      Thread.sleep(10); // Stands for a call to another service, such as a check of the stock.
      write.setInt(1, total + price);
      write.setInt(2, id);
      write.executeUpdate();
      db.commit();
    }
  }

  int total() throws SQLException {
    try (Connection db = database.connect();
        PreparedStatement read = db.prepareStatement(READ)) {
      read.setInt(1, id);
      return number(read.executeQuery());
    }
  }

  private static int number(ResultSet row) throws SQLException {
    row.next();
    return row.getInt(1);
  }
}
