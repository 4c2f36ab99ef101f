package dev.isowatch.cli.probe;

import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The commands of HISTEX. */
@Command(
    name = "histex",
    description = "Run histories in the notation of HISTEX, or its whole testing plan.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {HistexRun.class, HistexGenerate.class, HistexMatrix.class, HistexCompare.class})
public final class HistexCommand implements Runnable {
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Override
  public void run() {
    throw new ParameterException(spec.commandLine(), "name a command");
  }
}
