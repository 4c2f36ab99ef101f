package dev.isowatch.cli.probe;

import dev.isowatch.cli.options.DatabaseOptions;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs a template's histories at each pair of levels, and analyses them. */
@Command(
    name = "matrix",
    description =
        "Run the testing plan at each pair of levels and in each layout, and mark the results.",
    sortOptions = false,
    footer = {
      "%nExample:",
      "  isowatch histex matrix --url embedded:derby --levels RC,SR",
      HistexReport.EXIT_CODES
    })
final class HistexMatrix implements Callable<Integer> {
  @Mixin DatabaseOptions database = new DatabaseOptions();
  @Mixin Work.Plan plan = new Work.Plan();
  @Mixin Work work = new Work();

  @Option(names = "--details", description = "Print a line for each history and pair of levels.")
  boolean details;

  @Mixin SiteOptions siteOptions = new SiteOptions();
  @Mixin Printer.WithPage output = new Printer.WithPage();

  @Override
  public Integer call() {
    return HistexReport.runAndPrint(
        work.plan(plan),
        database,
        siteOptions,
        output.printer,
        document -> HistexReport.matrix(document, details));
  }
}
