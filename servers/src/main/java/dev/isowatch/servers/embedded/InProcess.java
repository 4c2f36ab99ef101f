package dev.isowatch.servers.embedded;

import dev.isowatch.console.Services;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.UUID;

/** The databases that run inside Java. Each method starts one and returns its URL. */
final class InProcess {
  private static final String DERBY_DROPPED = "08006";
  private static final Map<String, String> DERBY_SETTINGS =
      Map.of(
          "derby.locks.deadlockTimeout", "0",
          "derby.locks.waitTimeout", "2",
          "derby.locks.escalationThreshold", "1000000");

  private InProcess() {}

  static String sqlite(String journalMode, Services services) throws SQLException {
    String url =
        "jdbc:sqlite:"
            + services.temporaryFolder().resolve("isowatch.db")
            + "?synchronous=OFF&busy_timeout=1000&journal_mode="
            + journalMode;
    DriverManager.getConnection(url).close();
    return url;
  }

  static String h2(Services services) throws SQLException {
    String url =
        "jdbc:h2:mem:"
            + UUID.randomUUID()
            + ";DB_CLOSE_DELAY=-1;DB_CLOSE_ON_EXIT=FALSE;LOCK_TIMEOUT=1000";
    DriverManager.getConnection(url).close();
    services.<AutoCloseable>start(() -> () -> shutDownH2(url));
    return url;
  }

  private static void shutDownH2(String url) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute("SHUTDOWN");
    }
  }

  static String derby(Services services) throws SQLException {
    // Derby would write derby.log to the working folder.
    System.getProperties()
        .putIfAbsent("derby.stream.error.method", "java.io.OutputStream.nullOutputStream");
    String url = "jdbc:derby:memory:" + UUID.randomUUID();
    try (Connection connection = DriverManager.getConnection(url + ";create=true");
        PreparedStatement set =
            connection.prepareStatement("CALL SYSCS_UTIL.SYSCS_SET_DATABASE_PROPERTY(?, ?)")) {
      services.<AutoCloseable>start(() -> () -> dropDerby(url));
      for (Map.Entry<String, String> setting : DERBY_SETTINGS.entrySet()) {
        set.setString(1, setting.getKey());
        set.setString(2, setting.getValue());
        set.execute();
      }
    }
    return url;
  }

  private static void dropDerby(String url) throws SQLException {
    try {
      DriverManager.getConnection(url + ";drop=true").close();
    } catch (SQLException e) {
      if (!DERBY_DROPPED.equals(e.getSQLState())) {
        throw e;
      }
    }
  }
}
