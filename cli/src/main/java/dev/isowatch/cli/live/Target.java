package dev.isowatch.cli.live;

import dev.isowatch.checker.recognition.Server;
import dev.isowatch.checker.recognition.ServerLevels;
import dev.isowatch.console.UserError;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.workload.Connector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.SortedMap;
import java.util.stream.Collectors;

/**
 * A database that has been reached, and that has the level asked for.
 *
 * @param isolation the level as its driver numbers it
 */
record Target(Server server, Connector connector, int isolation) {

  static Target reach(Connector database, IsolationLevel level) {
    try (Connection connection = database.connect()) {
      Server server = Server.of(connection);
      SortedMap<IsolationLevel, Integer> levels = ServerLevels.of(server, connection);
      Integer isolation = levels.get(level);
      if (isolation == null) {
        throw new UserError(
            server.description()
                + " has no level "
                + level.label()
                + "; it has "
                + levels.keySet().stream()
                    .map(IsolationLevel::label)
                    .collect(Collectors.joining(", ")));
      }
      return new Target(server, database, isolation);
    } catch (SQLException e) {
      throw new UserError("cannot reach the database: " + e.getMessage(), e);
    }
  }
}
