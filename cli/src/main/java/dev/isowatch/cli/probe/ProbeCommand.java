package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.DatabaseOptions;
import dev.isowatch.cli.options.Names;
import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.UserError;
import dev.isowatch.probe.Site;
import dev.isowatch.probe.coo.Anomaly;
import dev.isowatch.probe.coo.Catalogue;
import dev.isowatch.probe.coo.Cell;
import dev.isowatch.probe.coo.Placement;
import dev.isowatch.probe.coo.Schedule;
import dev.isowatch.trace.IsolationLevel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs Coo's schedules on a database. */
@Command(
    name = "probe",
    description = {
      "Force each of Coo's 33 anomalies on a database, and say what its levels amount to.",
      "It creates tables named isowatch_..., and drops them at the end."
    },
    sortOptions = false,
    footer = "%nExit codes: 0 nothing that the database's profile forbids, 1 something, 2 error.")
public final class ProbeCommand implements Callable<Integer> {
  @Mixin DatabaseOptions database = new DatabaseOptions();

  @Option(
      names = "--level",
      completionCandidates = Names.Levels.class,
      paramLabel = "LEVEL",
      split = ",",
      description = "Probe only these levels. Default: all that the database has.")
  List<String> levels = new ArrayList<>();

  @Option(
      names = "--only",
      paramLabel = "ID",
      split = ",",
      description = "Run only these schedules, such as 31,27i, and show each run.")
  List<String> only = new ArrayList<>();

  @Option(names = "--predicates", description = "Run every predicate version, not just three.")
  boolean predicates;

  @Option(
      names = "--cycles",
      paramLabel = "NxM",
      description =
          "Instead, run every simplest cycle of N transactions on M objects, such as 3x2.")
  @Nullable String cycles;

  @Option(
      names = "--schedule",
      paramLabel = "TEXT",
      description = "Instead, run this schedule, such as 'R1[x] W2[x] C2 W1[x]'.")
  @Nullable String schedule;

  @Option(
      names = "--distribute",
      paramLabel = "rows|tables|partitions",
      description = "Keep each object in a row (default), a table or a partition of its own.")
  Placement placement = Placement.ROWS;

  @Option(names = "--details", description = "Show each intended schedule beside the executed one.")
  boolean details;

  @Option(
      names = "--script",
      description =
          "Instead of the matrix, print SQL that replays each run. Use it with --only and --level.")
  boolean script;

  @Mixin SiteOptions siteOptions = new SiteOptions();
  @Mixin Printer.WithPage output = new Printer.WithPage();

  @Override
  public Integer call() {
    List<Anomaly> anomalies = anomalies();
    List<IsolationLevel> asked =
        levels.stream().map(ContractOptions::parseLevel).distinct().sorted().toList();
    List<Cell> cells = new ArrayList<>();
    ObjectNode document;
    try (Services services = new Services();
        StatusLine status = output.printer.status()) {
      Site site = siteOptions.open(() -> database.open(services), services, status);
      asked.forEach(site.subject()::isolation);
      Map<IsolationLevel, Duration> times = new LinkedHashMap<>();
      for (IsolationLevel level : asked.isEmpty() ? site.subject().levels().keySet() : asked) {
        long begun = System.nanoTime();
        for (Anomaly anomaly : anomalies) {
          status.show(level.label() + ": " + anomaly.id() + " " + anomaly.name());
          cells.add(Cell.run(site, anomaly, level, placement));
        }
        times.put(level, Duration.ofNanos(System.nanoTime() - begun));
      }
      document = CooReport.document(site, cells, times, anomalies.containsAll(Catalogue.usual()));
    }
    output.printer.print(
        document,
        script
            ? CooReport::scripts
            : report -> CooReport.text(report, details || !only.isEmpty() || schedule != null));
    return cells.stream().anyMatch(Cell::forbidden) ? 1 : 0;
  }

  private List<Anomaly> anomalies() {
    if (Stream.of(predicates, cycles != null, schedule != null).filter(given -> given).count()
        > 1) {
      throw new UserError("give only one of --predicates, --cycles and --schedule");
    }
    List<Anomaly> all;
    if (schedule != null) {
      all = List.of(Anomaly.of("s1", Schedule.parse(schedule)));
    } else if (cycles != null) {
      all = ClassifyCommand.generate(cycles);
    } else {
      all =
          predicates || !only.isEmpty()
              ? Stream.concat(Catalogue.standard().stream(), Catalogue.predicates().stream())
                  .toList()
              : Catalogue.usual();
    }
    return only.isEmpty()
        ? all
        : only.stream()
            .map(
                id ->
                    all.stream()
                        .filter(each -> each.id().equalsIgnoreCase(id.strip()))
                        .findFirst()
                        .orElseThrow(
                            () ->
                                new UserError(
                                    "--only: there is no schedule \""
                                        + id
                                        + "\"; 'isowatch classify' lists them")))
            .distinct()
            .toList();
  }
}
