package dev.isowatch.checker.recognition;

import dev.isowatch.trace.IsolationLevel;
import java.sql.Connection;
import java.sql.SQLException;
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
    if (server.kind().equals(Server.SQL_SERVER_WITH_SNAPSHOTS)) {
      levels.remove(IsolationLevel.READ_COMMITTED);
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
          server.kind().equals(Server.SQL_SERVER_WITH_SNAPSHOTS)
              ? Connection.TRANSACTION_READ_COMMITTED
              : Connection.TRANSACTION_NONE;
      case SNAPSHOT ->
          switch (server.kind()) {
            case "h2" -> H2_SNAPSHOT;
            case "sqlserver", Server.SQL_SERVER_WITH_SNAPSHOTS -> SQL_SERVER_SNAPSHOT;
            case "cockroachdb", "yugabytedb" -> Connection.TRANSACTION_REPEATABLE_READ;
            default -> Connection.TRANSACTION_NONE;
          };
    };
  }
}
