package dev.isowatch.cli.cures;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.checker.recognition.Server;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.reports.AnomalyPattern.Cure;
import dev.isowatch.reports.Report;
import dev.isowatch.testservers.TestServer;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Verdict;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Runs a bug on a real server, and then again with each cure that its pattern suggests. Both the
 * verdict and the application's own data must show the anomaly before, and none after.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
final class CuresIT {
  private static final int MOST_ATTEMPTS = 20;
  private static final Map<String, String> WAITERS =
      Map.of(
          "postgresql",
          "SELECT count(*) FROM pg_stat_activity"
              + " WHERE wait_event_type = 'Lock' AND datname = current_database()",
          "mariadb",
          "SELECT variable_value FROM information_schema.global_status"
              + " WHERE variable_name = 'INNODB_ROW_LOCK_CURRENT_WAITS'");

  private final Map<String, TestServer> servers = new HashMap<>();

  private record Outcome(Report report, boolean didHarm) {}

  @AfterAll
  void stopServers() {
    servers.values().forEach(TestServer::close);
  }

  @ParameterizedTest
  @CsvSource({
    "postgresql, LOST_UPDATE, for-update atomic-update version-check level",
    "postgresql, WRITE_SKEW, for-update guard-row serializable",
    "postgresql, DOUBLE_BOOKING, unique-index guard-row serializable",
    "postgresql, READ_SKEW, level serializable",
    "mariadb, LOST_UPDATE, for-update atomic-update version-check snapshot-isolation level",
    "mariadb, WRITE_SKEW, for-update guard-row serializable",
    "mariadb, DOUBLE_BOOKING, unique-index range-lock guard-row serializable",
    "mariadb, READ_SKEW, level serializable",
    "mariadb, DIRTY_READ, level"
  })
  void everyCureThatIsSuggestedWorks(String product, Bug bug, String kinds) throws Exception {
    TestServer server = servers.computeIfAbsent(product, TestServer::database);
    Outcome before = run(server, bug, Fix.none(bug.level()));
    assertThat(before.didHarm()).isTrue();
    assertThat(before.report().patterns()).hasSize(1);
    List<Cure> cures = before.report().patterns().get(0).cures();
    assertThat(cures).extracting(Cure::kind).containsExactly(kinds.split(" ", -1));

    for (Cure cure : cures) {
      Outcome after = run(server, bug, Fix.of(cure, bug.level()));
      assertThat(after.didHarm()).as(cure.advice()).isFalse();
      assertThat(after.report().findings()).as(cure.advice()).isEmpty();
      assertThat(after.report().verdict()).as(cure.advice()).isEqualTo(Verdict.VALID);
    }
  }

  private static Outcome run(TestServer server, Bug bug, Fix fix) throws Exception {
    List<StepBatch> trace = new ArrayList<>();
    try (Connection untraced = connect(server, fix);
        Statement admin = untraced.createStatement()) {
      createTables(admin, fix);
      try (Recorder recorder = Recorder.open(Map.of(), ShardRules.hash(1), trace::add)) {
        JdbcTracer tracer = new JdbcTracer(recorder);
        try (Connection first = tracer.wrap(connect(server, fix));
            Connection second = tracer.wrap(connect(server, fix))) {
          FutureTask<Void> other =
              new FutureTask<>(() -> commit(second, bug, 2, fix, () -> {}), null);
          commit(first, bug, 1, fix, () -> letRun(other, admin, WAITERS.get(server.product())));
          other.get();
        }
      }
      Profile profile = Server.of(untraced).profile().orElseThrow();
      Contract contract = Contract.of(profile, null, Model.SERIALIZABLE);
      return new Outcome(Checker.check(Trace.ofBatches(trace), contract), bug.didHarm(admin));
    }
  }

  private static Connection connect(TestServer server, Fix fix) throws SQLException {
    Connection connection = DriverManager.getConnection(server.url());
    connection.setTransactionIsolation(fix.level());
    if (fix.is("snapshot-isolation")) {
      try (Statement sql = connection.createStatement()) {
        sql.execute("SET innodb_snapshot_isolation = ON");
      }
    }
    return connection;
  }

  private static void createTables(Statement sql, Fix fix) throws SQLException {
    sql.execute("DROP TABLE IF EXISTS t, guard, wrong_answers");
    sql.execute("CREATE TABLE t (id int PRIMARY KEY, v int, version int, slot int)");
    sql.execute("CREATE TABLE guard (id int PRIMARY KEY, n int)");
    sql.execute("CREATE TABLE wrong_answers (id int PRIMARY KEY)");
    sql.execute("INSERT INTO t VALUES (1, 1, 0, 1), (2, 1, 0, 2)");
    sql.execute("INSERT INTO guard VALUES (1, 0)");
    if (fix.is("unique-index")) {
      sql.execute("CREATE UNIQUE INDEX one_booking ON t (slot)");
    }
  }

  /** Runs a transaction, and again without its {@code middle} if it meets a conflict. */
  private static void commit(Connection connection, Bug bug, int who, Fix fix, Runnable middle) {
    try (Statement sql = connection.createStatement()) {
      connection.setAutoCommit(false);
      for (int attempt = 1; ; attempt++) {
        try {
          bug.run(sql, who, fix, attempt == 1 ? middle : () -> {});
          connection.commit();
          return;
        } catch (SQLException e) {
          connection.rollback();
          if (attempt == MOST_ATTEMPTS || !isConflict(e)) {
            throw e;
          }
        }
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** A rollback, a duplicate key, or MariaDB's "record has changed since last read". */
  private static boolean isConflict(SQLException e) {
    return e.getSQLState().startsWith("40")
        || e.getSQLState().startsWith("23")
        || e.getErrorCode() == 1020;
  }

  /** Starts the other transaction, and returns once it has ended or waits for a lock. */
  private static void letRun(FutureTask<Void> other, Statement admin, String countWaiters) {
    new Thread(other).start();
    try {
      while (!other.isDone() && Bug.numbers(admin, countWaiters).contains(0)) {
        Thread.sleep(2);
      }
    } catch (SQLException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
