package dev.isowatch.probe;

import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Asks a server which of the probe's connections wait for a lock. */
final class LockView {
  private static final Pattern INNODB_THREAD =
      Pattern.compile("(?:MySQL|MariaDB) thread id (\\d+)");

  private final Dialect dialect;
  private final Worker monitor;
  private final String tablePrefix;

  private LockView(Dialect dialect, Worker monitor, String tablePrefix) {
    this.dialect = dialect;
    this.monitor = monitor;
    this.tablePrefix = tablePrefix;
  }

  /** Null if the server has none, or this user may not read it. */
  static @Nullable LockView open(Dialect dialect, Worker monitor, String tablePrefix) {
    if (dialect.sessionQuery.isEmpty() && dialect != Dialect.DERBY) {
      return null;
    }
    LockView view = new LockView(dialect, monitor, tablePrefix);
    return monitor.call(
            "look for a lock view",
            () -> {
              try {
                view.waiters();
                return true;
              } catch (SQLException denied) {
                return false;
              }
            })
        ? view
        : null;
  }

  /** Whether all these connections waited at one moment. No other of the probe's may be busy. */
  boolean allWait(List<String> sessions) {
    Set<String> waiters = monitor.call("read the server's lock view", this::waiters);
    return dialect == Dialect.DERBY
        ? waiters.size() >= sessions.size()
        : waiters.containsAll(sessions);
  }

  private Set<String> waiters() throws SQLException {
    return switch (dialect) {
      case POSTGRESQL ->
          column(
              "SELECT pid FROM pg_locks WHERE NOT granted AND cardinality(pg_blocking_pids(pid)) >"
                  + " 0");
      case H2 ->
          column(
              "SELECT w.session_id FROM information_schema.sessions w JOIN"
                  + " information_schema.sessions h ON w.blocker_id = h.session_id WHERE"
                  + " h.contains_uncommitted");
      case SQL_SERVER ->
          column(
              "SELECT session_id FROM sys.dm_os_waiting_tasks WHERE blocking_session_id <>"
                  + " session_id");
      case ORACLE -> column("SELECT sid FROM v$lock WHERE request > 0");
      case MYSQL -> innoDbWaiters();
      case DERBY -> derbyWaiters();
      default -> Set.of();
    };
  }

  private Set<String> column(String sql) throws SQLException {
    return monitor.query(sql).stream().map(row -> row.get(0)).collect(Collectors.toSet());
  }

  /** The table innodb_trx is a cache, which a poll more often than every 100 ms never refreshes. */
  private Set<String> innoDbWaiters() throws SQLException {
    Set<String> waiters = new HashSet<>();
    String[] transactions =
        monitor.query("SHOW ENGINE INNODB STATUS").get(0).get(2).split("\n---TRANSACTION ", -1);
    for (int i = 1; i < transactions.length; i++) {
      Matcher thread = INNODB_THREAD.matcher(transactions[i]);
      if (transactions[i].contains("TRX HAS BEEN WAITING") && thread.find()) {
        waiters.add(thread.group(1));
      }
    }
    return waiters;
  }

  /** Derby names transactions, not connections, and lists a waiter until its thread has woken. */
  private Set<String> derbyWaiters() throws SQLException {
    List<List<String>> locks =
        monitor.query("SELECT xid, state, tablename, lockname FROM syscs_diag.lock_table");
    Set<String> waiters = new HashSet<>();
    for (List<String> lock : locks) {
      if (lock.get(1).equals("WAIT")
          && lock.get(2).toLowerCase(Locale.ROOT).startsWith(tablePrefix)
          && locks.stream()
              .anyMatch(
                  held ->
                      held.get(1).equals("GRANT")
                          && !held.get(0).equals(lock.get(0))
                          && held.subList(2, 4).equals(lock.subList(2, 4)))) {
        waiters.add(lock.get(0));
      }
    }
    return waiters;
  }
}
