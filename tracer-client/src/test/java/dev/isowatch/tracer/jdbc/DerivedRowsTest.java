package dev.isowatch.tracer.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.TraceFileReader;
import dev.isowatch.tracer.Recorder;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the trace says of ordinary statements. */
class DerivedRowsTest {
  @TempDir Path folder;

  private interface Script {
    void run(Connection connection) throws SQLException;
  }

  /** The operations of a script that runs in one transaction on a table with two rows. */
  private List<String> trace(String url, Script script) throws Exception {
    Path file = folder.resolve("out.trace");
    try (Recorder recorder = Recorder.open(Map.of("file", file.toString()));
        Connection real = DriverManager.getConnection(url)) {
      run(
          real,
          "CREATE TABLE t (a INT, b INT, v INT, s VARCHAR(9), PRIMARY KEY (a, b))",
          "INSERT INTO t VALUES (1, 1, 10, 'x'), (1, 2, 20, 'y')");
      try (Connection connection = new JdbcTracer(recorder).wrap(real)) {
        connection.setAutoCommit(false);
        script.run(connection);
        connection.commit();
      }
    }
    List<String> lines = new ArrayList<>();
    try (TraceFileReader reader = new TraceFileReader(file)) {
      for (Operation op = reader.next(); op != null; op = reader.next()) {
        if (op.type() == OperationType.NOTE) {
          continue;
        } // the recorder's own
        String predicate = op.predicate() == null ? "" : " where " + op.predicate().where();
        String rows =
            Stream.concat(op.reads().stream(), op.writes().stream())
                .map(row -> " " + row)
                .collect(Collectors.joining());
        lines.add(
            (op.type()
                    + rows
                    + predicate
                    + (op.unfollowed() ? " unfollowed " + op.unknownTables() : "")
                    + (op.error() == null ? "" : " failed"))
                .toLowerCase(Locale.ROOT));
      }
    }
    return lines;
  }

  private static void run(Connection connection, String... statements) throws SQLException {
    for (String sql : statements) {
      try (Statement statement = connection.createStatement()) {
        for (boolean more = statement.execute(sql); more; ) {
          more = statement.getResultSet().next();
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"jdbc:h2:mem:", "jdbc:sqlite::memory:"})
  void queries(String url) throws Exception {
    assertThat(
            trace(
                url,
                connection ->
                    run(
                        connection,
                        "SELECT v FROM t WHERE a = 1 AND b = 2",
                        "SELECT v FROM t WHERE a = 1 AND b = 3",
                        "SELECT s FROM t WHERE v BETWEEN 15 AND 25 OR s IN ('q')",
                        "SELECT v FROM t WHERE a = 1 ORDER BY v DESC LIMIT 1",
                        "SELECT x.v FROM t x JOIN t y ON x.b = y.b + 1",
                        "SELECT sum(v) FROM t WHERE a = 1")))
        .containsExactly(
            "select t[1,2] {a=1, b=2, v=20}",
            "select t[1,3] no row",
            "select t[1,2] {a=1, b=2, v=?, s=y} where (v >= 15 and v <= 25) or s = 'q'",
            "select t[1,2] {a=1, b=2, v=20} where (a = 1) and v > 20",
            "select t[1,2] {a=1, b=2, v=20} t[1,1] {a=1, b=1} unfollowed []",
            "select where a = 1 unfollowed []",
            "commit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"jdbc:h2:mem:", "jdbc:sqlite::memory:"})
  void writes(String url) throws Exception {
    assertThat(
            trace(
                url,
                connection ->
                    run(
                        connection,
                        "INSERT INTO t (b, a, v) VALUES (1, 2, -5), (2, 2, NULL)",
                        "UPDATE t SET v = v - 3, s = 'it''s' WHERE b = 1 AND a = 1",
                        "UPDATE t SET v = 0 WHERE a = 9 AND b = 9",
                        "UPDATE t SET v = v * 2 WHERE v >= 20",
                        "DELETE FROM t WHERE a = 2",
                        "UPDATE t SET a = 5 WHERE a = 1")))
        .containsExactly(
            "insert t[2,1] {a=2, b=1, v=-5, s=null} t[2,2] {a=2, b=2, v=null, s=null}",
            "update t[1,1] {v+=-3, s=it's}",
            "update t[9,9] no row",
            "update t[1,2] {v=40} where v >= 20",
            "delete t[2,1] no row t[2,2] no row where a = 2",
            "update unfollowed [t]",
            "commit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"jdbc:h2:mem:", "jdbc:sqlite::memory:"})
  void batchesSavepointsAndFailures(String url) throws Exception {
    Script script =
        connection -> {
          Savepoint savepoint = connection.setSavepoint();
          try (PreparedStatement update =
              connection.prepareStatement("UPDATE t SET v = ? WHERE a = 1 AND b = ?")) {
            for (int b = 1; b <= 2; b++) {
              update.setLong(1, 7);
              update.setInt(2, b);
              update.addBatch();
            }
            update.executeBatch();
          }
          assertThatThrownBy(() -> run(connection, "INSERT INTO t VALUES (1, 1, 0, '')"))
              .isInstanceOf(SQLException.class);
          connection.rollback(savepoint);
        };
    assertThat(trace(url, script))
        .containsExactly(
            "savepoint",
            "update t[1,1] {v=7}",
            "update t[1,2] {v=7}",
            "insert failed",
            "rollback_to_savepoint",
            "commit");
  }

  @Test
  void aWrongSettingOfTheDriverIsNamed() {
    assertThatThrownBy(
            () ->
                DriverManager.getConnection("jdbc:isowatch:h2:mem:;isowatch.own-connection=never"))
        .isInstanceOf(SQLException.class)
        .hasMessage("isowatch: isowatch.own-connection must be true or false");
  }

  @Test
  void theTracersParametersLeaveTheUrl() {
    Properties given = new Properties();
    given.putAll(Map.of("user", "ann", "isowatch.stream", "b", "isowatch.file", "f"));
    DriverUrl url =
        DriverUrl.parse(
            "jdbc:isowatch:postgresql://h/db?isowatch.stream=a&ssl=true&isowatch.oracle=o:1",
            given,
            new Properties(),
            Map.of("ISOWATCH_TRACER_WHEN_FULL", "block"));
    assertThat(url.url()).isEqualTo("jdbc:postgresql://h/db?ssl=true");
    assertThat(url.properties()).containsOnlyKeys("user");
    assertThat(url.settings())
        .isEqualTo(Map.of("stream", "a", "oracle", "o:1", "file", "f", "when-full", "block"));
  }
}
