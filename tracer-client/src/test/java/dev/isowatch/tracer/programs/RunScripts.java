package dev.isowatch.tracer.programs;

import dev.isowatch.tracer.programs.Outcome.Fault;
import dev.isowatch.tracer.programs.Outcome.Kind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs the scripts of a folder, and prints those that go wrong. */
@Command(name = "scripts", mixinStandardHelpOptions = true, showDefaultValues = true)
public final class RunScripts implements Callable<Integer> {
  @Mixin Servers servers = new Servers();

  @Parameters(paramLabel = "PREFIX", description = "Beginnings of script names.")
  List<String> prefixes = List.of();

  @Option(names = "--folder")
  Path folder = Path.of("tracer-client/src/test/resources/sql");

  @Option(names = "--connector-j", description = "Reach MariaDB through MySQL's driver.")
  boolean connectorJ;

  @Option(names = "--keep", description = "A folder for the transcripts and traces.")
  Path keep;

  @Option(
      names = {"-v", "--verbose"},
      description = "Print the difference or the finding too.")
  boolean verbose;

  @Option(names = "--workers")
  int workers = 2;

  private final Map<String, Integer> counts = new TreeMap<>();
  private int failed;
  private long operations;
  private long unchecked;

  public static void main(String[] args) {
    Servers.quietLogs();
    System.exit(new CommandLine(new RunScripts()).execute(args));
  }

  static List<Script> scriptsIn(Path folder, List<String> prefixes) throws IOException {
    List<Script> scripts = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.sorted().toList()) {
        String name = file.getFileName().toString();
        if (name.endsWith(".sql")
            && (prefixes.isEmpty() || prefixes.stream().anyMatch(name::startsWith))) {
          scripts.add(Script.read(file));
        }
      }
    }
    return scripts;
  }

  @Override
  public Integer call() throws Exception {
    List<Script> scripts;
    try {
      scripts = scriptsIn(folder, prefixes);
    } catch (IOException | IllegalArgumentException e) {
      System.err.println("cannot read the scripts of " + folder + ": " + e);
      return 2;
    }
    if (scripts.isEmpty()) {
      System.err.println("no script of " + folder + " matches");
      return 2;
    }
    if (keep != null) {
      Files.createDirectories(keep);
    }
    try (Servers open = servers) {
      Workers.run(
          open,
          Math.min(workers, scripts.size()),
          scripts.size(),
          (bench, number) -> {
            Script script = scripts.get(number);
            Driver driver = driverOf(script);
            tell(script, bench.runner(driver).run(script, driver, keep));
          });
    }
    long anomalies = scripts.stream().filter(Script::expectsViolation).count();
    System.out.printf("%d scripts, %d anomalies: %s%n", scripts.size(), anomalies, counts);
    System.out.printf("%d of %d operations unchecked%n", unchecked, operations);
    System.out.printf("%d passed, %d failed%n", scripts.size() - failed, failed);
    return failed == 0 ? 0 : 1;
  }

  private Driver driverOf(Script script) {
    if (script.runsOn(Driver.POSTGRESQL)) {
      return Driver.POSTGRESQL;
    }
    return connectorJ || script.header("driver").equals("mysql") ? Driver.MYSQL : Driver.MARIADB;
  }

  private synchronized void tell(Script script, Outcome outcome) {
    operations += outcome.verdict().operations();
    unchecked += outcome.verdict().unchecked();
    failed += outcome.failures().isEmpty() ? 0 : 1;
    List<Kind> kinds = outcome.faults().stream().map(Fault::kind).distinct().toList();
    kinds.forEach(kind -> counts.merge(kind.words, 1, Integer::sum));
    if (!kinds.isEmpty()) {
      System.out.println(script.name() + ": " + outcome.words());
      if (verbose || kinds.contains(Kind.NO_RESULT)) {
        System.out.print(outcome.details().indent(4));
      }
    }
  }
}
