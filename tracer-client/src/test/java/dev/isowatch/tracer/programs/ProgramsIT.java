package dev.isowatch.tracer.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.isowatch.tracer.programs.Outcome.Fault;
import dev.isowatch.tracer.programs.Outcome.Kind;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Runs written scripts and generated programs on the embedded PostgreSQL and MariaDB, through all
 * three drivers. The last tests give the runner faults that it must notice.
 */
class ProgramsIT {
  private static final long SEED = 1;
  private static final int SCHEMAS = 1;

  private static final Servers SERVERS = new Servers();
  private static final Bench BENCH = new Bench(SERVERS);

  @AfterAll
  static void stop() throws Exception {
    try (SERVERS) {
      BENCH.close();
    }
  }

  @TestFactory
  List<DynamicTest> scriptsBehaveAlikeAndGetTheirVerdicts() throws Exception {
    Path folder = Path.of(ProgramsIT.class.getResource("/sql").toURI());
    List<DynamicTest> tests = new ArrayList<>();
    for (Script script : RunScripts.scriptsIn(folder, List.of())) {
      for (Driver driver : Driver.values()) {
        if (script.runsOn(driver)) {
          tests.add(
              dynamicTest(driver.scheme() + ": " + script.name(), () -> passes(script, driver)));
        }
      }
    }
    assertThat(tests).isNotEmpty();
    return tests;
  }

  private static void passes(Script script, Driver driver) throws Exception {
    Outcome outcome = BENCH.runner(driver).run(script, driver);
    assertThat(outcome.failures()).isEmpty();
    assertThat(outcome.faults()).extracting(Fault::kind).doesNotContain(Kind.MISSED_OPENLY);
  }

  @ParameterizedTest
  @EnumSource
  void generatedProgramsBehaveAlikeAndRaiseNoAlarm(Driver driver) throws Exception {
    Totals totals = new Totals();
    List<String> failed = new ArrayList<>();
    for (int schema = 0; schema < SCHEMAS; schema++) {
      for (Script script :
          Campaign.programs(BENCH, driver, SEED + driver.scheme().length(), schema)) {
        Outcome outcome = BENCH.runner(driver).run(script, driver);
        totals.add(driver, outcome);
        if (!outcome.failures().isEmpty()) {
          failed.add(script.text(outcome.details()));
        }
      }
    }
    assertThat(failed).isEmpty();
    // Programs that the server refuses, or that nobody checks, would pass whatever the tracer did.
    assertThat(totals.percentSucceeded()).isGreaterThan(75);
    assertThat(totals.percentChecked()).isGreaterThan(40);
  }

  @ParameterizedTest
  @EnumSource(names = {"POSTGRESQL", "MARIADB"})
  void aSeedGivesTheSameProgramsAndTheirFilesReadBack(Driver driver) throws Exception {
    List<Script> programs = Campaign.programs(BENCH, driver, 7, 0);
    assertThat(Campaign.programs(BENCH, driver, 7, 0)).isEqualTo(programs);
    for (Script program : programs) {
      assertThat(Script.parse(program.name(), program.text("db: a remark\nof two lines")))
          .isEqualTo(program.withSetup(program.setup()));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aStatementThatWaitsIsLeftWaiting(Driver driver) throws Exception {
    Script script =
        script(
            driver,
            "valid",
            """
            A: BEGIN
            A: UPDATE t SET v = 2 WHERE id = 1
            B: UPDATE t SET v = v * 10 WHERE id = 1
            A: COMMIT
            A: SELECT v FROM t WHERE id = ?{int:1}
            """);
    assertThat(BENCH.runner(driver).run(script, driver).transcript())
        .containsExactly("count 0", "count 1", "(blocked) count 1", "count 0", "<v> ('20')");
  }

  @Test
  void anAlarmIsNoticedAndShrunkToItsCause() throws Exception {
    Driver driver = Driver.POSTGRESQL;
    Script script =
        script(
            driver,
            "valid",
            """
            -- waits: never
            -- tracing: wrap
            setup: CREATE TABLE u (id int PRIMARY KEY)
            A: SELECT * FROM u
            A: UPDATE t SET v = 2 WHERE id = 1
            A: INSERT INTO u VALUES (1)
            elsewhere: UPDATE t SET v = 3 WHERE id = 1
            A: SELECT * FROM t
            """);
    Runner runner = BENCH.runner(driver);
    List<Fault> faults = runner.run(script, driver).failures();
    assertThat(faults).extracting(Fault::kind).containsExactly(Kind.FALSE_ALARM);
    Script small = new Shrinker(each -> runner.run(each, driver), faults.get(0)).shrink(script);
    assertThat(small.setup()).isEqualTo(script.setup().subList(0, 2));
    assertThat(small.steps())
        .containsExactly(script.steps().get(1), script.steps().get(3), script.steps().get(4));
  }

  @Test
  void aDifferenceIsBlamedOnTheTracerOnlyIfTheServerIsSteady() throws Exception {
    // A new connection has a new process, with or without the tracer.
    assertThat(kinds("valid", "A: SELECT pg_backend_pid() FROM t"))
        .containsExactly(Kind.SERVER_VARIES);
    // The class of a connection is the one thing that the tracer cannot help changing.
    assertThat(kinds("valid", "A: SELECT * FROM t\nA: @class"))
        .containsExactly(Kind.BEHAVIOUR_CHANGED);
  }

  @Test
  void aMissIsNoticed() throws Exception {
    assertThat(kinds("violation", "A: SELECT * FROM t")).containsExactly(Kind.MISSED_SILENTLY);
  }

  private static List<Kind> kinds(String expect, String steps) throws Exception {
    Driver driver = Driver.POSTGRESQL;
    Outcome outcome = BENCH.runner(driver).run(script(driver, expect, steps), driver);
    return outcome.faults().stream().map(Fault::kind).toList();
  }

  private static Script script(Driver driver, String expect, String lines) {
    String head =
        """
        -- db: %1$s
        -- check: --db %1$s
        -- expect: %2$s
        setup: CREATE TABLE t (id int PRIMARY KEY, v int)
        setup: INSERT INTO t VALUES (1, 1)
        """
            .formatted(driver.server(), expect);
    return Script.parse("test", head + lines);
  }
}
