package dev.isowatch.cli.probe;

import dev.isowatch.cli.options.DatabaseOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Runs histories, and prints their output histories. */
@Command(
    name = "run",
    description = "Run histories, and print them with the values read and written.",
    sortOptions = false,
    footer = {
      "%nExample:",
      "  isowatch histex run examples/lost-update.in --url embedded:mariadb -D IL=RR",
      HistexReport.EXIT_CODES
    })
final class HistexRun implements Callable<Integer> {
  @Parameters(
      arity = "1..*",
      paramLabel = "FILE",
      description = "Histories, in the file form or the textbook form.")
  List<Path> files = new ArrayList<>();

  @Mixin DatabaseOptions database = new DatabaseOptions();
  @Mixin Work.Histories histories = new Work.Histories();
  @Mixin Work work = new Work();
  @Mixin SiteOptions siteOptions = new SiteOptions();
  @Mixin Printer.WithPage output = new Printer.WithPage();

  @Override
  public Integer call() {
    return HistexReport.runAndPrint(
        work.histories(files, histories),
        database,
        siteOptions,
        output.printer,
        HistexReport::outputs);
  }
}
