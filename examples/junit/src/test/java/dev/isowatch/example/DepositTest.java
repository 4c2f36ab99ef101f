package dev.isowatch.example;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Verdict;
import java.net.URL;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Asks which anomalies an application's code suffers at the level that it runs at. */
final class DepositTest {
  private static final String URL = "jdbc:h2:mem:bank";

  @Test
  void twoDepositsAtReadCommittedCanLoseOne() throws SQLException {
    List<StepBatch> trace = new ArrayList<>();
    try (Recorder recorder = Recorder.open(Map.of(), ShardRules.hash(1), trace::add)) {
      JdbcTracer tracer = new JdbcTracer(recorder); // It can wrap a DataSource too.
      try (Connection ann = tracer.wrap(DriverManager.getConnection(URL));
          Connection bob = tracer.wrap(DriverManager.getConnection(URL))) {
        update(ann, "CREATE TABLE accounts (id INT PRIMARY KEY, balance INT)");
        update(ann, "INSERT INTO accounts VALUES (1, 100)");
        ann.setAutoCommit(false);
        bob.setAutoCommit(false);
        int seenByAnn = balance(ann);
        update(bob, "UPDATE accounts SET balance = " + (balance(bob) + 20) + " WHERE id = 1");
        bob.commit();
        update(ann, "UPDATE accounts SET balance = " + (seenByAnn + 10) + " WHERE id = 1");
        ann.commit();
      }
    }

    Profile h2 = Profile.named("h2");
    Report promised = Checker.check(Trace.ofBatches(trace), Contract.of(h2, null, null));
    assertEquals(Verdict.VALID, promised.verdict(), "H2 kept its promise");

    Report suffered =
        Checker.check(Trace.ofBatches(trace), Contract.of(h2, null, Model.SERIALIZABLE));
    // A finding's explanation() gives the proof.
    assertEquals(
        List.of("lost update"), suffered.findings().stream().map(Finding::anomaly).toList());
  }

  private static int balance(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("SELECT balance FROM accounts WHERE id = 1")) {
      row.next();
      return row.getInt(1);
    }
  }

  private static void update(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.executeUpdate(sql);
    }
  }
}
