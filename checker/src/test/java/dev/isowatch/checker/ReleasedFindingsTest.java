package dev.isowatch.checker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.reports.Report;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks trace files that the release wrote. See docs/compatibility.md. */
class ReleasedFindingsTest {
  private static final Path RELEASE = Path.of("../compatibility/614d394");

  @ParameterizedTest
  @ValueSource(strings = {"history.trace", "history.jsonl"})
  void aTraceGivesTheFindingsThatItGaveTheRelease(String file) throws IOException {
    Contract contract = Contract.of(Profile.named("postgresql"), IsolationLevel.SERIALIZABLE, null);
    Report report = Checker.check(Trace.of(RELEASE.resolve(file)), contract);

    assertThat(report.warnings()).isEmpty();
    assertThat(report.findings())
        .map(found -> found.id() + " " + found.anomaly() + " " + found.operations())
        .containsExactlyInAnyOrderElementsOf(Files.readAllLines(RELEASE.resolve("findings.txt")));
  }
}
