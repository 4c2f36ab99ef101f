package dev.isowatch.cli.database;

import dev.isowatch.trace.IsolationLevel;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.SortedMap;
import java.util.TreeMap;

/** Which isolation levels a server has. */
public final class ServerLevels {
  private static final int H2_SNAPSHOT = 6;
  private static final int SQL_SERVER_SNAPSHOT = 4096;

  private ServerLevels() {}

  /** Weakest first, each with the driver's number for it. */
  public static SortedMap<IsolationLevel, Integer> of(Server server, Connection connection)
      throws SQLException {
    SortedMap<IsolationLevel, Integer> levels = new TreeMap<>();
    for (IsolationLevel level : IsolationLevel.values()) {
      int number = number(level, server);
      if (number != Connection.TRANSACTION_NONE
          && connection.getMetaData().supportsTransactionIsolationLevel(number)) {
        levels.put(level, number);
      }
    }
    if (server.kind().equals("sqlserver")) {
      levels.remove(
          readsSnapshots(connection)
              ? IsolationLevel.READ_COMMITTED
              : IsolationLevel.READ_COMMITTED_SNAPSHOT);
    }
    return levels;
  }

  private static int number(IsolationLevel level, Server server) {
    return switch (level) {
      case READ_UNCOMMITTED -> Connection.TRANSACTION_READ_UNCOMMITTED;
      case READ_COMMITTED -> Connection.TRANSACTION_READ_COMMITTED;
      case REPEATABLE_READ -> Connection.TRANSACTION_REPEATABLE_READ;
      case SERIALIZABLE -> Connection.TRANSACTION_SERIALIZABLE;
      case READ_COMMITTED_SNAPSHOT ->
          server.kind().equals("sqlserver")
              ? Connection.TRANSACTION_READ_COMMITTED
              : Connection.TRANSACTION_NONE;
      case SNAPSHOT ->
          switch (server.kind()) {
            case "h2" -> H2_SNAPSHOT;
            case "sqlserver" -> SQL_SERVER_SNAPSHOT;
            case "cockroachdb", "yugabytedb" -> Connection.TRANSACTION_REPEATABLE_READ;
            default -> Connection.TRANSACTION_NONE;
          };
    };
  }

  /** SQL Server's two kinds of read committed are a setting of the database, not of a session. */
  private static boolean readsSnapshots(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet result =
            statement.executeQuery(
                "SELECT is_read_committed_snapshot_on FROM sys.databases WHERE name = DB_NAME()")) {
      return result.next() && result.getBoolean(1);
    }
  }
}
