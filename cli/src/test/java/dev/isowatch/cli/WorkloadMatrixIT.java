package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.testservers.TestServer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Every workload at every level. It takes minutes, so it runs only with -Dmatrix=DURATION. */
@EnabledIfSystemProperty(named = "matrix", matches = ".+")
class WorkloadMatrixIT {
  private static final List<String> WORKLOADS =
      List.of(
          System.getProperty(
                  "workloads", "blindw-w,blindw-rw,blindw-rw+,smallbank,tpcc,ycsb-a,upserts")
              .split(",", -1));
  private static final List<String> LEVELS =
      List.of("read-uncommitted", "read-committed", "repeatable-read", "serializable");

  @Test
  void noWorkloadRaisesAFalseAlarmAndNearlyAllIsChecked() throws Exception {
    List<Callable<List<String>>> runs = new ArrayList<>();
    for (String database : List.of("postgresql", "mysql")) {
      WORKLOADS.forEach(workload -> runs.add(() -> faultsOn(database, workload)));
    }
    List<String> faults = new ArrayList<>();
    ExecutorService pool = Executors.newCachedThreadPool();
    try {
      for (Future<List<String>> run : pool.invokeAll(runs)) {
        faults.addAll(run.get());
      }
    } finally {
      pool.shutdownNow();
    }
    assertThat(faults).isEmpty();
  }

  private static List<String> faultsOn(String name, String workload) throws Exception {
    List<String> faults = new ArrayList<>();
    try (TestServer database = TestServer.database(name)) {
      for (String level : LEVELS) {
        faults.addAll(faults(database.url(), workload, level));
      }
    }
    return faults;
  }

  private static List<String> faults(String url, String workload, String level) throws Exception {
    Run run =
        Run.of(
            "run",
            "--url",
            url,
            "--workload",
            workload,
            "--level",
            level,
            "--duration",
            System.getProperty("matrix"),
            "--format",
            "json");
    if (run.code() > 1) {
      return List.of(workload + " at " + level + ": " + run.err() + run.out());
    }
    JsonNode report = run.json();
    String name = workload + " on " + report.get("contract").asText();
    double checked =
        1 - report.get("uncheckedOperations").asDouble() / report.get("operations").asDouble();
    System.out.printf(
        "%s: %s transactions, %.2f%% checked, %d findings%n",
        name, report.get("transactions"), 100 * checked, report.get("violations").size());
    List<String> faults =
        new ArrayList<>(checked < 0.95 ? List.of(name + ": too little checked") : List.of());
    for (JsonNode finding : report.get("violations")) {
      boolean known =
          name.endsWith("mariadb at repeatable-read")
              && finding.get("anomaly").asText().equals("same-value write not seen");
      if (!known) {
        faults.add(name + ": " + finding);
      }
    }
    return faults;
  }
}
