package dev.isowatch.tracer.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.util.DriverDataSource;
import dev.isowatch.testservers.TestServer;
import dev.isowatch.tracer.Checks;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Statistics;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs each script with and without the tracer, on five real databases. The application must see no
 * difference, and the engine must find no fault in the trace.
 *
 * <p>{@code -Ddifferential.only=REGEX} picks among the names, such as {@code h2: upserts}.
 */
class DifferentialIT {
  private static final String ONLY = System.getProperty("differential.only", ".*");

  private static final String TUNABLE =
      "batches|failures|upserts|generated keys|writes by key|hard writes|numbers";

  @TempDir Path folder;

  private int traces;

  private record Database(Product product, String url, boolean pooled) {}

  @TestFactory
  Stream<DynamicTest> postgresql() {
    return tests(Product.POSTGRESQL, "&reWriteBatchedInserts=true&autosave=always");
  }

  @TestFactory
  Stream<DynamicTest> mariadb() {
    return tests(
        Product.MARIADB,
        "&useServerPrepStmts=true&useBulkStmts=true&useAffectedRows=true&allowMultiQueries=true");
  }

  /** MySQL's own driver, on the same server. */
  @TestFactory
  Stream<DynamicTest> connectorJ() {
    return tests(
        Product.MARIADB,
        "connector-j",
        url -> url.replace("jdbc:mariadb:", "jdbc:mysql:"),
        "&useServerPrepStmts=true&rewriteBatchedStatements=true&useAffectedRows=true&allowMultiQueries=true");
  }

  @TestFactory
  Stream<DynamicTest> derby() {
    return tests(Product.DERBY, "");
  }

  @TestFactory
  Stream<DynamicTest> sqlite() {
    return tests(Product.SQLITE, "");
  }

  @TestFactory
  Stream<DynamicTest> h2() {
    return tests(Product.H2, "");
  }

  private Stream<DynamicTest> tests(Product product, String tuning) {
    return tests(product, product.id(), url -> url, tuning);
  }

  /** The tuning changes how a driver sends statements, and makes batch counts -2. */
  private Stream<DynamicTest> tests(
      Product product, String label, UnaryOperator<String> driver, String tuning) {
    TestServer server = TestServer.database(product.id());
    String url = driver.apply(server.url());
    Map<String, Database> ways = new LinkedHashMap<>();
    ways.put("", new Database(product, url, false));
    ways.put(", pooled", new Database(product, url, true));
    if (!tuning.isEmpty()) {
      ways.put(", tuned", new Database(product, url + tuning, false));
    }
    List<DynamicTest> tests = new ArrayList<>();
    for (Script script : Script.all()) {
      ways.forEach(
          (way, database) -> {
            String name = label + ": " + script.name() + way;
            if (!way.equals(", tuned") || script.name().matches(TUNABLE)) {
              tests.add(dynamicTest(name, () -> compare(name, script, database)));
            }
          });
    }
    tests.add(dynamicTest(label + ": control", () -> aHiddenWriteIsFound(ways.get(""))));
    return tests.stream().filter(t -> t.getDisplayName().matches(ONLY)).onClose(server::close);
  }

  private void compare(String name, Script script, Database database) throws Exception {
    Client plain = run(script, database, null);
    Path trace = folder.resolve(traces++ + ".jsonl");
    Recorder recorder = Recorder.open(Map.of("file", trace.toString()));
    Client traced;
    try (recorder) {
      traced = run(script, database, new JdbcTracer(recorder));
    }
    Statistics statistics = recorder.statistics();
    assertAll(
        name,
        () ->
            assertThat(differences(plain.log.lines(), traced.log.lines()))
                .as("differences")
                .isEmpty(),
        () -> assertValid(trace, database.product()),
        () -> assertThat(statistics.followed()).as("followed").isGreaterThan(5),
        () -> {
          // Without counts, a batch of updates or deletes does not tell which rows it changed.
          if (script.ordinary() && !name.endsWith("tuned")) {
            assertThat(statistics.unfollowedStatements())
                .as("not followed")
                .filteredOn(each -> traced.excused.stream().noneMatch(each.statement()::startsWith))
                .isEmpty();
          }
        });
  }

  /** Shows that the engine would object to the scripts' traces if they missed a write. */
  private void aHiddenWriteIsFound(Database database) throws Exception {
    Script script =
        new Script(
            "control",
            true,
            client -> {
              try (Connection other = DriverManager.getConnection(database.url());
                  Statement statement = other.createStatement()) {
                statement.executeUpdate("UPDATE account SET balance = 101 WHERE id = 1");
              }
            });
    Path trace = folder.resolve("control.jsonl");
    try (Recorder recorder = Recorder.open(Map.of("file", trace.toString()))) {
      run(script, database, new JdbcTracer(recorder));
    }
    for (List<String> contract : database.product().contracts()) {
      assertThat(check(trace, contract).path("verdict").asText()).isEqualTo("violation");
    }
  }

  private static Client run(Script script, Database database, JdbcTracer tracer) throws Exception {
    try (Connection connection = DriverManager.getConnection(database.url())) {
      Script.reset(database.product(), connection);
    }
    try (HikariDataSource pool = new HikariDataSource()) {
      DataSource source = new DriverDataSource(database.url(), null, new Properties(), null, null);
      pool.setDataSource(tracer == null ? source : tracer.wrap(source));
      pool.setMaximumPoolSize(1);
      try (Client client =
          new Client(
              database.product(),
              () -> database.pooled() ? pool.getConnection() : connect(database, tracer))) {
        script.run(client);
        return client;
      }
    }
  }

  private static Connection connect(Database database, JdbcTracer tracer) throws SQLException {
    Connection connection = DriverManager.getConnection(database.url());
    return tracer == null ? connection : tracer.wrap(connection);
  }

  /** The first difference in each step, so that one does not hide the rest. */
  private static List<String> differences(List<String> plain, List<String> traced) {
    Map<String, List<String>> expected = bySteps(plain);
    Map<String, List<String>> actual = bySteps(traced);
    List<String> found = new ArrayList<>();
    expected.forEach(
        (step, lines) -> {
          List<String> others = actual.getOrDefault(step, List.of());
          int at = Arrays.mismatch(lines.toArray(), others.toArray());
          if (at >= 0) {
            found.add("\n  plain:  " + line(lines, at) + "\n  traced: " + line(others, at));
          }
        });
    if (found.isEmpty() && !plain.equals(traced)) {
      found.add("the steps differ");
    }
    return found;
  }

  private static Map<String, List<String>> bySteps(List<String> lines) {
    Map<String, List<String>> steps = new LinkedHashMap<>();
    for (String line : lines) {
      String step = line.substring(0, line.indexOf(" | "));
      steps.computeIfAbsent(step, unused -> new ArrayList<>()).add(line);
    }
    return steps;
  }

  private static String line(List<String> lines, int at) {
    return at < lines.size() ? lines.get(at) : "(nothing)";
  }

  private static void assertValid(Path trace, Product product) throws IOException {
    for (List<String> contract : product.contracts()) {
      JsonNode report = check(trace, contract);
      assertThat(report.path("verdict").asText())
          .as("%s: %s", contract, report.path("violations").path(0).path("explanation"))
          .isEqualTo("valid");
    }
  }

  private static JsonNode check(Path trace, List<String> contract) throws IOException {
    return Checks.json(String.join(" ", contract) + " --min-checked=0", trace);
  }
}
