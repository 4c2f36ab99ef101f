package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.testservers.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RunCommandIT {
  @TempDir Path folder;

  private static Run run(String words, Object... more) {
    return Run.of(Stream.concat(Stream.of(words.split(" ")), Stream.of(more)).toArray());
  }

  @ParameterizedTest
  @CsvSource({"postgresql, serializable", "mysql, repeatable-read"})
  void verifiesTpccAndLeavesNothing(String name, String level) throws Exception {
    Path trace = folder.resolve("run.jsonl");
    try (TestServer database = TestServer.database(name)) {
      Run run =
          run(
              "run --workload tpcc --scale 1 --duration 3s --shards 2 --format json --level",
              level,
              "--url",
              database.url(),
              "--save",
              trace);

      assertThat(run.code()).as(run.out() + run.err()).isZero();
      JsonNode report = run.json();
      String product = database.product();
      assertThat(report.get("contract").asText()).isEqualTo(product + " at " + level);
      assertThat(report.at("/run/committed").asLong()).isPositive();
      assertThat(report.at("/run/unfollowedStatements").asDouble())
          .isLessThan(0.05 * report.at("/run/followedStatements").asLong());
      assertThat(report.get("uncheckedOperations").asDouble())
          .isLessThan(0.05 * report.get("operations").asLong());
      JsonNode again = run("check --format json --db " + product, trace).json();
      assertThat(again.get("verdict").asText()).isEqualTo("valid");
      assertThat(again.get("operations")).isEqualTo(report.get("operations"));
      String password = database.url().replaceFirst(".*password=", "");
      assertThat((run.out() + run.err() + Files.readString(trace)).contains(password)).isFalse();
      try (Connection connection = DriverManager.getConnection(database.url());
          ResultSet tables = connection.getMetaData().getTables(null, null, "isowatch%", null)) {
        assertThat(tables.next()).isFalse();
      }
    }
  }

  @Test
  void takesAnotherDriverAndFollowsTheSnapshotIsolationSwitch() throws Exception {
    var driver = Class.forName("org.mariadb.jdbc.Driver").getProtectionDomain().getCodeSource();
    try (TestServer database = TestServer.database("mariadb")) {
      Run run =
          run(
              "run --workload ycsb-a --level repeatable-read --duration 2s --url",
              database.url() + "&sessionVariables=innodb_snapshot_isolation=ON",
              "--driver-jar",
              Path.of(driver.getLocation().toURI()));
      assertThat(run.code()).as(run.out() + run.err()).isZero();
      assertThat(run.out()).contains("mariadb-snapshot-isolation", "serialization failure");
    }
  }

  @Test
  void showsTheAnomaliesOfAWeakLevel() {
    Run run =
        run(
            "run --url embedded:postgresql --workload smallbank --skew 2 --duration 3s"
                + " --level read-committed --model serializable");
    assertThat(run.code()).as(run.err()).isEqualTo(1);
    assertThat(run.err()).contains("violation 1: ");
    assertThat(run.out()).contains("VIOLATION", "Committed:", "Followed:", "Cycle:");
  }

  @Test
  @Tag("long")
  void theDemoFindsWhatItSays() {
    Run run = run("demo");
    assertThat(run.code()).as(run.out() + run.err()).isZero();
    assertThat(run.out()).contains("verifier node 2", "violations: 0", "Why no order of events");
  }
}
