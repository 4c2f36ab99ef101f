package dev.isowatch.cli.options;

import dev.isowatch.console.UserError;
import dev.isowatch.reports.JsonReport;
import dev.isowatch.reports.JunitReport;
import dev.isowatch.reports.MuteFile;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.ReportPage;
import dev.isowatch.reports.TextReport;
import dev.isowatch.verifier.Coverage;
import java.io.PrintWriter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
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
          "Explain every violation in a text report, not just an example of each of 10 patterns,"
              + " and list more causes of what went unchecked.")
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

  @Mixin MuteOptions muteOptions = new MuteOptions();

  @Option(
      names = "--write-mute-file",
      paramLabel = "FILE",
      description = "Add the report's patterns to this file, for --mute-file to accept them later.")
  @Nullable Path muteFile;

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
    if (minChecked != null || muteFile != null) {
      String option = minChecked != null ? "--min-checked" : "--write-mute-file";
      throw new UserError(option + " applies only to the report of one trace");
    }
    return format == Format.JSON;
  }

  public Mutes mutes() {
    return muteOptions.mutes();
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
    if (muteFile != null) {
      int added = MuteFile.add(muteFile, report.patterns());
      command
          .commandLine()
          .getErr()
          .println("isowatch: patterns added to " + muteFile + ": " + added);
    }
    return report.exitCode();
  }
}
