package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Protocol;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SimulateCommandTest {
  @Test
  void everyCorrectProtocolIsValid() throws IOException {
    Run run =
        Run.of(
            "simulate",
            "--transactions",
            100,
            "--features",
            "old-rows,predicates",
            "--format",
            "json");

    assertEquals(0, run.code(), run.err());
    assertEquals("valid", run.json().get("verdict").asText());
    assertEquals(100 * Protocol.values().length, run.json().get("transactions").asInt());
  }

  @Test
  void checkFindsTheSameInTheSavedTrace(@TempDir Path folder) throws IOException {
    Path trace = folder.resolve("run.jsonl");
    Path profile = folder.resolve("ssi.conf");

    Run simulated =
        Run.of(
            "simulate",
            "--protocol",
            "ssi",
            "--fault",
            "stale-snapshot",
            "--transactions",
            500,
            "--save",
            trace,
            "--save-profile",
            profile,
            "--format",
            "json");
    Run checked = Run.of("check", trace, "--profile", profile, "--format", "json");

    assertEquals(1, simulated.code(), simulated.err());
    assertEquals(1, checked.code(), checked.err());
    assertEquals(simulated.json().get("violations"), checked.json().get("violations"));
  }

  @Test
  void aCampaignReportsItsTotalsWhateverTheThreads() throws IOException {
    JsonNode one =
        Run.of("simulate", "--campaign", "sound", "--transactions", 1000, "--format", "json")
            .json();
    JsonNode three =
        Run.of(
                "simulate",
                "--campaign",
                "sound",
                "--transactions",
                1000,
                "--jobs",
                3,
                "--format",
                "json")
            .json();

    assertEquals(1000, one.get("transactions").asInt());
    assertEquals(one.get("operations"), three.get("operations"));
  }

  @Test
  void theDetectionCampaignPrintsARateForEachFault() {
    Run run =
        Run.of(
            "simulate",
            "--campaign",
            "detection",
            "--protocol",
            "occ",
            "--runs",
            1,
            "--transactions",
            100);

    assertEquals(0, run.code(), run.err());
    for (Fault fault : Fault.values()) {
      assertEquals(fault.appliesTo(Protocol.OCC), run.out().contains(fault.label()), run.out());
    }
  }

  @Test
  void theHelpNamesEveryChoice() {
    String help = Run.of("simulate", "--help").out().replaceAll("\\s", "");

    Arrays.stream(Protocol.values()).forEach(p -> assertTrue(help.contains(p.label()), p.label()));
    Arrays.stream(Fault.values()).forEach(f -> assertTrue(help.contains(f.label()), f.label()));
    Arrays.stream(Feature.values()).forEach(f -> assertTrue(help.contains(f.label()), f.label()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--protocol paxos | unknown protocol \"paxos\"; use one of 2pl",
        "--protocol occ --fault lock-not-taken | does not apply to occ",
        "--features joins | unknown feature",
        "--rows 0 | number of rows must be from 1",
        "--campaign detection --rows 0 | isowatch: the number of rows must be from 1",
        "--fault dirty-read --fault-rate 2 | rate must be above 0",
        "--batch 0 | --batch must be at least 1",
        "--no-profile | needs --model",
        "--save x.jsonl | --save cannot be used without one --protocol",
        "--campaign sound --fault dirty-read | --fault cannot be used with --campaign sound"
      })
  void badOptionsAreExplained(String options, String message) {
    Run run = Run.of((Object[]) ("simulate " + options).split(" ", -1));

    assertEquals(2, run.code());
    assertTrue(run.err().contains(message), run.err());
  }

  /** In these, versions whose order is open decide what a wrong read is said to have seen. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "--protocol 2pl-wound-wait --seed 142317531140 --transactions 456 --clients 11 --rows 1"
            + " --statements 1 --values repeated --fault lost-write --fault-rate 0.99",
        "--protocol 2pl-serializable --seed 752669440450 --transactions 733 --clients 15 --rows 17"
            + " --statements 2 --values unique --fault lost-write --fault-rate 1.0 --model"
            + " serializable --features"
            + " columns,inserts-and-deletes,deltas,predicates,locking-reads,autocommit,savepoints,failed-statements,lost-replies,crashes,wide-intervals,coarse-clock"
      })
  void pruningChangesNoExplanation(String scenario) throws IOException {
    assertThat(violations(scenario + " --batch 1"))
        .isNotEmpty()
        .isEqualTo(violations(scenario + " --batch 1048576"));
  }

  private static JsonNode violations(String options) throws IOException {
    return Run.of((Object[]) ("simulate --format json " + options).split(" "))
        .json()
        .get("violations");
  }
}
