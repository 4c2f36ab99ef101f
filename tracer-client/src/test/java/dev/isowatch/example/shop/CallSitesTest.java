package dev.isowatch.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.TraceFileReader;
import dev.isowatch.tracer.RecordedTransaction;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Session;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The sites that the tracer records. The test is outside its packages, as an application is. */
class CallSitesTest {
  private static final String UPDATE = "UPDATE t SET v = 1 WHERE k = 1";

  @TempDir Path folder;
  private final List<String> expected = new ArrayList<>();

  private interface Script {
    void run(Statement statement) throws SQLException;
  }

  /** An application's own helper for SQL. */
  private static final class Db {
    static void update(Statement statement) throws SQLException {
      statement.executeUpdate(UPDATE);
    }
  }

  /** Expects an operation from the caller's line, as a stack trace gives it. */
  private <T> T here(String type, T value) {
    expected.add(type + " " + new Throwable().getStackTrace()[1]);
    return value;
  }

  private Recorder recorder(Map<String, String> settings) {
    Map<String, String> all = new HashMap<>(settings);
    all.put("file", folder.resolve("out.trace").toString());
    return Recorder.open(all);
  }

  private List<String> trace(Map<String, String> settings, Script script) throws Exception {
    try (Recorder recorder = recorder(settings);
        Connection real = DriverManager.getConnection("jdbc:h2:mem:");
        Statement setUp = real.createStatement()) {
      setUp.execute("CREATE TABLE t (k INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 0)");
      try (Connection connection = new JdbcTracer(recorder).wrap(real);
          Statement statement = connection.createStatement()) {
        connection.setAutoCommit(false);
        script.run(statement);
        connection.commit();
      }
    }
    return sites();
  }

  /** The type and site of each operation that has a site. */
  private List<String> sites() throws IOException {
    List<String> sites = new ArrayList<>();
    int statements = 0;
    try (TraceFileReader reader = new TraceFileReader(folder.resolve("out.trace"))) {
      for (Operation op = reader.next(); op != null; op = reader.next()) {
        statements += op.type() == OperationType.UPDATE ? 1 : 0;
        if (op.site() != null) {
          sites.add(op.type() + " " + op.site());
        }
      }
    }
    assertThat(statements).isPositive();
    return sites;
  }

  @Test
  void aStatementHasTheLineThatRanItHoweverLateItIsRecorded() throws Exception {
    List<String> sites =
        trace(
            Map.of(),
            statement -> {
              Connection connection = statement.getConnection();
              try (PreparedStatement query = connection.prepareStatement("SELECT k, v FROM t")) {
                ResultSet leftOpen = here("SELECT", query).executeQuery();
                assertThat(leftOpen.next()).isTrue();
                here("UPDATE", statement).executeUpdate(UPDATE);
                ResultSet readToItsEnd = here("SELECT", query).executeQuery();
                assertThat(readToItsEnd.next() && !readToItsEnd.next()).isTrue();
              }
              assertThatThrownBy(
                      () -> here("INSERT", statement).execute("INSERT INTO t VALUES (1, 0)"))
                  .isInstanceOf(SQLException.class);
            });

    assertThat(sites).isEqualTo(expected);
  }

  @Test
  void aBatchHasTheLineThatSentIt() throws Exception {
    List<String> sites =
        trace(
            Map.of(),
            statement -> {
              statement.addBatch(UPDATE);
              statement.addBatch("DELETE FROM t WHERE k = 1");
              here("DELETE", here("UPDATE", statement)).executeBatch();
            });

    assertThat(sites).isEqualTo(expected);
  }

  @Test
  void anAutomaticCommitHasItsStatementsLine() throws Exception {
    List<String> sites =
        trace(
            Map.of(),
            statement -> {
              statement.getConnection().setAutoCommit(true);
              here("COMMIT", here("UPDATE", statement)).executeUpdate(UPDATE);
              statement.getConnection().setAutoCommit(false);
            });

    assertThat(sites).isEqualTo(expected);
  }

  private void overloaded(Statement statement) throws SQLException {
    here("UPDATE", statement).executeUpdate(UPDATE);
  }

  private void overloaded(Statement statement, int unused) throws SQLException {
    here("UPDATE", statement).executeUpdate(UPDATE);
  }

  @Test
  void overloadsWithTheSameCodeKeepTheirOwnLines() throws Exception {
    List<String> sites =
        trace(
            Map.of(),
            statement -> {
              overloaded(statement);
              overloaded(statement, 0);
              overloaded(statement);
            });

    assertThat(sites).isEqualTo(expected);
  }

  @Test
  void aSkippedHelperGivesWayToItsCaller() throws Exception {
    Map<String, String> settings =
        Map.of(
            "site-packages", "com.shop, dev.isowatch.example.*", "site-skip", Db.class.getName());

    assertThat(trace(settings, statement -> Db.update(here("UPDATE", statement))))
        .isEqualTo(expected);
  }

  @Test
  void withoutAFrameInTheGivenPackagesThereIsNoSite() throws Exception {
    assertThat(trace(Map.of("site-packages", "com.shop"), Db::update)).isEmpty();
  }

  @Test
  void sitesCanBeTurnedOff() throws Exception {
    assertThat(trace(Map.of("sites", "false"), Db::update)).isEmpty();
  }

  @Test
  void hashingKeepsSites() throws Exception {
    assertThat(trace(Map.of("hash-key", "sixteen characters"), this::overloaded))
        .isEqualTo(expected);
  }

  @Test
  void aStoreWithoutJdbcHasSitesToo() throws Exception {
    try (Recorder recorder = recorder(Map.of());
        Session session = recorder.session();
        RecordedTransaction transaction =
            RecordedTransaction.begin(session, IsolationLevel.SERIALIZABLE, () -> {})) {
      here("UPDATE", transaction).write("t", "1", Map.of("v", 1), () -> {});
      transaction.commit(() -> {});
    }

    assertThat(sites()).isEqualTo(expected);
  }

  @Test
  void aWrongSettingIsRefused() {
    assertThatThrownBy(() -> recorder(Map.of("sites", "com.shop")))
        .hasMessageContaining("give true or false");
    assertThatThrownBy(() -> recorder(Map.of("site-packages", "com/shop")))
        .hasMessageContaining("give packages or classes");
  }
}
