package dev.isowatch.tracer.programs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.servers.embedded.EmbeddedDatabase;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.io.Reader;
import java.io.StringReader;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Things that happen to a running application behind the back of its JDBC calls. */
@Timeout(120)
final class ElsewhereIT {
  private static EmbeddedDatabase postgresql;
  private static EmbeddedDatabase mariadb;

  @TempDir Path folder;

  @BeforeAll
  static void start() {
    postgresql = EmbeddedDatabase.start("postgresql");
    mariadb = EmbeddedDatabase.start("mariadb");
  }

  @AfterAll
  static void stop() {
    postgresql.close();
    mariadb.close();
  }

  @ParameterizedTest
  @CsvSource({"postgresql, url", "postgresql, wrap", "mariadb, url", "mariadb, wrap", "mysql, url"})
  void aMigrationAddsATriggerUnderLoad(String driver, String way) throws Exception {
    boolean onPostgresql = driver.equals("postgresql");
    String url =
        onPostgresql ? postgresql.url() : mariadb.url().replace("jdbc:mariadb", "jdbc:" + driver);
    createTables(url);
    AtomicInteger rounds = new AtomicInteger();
    AtomicBoolean stop = new AtomicBoolean();
    try (Tracing tracing =
        way.equals("url")
            ? Tracing.byUrl(url, trace())
            : Tracing.byWrapping(
                () -> DriverManager.getConnection(url), trace(), JdbcTracer::new)) {
      CompletableFuture<Void> application =
          CompletableFuture.runAsync(() -> work(tracing, rounds, stop));
      await(rounds, application);
      String count = "UPDATE audit SET v = v + 1";
      if (onPostgresql) {
        run(
            url,
            "CREATE OR REPLACE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN "
                + count
                + "; RETURN NEW; END'",
            "CREATE TRIGGER g AFTER UPDATE ON t FOR EACH ROW EXECUTE FUNCTION f()");
      } else {
        run(url, "CREATE TRIGGER g AFTER UPDATE ON t FOR EACH ROW " + count);
      }
      await(rounds, application);
      stop.set(true);
      application.get();
    }
    try (Connection plain = DriverManager.getConnection(url)) {
      assertThat(run(plain, "SELECT * FROM audit WHERE v > 0")).as("the trigger ran").isOne();
    }
    Verdict verdict = Verdict.of(trace(), onPostgresql ? "--db postgresql" : "--db mariadb");
    assertThat(verdict.anomalies()).isEmpty();
    assertThat(verdict.unchecked()).isPositive().isLessThan(verdict.operations());
  }

  @ParameterizedTest
  @CsvSource({"true", "false"})
  void copyThroughAKeptConnection(boolean autocommit) throws Exception {
    createTables(postgresql.url());
    try (Tracing tracing = Tracing.byUrl(postgresql.url(), trace());
        Connection loader = tracing.connect();
        Connection reader = tracing.connect()) {
      Class<?> type = Class.forName("org.postgresql.PGConnection");
      Object copies = type.getMethod("getCopyAPI").invoke(loader.unwrap(type));
      loader.setAutoCommit(autocommit);
      for (int id = 2; id < 6; id++) {
        assertThat(run(reader, "SELECT * FROM t")).isEqualTo(id - 1);
        assertThat(run(reader, "SELECT * FROM t WHERE id = " + id)).isZero();
        copies
            .getClass()
            .getMethod("copyIn", String.class, Reader.class)
            .invoke(copies, "COPY t FROM STDIN", new StringReader(id + "\t0\n"));
        run(loader, "UPDATE audit SET v = " + id + " WHERE id = 1");
        if (!autocommit) {
          loader.commit();
        }
      }
      // The other table stays checked: a write that the trace lacks is noticed.
      run(postgresql.url(), "UPDATE audit SET v = 99");
      run(reader, "SELECT * FROM audit");
    }
    assertThat(Verdict.of(trace(), "--db postgresql").anomalies().values())
        .singleElement()
        .asString()
        .contains("audit[1]");
  }

  @Test
  void twoDatabasesWithTheSameTablesShareARecorder() throws Exception {
    run(postgresql.url(), "CREATE DATABASE second");
    String second = postgresql.url().replaceFirst("/\\w*\\?", "/second?");
    List<String> urls = List.of(postgresql.url(), second);
    try (Tracing tracing = Tracing.byUrl(second, trace())) {
      for (String url : urls) {
        createTables(url);
        try (Connection connection = DriverManager.getConnection(traced(url))) {
          run(connection, "SELECT * FROM t", "UPDATE t SET v = 5 WHERE id = 1");
        }
      }
      try (Connection connection = tracing.connect()) {
        assertThat(run(connection, "SELECT * FROM t WHERE v = 5")).isOne();
      }
    }
    Verdict verdict = Verdict.of(trace(), "--db postgresql");
    assertThat(verdict.anomalies()).isEmpty();
    assertThat(verdict.unchecked()).isZero();
  }

  @Test
  void theApplicationGetsEveryConnectionThatItsRoleMayHave() throws Exception {
    createTables(postgresql.url());
    run(
        postgresql.url(),
        "CREATE ROLE few LOGIN PASSWORD 'few' CONNECTION LIMIT 2",
        "GRANT ALL ON t TO few");
    String url = postgresql.url().replaceFirst("\\?.*", "?user=few&password=few");
    try (Tracing tracing = Tracing.byUrl(url, trace());
        Connection first = tracing.connect();
        Connection second = tracing.connect()) {
      run(first, "UPDATE t SET v = 3 WHERE id = 1");
      assertThat(run(second, "SELECT * FROM t WHERE v = 3")).isOne();
    }
    assertThat(Verdict.of(trace(), "--db postgresql").unchecked()).isZero();
  }

  private Path trace() {
    return folder.resolve("trace.jsonl");
  }

  private String traced(String url) {
    return url.replaceFirst("jdbc:", "jdbc:isowatch:") + "&isowatch.file=" + trace();
  }

  private static void work(Tracing tracing, AtomicInteger rounds, AtomicBoolean stop) {
    try (Connection connection = tracing.connect()) {
      while (!stop.get()) {
        run(
            connection,
            "UPDATE t SET v = " + rounds + " WHERE id = 1",
            "SELECT * FROM audit",
            "SELECT * FROM t");
        rounds.incrementAndGet();
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Lets the application run some more rounds. */
  private static void await(AtomicInteger rounds, CompletableFuture<Void> application)
      throws InterruptedException {
    for (int goal = rounds.get() + 200; rounds.get() < goal && !application.isDone(); ) {
      Thread.sleep(10);
    }
  }

  private static void createTables(String url) throws SQLException {
    for (String table : List.of("t", "audit")) {
      run(
          url,
          "DROP TABLE IF EXISTS " + table,
          "CREATE TABLE " + table + " (id int PRIMARY KEY, v int)",
          "INSERT INTO " + table + " VALUES (1, 0)");
    }
  }

  private static void run(String url, String... statements) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url)) {
      run(connection, statements);
    }
  }

  /** Returns how many rows the statements gave. */
  private static int run(Connection connection, String... statements) throws SQLException {
    int rows = 0;
    for (String sql : statements) {
      try (Statement statement = connection.createStatement()) {
        if (statement.execute(sql)) {
          for (ResultSet result = statement.getResultSet(); result.next(); ) {
            rows++;
          }
        }
      }
    }
    return rows;
  }
}
