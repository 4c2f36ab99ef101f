package dev.isowatch.example;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.ShardVerifier;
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
    assertEquals(List.of(), anomalies(trace, Contract.of(h2, null, null)), "H2 kept its promise");
    assertEquals(
        List.of("lost update"), anomalies(trace, Contract.of(h2, null, Model.SERIALIZABLE)));
  }

  private static List<String> anomalies(List<StepBatch> trace, Contract contract) {
    Limits limits = Limits.forHeap(Runtime.getRuntime().maxMemory(), 1);
    ShardVerifier shard = new ShardVerifier(contract, 0, RowStore.inMemory(), limits);
    BatchMerge merge = new BatchMerge(shard);
    Certifier certifier = new Certifier(contract, 1, limits);
    trace.forEach(merge::accept);
    List<Finding> findings = certifier.accept(shard.drain());
    assertEquals(0, certifier.summary().lostEvidence());
    return findings.stream().map(Finding::anomaly).toList(); // explanation() gives the proof.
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
