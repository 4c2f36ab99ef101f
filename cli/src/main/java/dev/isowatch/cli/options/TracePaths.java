package dev.isowatch.cli.options;

import dev.isowatch.files.TraceInput;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Parameters;

/** The parameters that name a trace. */
public final class TracePaths {
  @Parameters(
      arity = "1..*",
      paramLabel = "PATH",
      description = "The files or folders of one trace, or - for standard input.")
  List<Path> paths = new ArrayList<>();

  /** Opens the trace. Its warnings and progress go to {@code err}. */
  public TraceInput open(PrintWriter err) {
    return TraceInput.open(paths, err);
  }
}
