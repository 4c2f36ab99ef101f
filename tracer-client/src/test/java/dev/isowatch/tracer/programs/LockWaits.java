package dev.isowatch.tracer.programs;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Asks the server which sessions of a sandbox wait for a lock. */
final class LockWaits {
  private static final Pattern INNODB_WAITER =
      Pattern.compile("\nLOCK WAIT [^\n]*\n\\w+ thread id (\\d+)");

  private LockWaits() {}

  /** The sessions that only another's next step can free. A deadlock will end by itself. */
  static Set<Integer> in(Sandbox sandbox) throws SQLException {
    try (Statement statement = sandbox.admin().createStatement()) {
      return sandbox.postgresql() ? inPostgresql(statement) : inMariaDb(statement, sandbox.name());
    }
  }

  private static Set<Integer> inPostgresql(Statement statement) throws SQLException {
    Map<Integer, List<Integer>> blockers = new HashMap<>();
    try (ResultSet rows =
        statement.executeQuery(
            "SELECT pid, pg_blocking_pids(pid) || pg_safe_snapshot_blocking_pids(pid)"
                + " FROM pg_stat_activity WHERE datname = current_database()"
                + " AND backend_type = 'client backend'")) {
      while (rows.next()) {
        blockers.put(rows.getInt(1), List.of((Integer[]) rows.getArray(2).getArray()));
      }
    }
    // Starting from the sessions that run freely, this reaches no session of a deadlock.
    Set<Integer> reached = new HashSet<>();
    for (int round = 0; round < blockers.size(); round++) {
      blockers.forEach(
          (session, others) -> {
            if (reached.containsAll(others)) {
              reached.add(session);
            }
          });
    }
    reached.removeIf(session -> blockers.get(session).isEmpty());
    return reached;
  }

  /** The table innodb_trx will not do: it is refreshed only when nobody has read it for 0.1 s. */
  private static Set<Integer> inMariaDb(Statement statement, String database) throws SQLException {
    Set<Integer> onRows = new HashSet<>();
    try (ResultSet status = statement.executeQuery("SHOW ENGINE INNODB STATUS")) {
      status.next();
      String text = status.getString("Status");
      Matcher waiter = INNODB_WAITER.matcher(text.substring(text.indexOf("\nTRANSACTIONS\n") + 1));
      while (waiter.find()) {
        onRows.add(Integer.valueOf(waiter.group(1)));
      }
    }
    Set<Integer> waiting = new HashSet<>();
    try (ResultSet rows =
        statement.executeQuery(
            "SELECT id, state LIKE 'Waiting for%lock' FROM information_schema.processlist"
                + (" WHERE db LIKE '" + database + "%'"))) {
      while (rows.next()) {
        if (rows.getBoolean(2) || onRows.contains(rows.getInt(1))) {
          waiting.add(rows.getInt(1));
        }
      }
    }
    return waiting;
  }
}
