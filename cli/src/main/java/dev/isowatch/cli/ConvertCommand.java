package dev.isowatch.cli;

import dev.isowatch.cli.options.TracePaths;
import dev.isowatch.console.Failures;
import dev.isowatch.console.Terminal;
import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.files.TraceOutput;
import dev.isowatch.files.source.TraceFile;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Rewrites a trace as one file in start order. */
@Command(
    name = "convert",
    description = "Rewrite a trace as one JSON or binary file, in start order.")
@SuppressWarnings("NullAway.Init") // Set by picocli.
final class ConvertCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Mixin TracePaths tracePaths = new TracePaths();

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "The file to write, ending in .jsonl, .jsonl.gz, .jsonl.zst or .trace.")
  Path out;

  @Override
  public Integer call() {
    TraceOutput.checkName(out);
    PrintWriter err = spec.commandLine().getErr();
    try (TraceInput input = tracePaths.open(err)) {
      refuseToOverwrite(input.files());
      // A first pass that finds the trace out of order leaves it sorted for the second.
      while (true) {
        try (TraceOutput output = new TraceOutput(out)) {
          if (input.tryRead(output)) {
            long count = output.commit();
            err.printf(
                Locale.ROOT,
                "Wrote %,d operations to %s%n",
                count,
                Terminal.escape(out.toString()));
            return 0;
          }
        }
      }
    }
  }

  private void refuseToOverwrite(List<TraceFile> inputs) {
    try {
      for (TraceFile input : inputs) {
        if (Files.exists(out) && Files.isSameFile(out, input.path())) {
          throw new UserError("--out " + out + " is one of the inputs; write to another file");
        }
      }
    } catch (IOException e) {
      throw Failures.cannot("write " + out, e);
    }
  }
}
