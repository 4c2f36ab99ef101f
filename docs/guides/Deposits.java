import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Two tellers each pay 10 into one account, 20 times. The argument is a JDBC URL. */
public class Deposits {
  static final String READ = "SELECT balance FROM accounts WHERE id = 1";

  public static void main(String[] args) throws Exception {
    String url = args[0];
    try (Connection db = DriverManager.getConnection(url);
        Statement sql = db.createStatement()) {
      sql.execute("CREATE TABLE IF NOT EXISTS accounts (id int PRIMARY KEY, balance int)");
      sql.execute("DELETE FROM accounts WHERE id = 1");
      sql.execute("INSERT INTO accounts VALUES (1, 0)");
      Thread ann = new Thread(() -> teller(url));
      Thread bob = new Thread(() -> teller(url));
      ann.start();
      bob.start();
      ann.join();
      bob.join();
      System.out.println("Paid in 400. The balance is " + balance(sql) + ".");
    }
  }

  static void teller(String url) {
    try (Connection db = DriverManager.getConnection(url);
        Statement sql = db.createStatement()) {
      db.setAutoCommit(false);
      for (int i = 0; i < 20; i++) {
        int balance = balance(sql);
        sql.executeUpdate("UPDATE accounts SET balance = " + (balance + 10) + " WHERE id = 1");
        db.commit();
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  static int balance(Statement sql) throws SQLException {
    try (ResultSet row = sql.executeQuery(READ)) {
      row.next();
      return row.getInt(1);
    }
  }
}
