package dev.isowatch.benchmark;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs the studies that docs/performance.md describes. */
@Command(
    name = "benchmark/run",
    description = "Measure isowatch, and write tables and plots.",
    sortOptions = false,
    footer = "%nExample: benchmark/run check shapes --size 0.1")
public final class Main implements Callable<Integer> {
  enum Study {
    CHECK,
    HISTORIES,
    SHAPES,
    SCALE,
    PAPER,
    OVERLAP,
    KAFKA,
    LATENCY,
    TRACER,
    ORACLE,
    JMH
  }

  @Parameters(
      paramLabel = "STUDY",
      description = "Any of ${COMPLETION-CANDIDATES}. Without one, all run.")
  List<Study> studies = new ArrayList<>();

  @Option(
      names = "--out",
      paramLabel = "FOLDER",
      description = "For the tables and plots. Default: benchmark/target/results")
  @Nullable Path out;

  @Option(
      names = "--size",
      paramLabel = "FACTOR",
      description = "Multiplies every count and duration. Default: 1")
  double size = 1;

  @Option(
      names = "--trace",
      paramLabel = "FOLDER",
      description =
          "Time 'check' on these JSON files too: a valid trace of PostgreSQL at serializable.")
  @Nullable Path trace;

  @Option(
      names = "--peer",
      paramLabel = "COMMAND",
      description =
          "A shell command that runs another checker. It finds the same history in $$TRACE, a"
              + " folder of traces, and in $$HISTORY, one file of transactions with the database's"
              + " own timestamps.")
  @Nullable String peer;

  @Option(names = "--checkout", hidden = true)
  Path checkout = Path.of(".");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  public static void main(String[] args) {
    System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "off");
    System.exit(
        new CommandLine(new Main())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> {
                  command.getErr().println("benchmark: " + failure);
                  return 2;
                })
            .execute(args));
  }

  @Override
  public Integer call() throws Exception {
    if (!(size >= 0.01 && size <= 100)) {
      System.err.println("benchmark: --size must be from 0.01 to 100");
      return 2;
    }
    Path results = out == null ? checkout.resolve("benchmark/target/results") : out;
    for (Study study : studies.isEmpty() ? List.of(Study.values()) : studies) {
      try (Bench bench = new Bench(checkout, results, size)) {
        switch (study) {
          case CHECK -> new CheckStudy(bench).run(trace, peer);
          case HISTORIES -> HistoryStudy.run(bench);
          case SHAPES -> ShapeStudy.run(bench);
          case SCALE -> ScaleStudy.run(bench);
          case PAPER -> PaperStudy.run(bench);
          case OVERLAP -> OverlapStudy.run(bench);
          case KAFKA -> KafkaStudy.run(bench);
          case LATENCY -> LatencyStudy.run(bench);
          case TRACER -> TracerStudy.run(bench);
          case ORACLE -> OracleStudy.run(bench);
          case JMH -> InnerLoops.run(bench);
        }
      }
    }
    System.out.println("The tables and plots are in " + results);
    return 0;
  }
}
