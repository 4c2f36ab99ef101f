package dev.isowatch.cli.options;

import dev.isowatch.console.UserError;
import dev.isowatch.reports.JsonReport;
import dev.isowatch.reports.JunitReport;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.ReportPage;
import dev.isowatch.reports.TextReport;
import dev.isowatch.verifier.Coverage;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** The options of every command that prints a report. */
public final class ReportOptions {
  public enum Format {
    TEXT,
    JSON,
    JUNIT
  }

  /** Takes plain decimals only, since Java would also take NaN and 0x1p3. */
  static final class Percent implements ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      if (text.matches("(\\d+\\.?\\d*|\\.\\d+)%?")) {
        double percent = Double.parseDouble(text.replace("%", ""));
        if (percent <= 100) {
          return percent;
        }
      }
      throw new TypeConversionException("'" + text + "' is not a percentage from 0 to 100");
    }
  }

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec(Spec.Target.MIXEE)
  CommandSpec command;

  @Option(
      names = "--format",
      paramLabel = "text|json|junit",
      description = "The report's format. Default: text.")
  Format format = Format.TEXT;

  @Option(
      names = "--all",
      description =
          "Explain every violation in a text report, not just the first 10, and list more causes of"
              + " what went unchecked.")
  boolean all;

  @Option(
      names = "--min-checked",
      paramLabel = "PERCENT",
      converter = Percent.class,
      description =
          "With fewer of the reads checked, a verdict that would be valid is inconclusive. Default:"
              + " "
              + Coverage.DEFAULT_MIN_PERCENT
              + ".")
  @Nullable Double minChecked;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      converter = PageFile.Converter.class,
      description = "Also write the report as one HTML page, with a drawing of each finding.")
  @Nullable Path page;

  @Option(
      names = "--mute",
      paramLabel = "ANOMALY",
      description =
          "Only count the findings of this name, such as write-skew or G2-item. May be repeated.")
  List<String> mutedAnomalies = new ArrayList<>();

  @Option(
      names = "--mute-table",
      paramLabel = "TABLE",
      split = ",",
      description = "Only count the findings that involve these tables.")
  List<String> mutedTables = new ArrayList<>();

  /** Whether standard output must hold one document and nothing else. */
  public boolean isDocument() {
    return format != Format.TEXT;
  }

  /** Whether JSON is asked for, by a command that then prints something other than a report. */
  public boolean json() {
    if (format == Format.JUNIT || page != null || !mutes().equals(Mutes.NONE)) {
      throw new UserError(
          "--format junit, --report and --mute apply only to the report of one trace");
    }
    if (minChecked != null) {
      throw new UserError("--min-checked applies only to the report of one trace");
    }
    return format == Format.JSON;
  }

  public Mutes mutes() {
    List<String> names = new ArrayList<>();
    for (String given : mutedAnomalies) {
      // Both a list and a name can have a comma in it.
      names.add(given);
      Collections.addAll(names, given.split(",", -1));
    }
    return new Mutes(names, mutedTables);
  }

  /** Prints the report on standard output, and returns the exit code for its verdict. */
  public int print(Report verified) {
    Report report = minChecked == null ? verified : verified.withMinChecked(minChecked);
    PrintWriter out = command.commandLine().getOut();
    switch (format) {
      case JSON -> JsonReport.write(report, out);
      case JUNIT -> JunitReport.write(report, out);
      case TEXT -> new TextReport(out).write(report, all);
    }
    out.flush();
    if (page != null) {
      PageFile.save(
          page, file -> ReportPage.writeFindings(file, json -> JsonReport.write(report, json)));
    }
    return report.exitCode();
  }
}
