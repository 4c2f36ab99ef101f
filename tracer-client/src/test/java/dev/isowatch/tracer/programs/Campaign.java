package dev.isowatch.tracer.programs;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.tracer.programs.Outcome.Fault;
import dev.isowatch.tracer.programs.Outcome.Kind;
import dev.isowatch.tracer.programs.generator.Dice;
import dev.isowatch.tracer.programs.generator.ProgramGenerator;
import dev.isowatch.tracer.programs.generator.Schema;
import dev.isowatch.tracer.programs.generator.SchemaGenerator;
import dev.isowatch.tracer.programs.generator.Vocabulary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Generates programs and runs them, and writes out those that fail. */
@Command(name = "campaign", mixinStandardHelpOptions = true, showDefaultValues = true)
public final class Campaign implements Callable<Integer> {
  /** Building a schema costs several programs' time, so that many share one. */
  static final int PROGRAMS_PER_SCHEMA = 20;

  @Mixin Servers servers = new Servers();

  @Option(names = "--programs")
  int programs = 300;

  @Option(names = "--seed")
  long seed = 1;

  @Option(names = "--drivers", split = ",", description = "They take turns, a schema each.")
  List<Driver> drivers = List.of(Driver.values());

  @Option(names = "--workers")
  int workers = 3;

  @Option(names = "--out", description = "The folder for failing programs.")
  Path out = Path.of("tracer-client/target/programs");

  @Option(names = "--shrink", description = "How many failing programs to shrink.")
  int shrink = 10;

  @Option(names = "--write-all", description = "Write out the programs that pass too.")
  boolean writeAll;

  private final AtomicInteger shrunk = new AtomicInteger();
  private final Totals totals = new Totals();

  public static void main(String[] args) {
    Servers.quietLogs();
    System.exit(
        new CommandLine(new Campaign()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
  }

  /** The programs of one schema. They depend on the seed, the number and the server's release. */
  static List<Script> programs(Bench bench, Driver driver, long seed, int schemaNumber)
      throws SQLException {
    Vocabulary vocabulary = bench.vocabulary(driver);
    Schema schema =
        SchemaGenerator.generate(new Dice(seed, schemaNumber), vocabulary, bench.sandbox(driver));
    List<Script> scripts = new ArrayList<>();
    for (int i = 0; i < PROGRAMS_PER_SCHEMA; i++) {
      int number = schemaNumber * PROGRAMS_PER_SCHEMA + i;
      String name = driver.scheme() + "-" + seed + "-" + number;
      Dice dice = new Dice(seed, schemaNumber, i);
      scripts.add(ProgramGenerator.generate(name, dice, schema, vocabulary, driver));
    }
    return scripts;
  }

  @Override
  public Integer call() throws Exception {
    long start = System.nanoTime();
    Files.createDirectories(out);
    try (Servers open = servers) {
      int schemas = (programs + PROGRAMS_PER_SCHEMA - 1) / PROGRAMS_PER_SCHEMA;
      Workers.run(open, workers, schemas, this::runSchema);
    }
    System.out.print(totals);
    System.out.println("Seed " + seed + ", " + (System.nanoTime() - start) / 1_000_000_000 + " s");
    return totals.failed() == 0 ? 0 : 1;
  }

  private void runSchema(Bench bench, int number)
      throws SQLException, IOException, InterruptedException {
    Driver driver = drivers.get(number % drivers.size());
    Runner runner = bench.runner(driver);
    int before = number * PROGRAMS_PER_SCHEMA;
    if (before > 0 && before % 1000 == 0) {
      System.out.println(before + " programs begun, " + totals.failed() + " failed");
    }
    int count = Math.min(PROGRAMS_PER_SCHEMA, programs - before);
    for (Script script : programs(bench, driver, seed, number).subList(0, count)) {
      Outcome outcome = runner.run(script, driver);
      totals.add(driver, outcome);
      if (!outcome.failures().isEmpty()) {
        report(script, outcome, candidate -> runner.run(candidate, driver));
      } else if (writeAll
          || outcome.faults().stream().anyMatch(fault -> fault.kind() == Kind.NOT_REPEATED)) {
        write(script, outcome);
      }
    }
  }

  private void report(Script script, Outcome outcome, Shrinker.Trial trial)
      throws IOException, InterruptedException {
    Fault fault = outcome.failures().get(0);
    Path file = write(script, outcome);
    String remark = "";
    // A file is replayed by a new tracer.
    Script alone =
        script.header("tracing").equals("warm") ? script.withHeader("tracing", "wrap") : script;
    if (trial.run(alone).faults().stream().noneMatch(fault::isLike)) {
      remark = " (not when run alone)";
    } else if (shrunk.getAndIncrement() < shrink) {
      Script small = new Shrinker(trial, fault).shrink(alone);
      Outcome again = trial.run(small);
      if (again.faults().stream().anyMatch(fault::isLike)) {
        write(small, again);
      }
    }
    System.out.println((file + ": " + outcome.words() + " " + fault.subject()).strip() + remark);
  }

  private Path write(Script script, Outcome outcome) throws IOException {
    // Encoded here, since a message may hold half a character, which a strict writer refuses.
    byte[] text = script.text(outcome.details()).getBytes(UTF_8);
    return Files.write(out.resolve(script.name() + ".sql"), text);
  }
}
