package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.reports.Report;
import dev.isowatch.reports.RunFigures;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Summary;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RunCommandTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--url embedded:h2 --profile gone.conf | cannot read gone.conf",
        "--url embedded:h3 | no embedded database",
        "--url embedded:sqlite --level snapshot | has no level snapshot",
        "--url embedded:h2 --duration soon | --duration must be",
        "--url embedded:h2 --threads 0 | --threads must be",
        "--url embedded:h2 --skew NaN | the skew must be",
        "--url embedded:h2 --save x.txt | end the name",
        "--url jdbc:x:y --driver-jar pom.xml | no JDBC driver in",
        "--url jdbc:nothing://u:hunter2@h/d | --driver-jar",
        "--url jdbc:nothing:d?password=hunter2&a=b | password=***&a=b",
        "--url jdbc:sqlite:/no/such/hunter2 --password hunter2 | cannot reach the database",
        "--url embedded:h2 jdbc:h2:d;PASSWORD=hunter2 | Unmatched argument",
        "--url embedded:h2 --pasword hunter2 | Unknown option"
      })
  void refusesBadInputWithoutShowingAPassword(String arguments, String message) {
    Run run = Run.of((Object[]) ("run --workload ycsb-a " + arguments).split(" "));
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains(message).doesNotContain("hunter2", "internal error");
    assertThat(run.out()).isEmpty();
  }

  @Test
  void aRunInWhichNothingCommitsIsInconclusive() {
    assertThat(reportOf(1).exitCode()).isZero();
    assertThat(reportOf(0).exitCode()).isEqualTo(3);
  }

  private static Report reportOf(long committed) {
    RunFigures.Tracing traced = new RunFigures.Tracing(9, 0, List.of(), 0);
    return new Report("", new Summary(5, 20, 20, 0, 0, 0, 0, 0, 0), List.of())
        .withRun(
            new RunFigures(
                "",
                "",
                IsolationLevel.SNAPSHOT,
                1,
                1,
                Duration.ZERO,
                committed,
                Map.of("deadlock", 4L),
                traced));
  }
}
