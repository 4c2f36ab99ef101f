package dev.isowatch.probe;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Profile;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;

/** A private H2 database. */
public final class InMemory {
  private final String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";

  public Connection connect() throws SQLException {
    return DriverManager.getConnection(url);
  }

  /** With any dialect but H2's, it has no lock view. */
  public Site site(Dialect dialect, Timing timing) {
    SortedMap<IsolationLevel, Integer> levels =
        new TreeMap<>(
            Map.of(
                IsolationLevel.READ_COMMITTED,
                Connection.TRANSACTION_READ_COMMITTED,
                IsolationLevel.SERIALIZABLE,
                Connection.TRANSACTION_SERIALIZABLE));
    return new Site(
        new Subject(
            () -> DriverManager.getConnection(url + ";LOCK_TIMEOUT=60000"),
            "H2",
            dialect,
            levels,
            Profile.named("h2")),
        timing);
  }

  public int tables() throws SQLException {
    try (Connection connection = connect();
        Statement statement = connection.createStatement();
        ResultSet count =
            statement.executeQuery(
                "SELECT count(*) FROM information_schema.tables WHERE table_schema = 'PUBLIC'")) {
      count.next();
      return count.getInt(1);
    }
  }
}
