package dev.isowatch.cli.live;

import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.UserError;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.workload.WorkloadException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Shows the whole service at work on one machine. */
@Command(
    name = "demo",
    description = {
      "Watch a real PostgreSQL with the whole service, on this machine.",
      "It runs SmallBank, clean at serializable and with anomalies at read committed, and leaves"
          + " nothing behind."
    },
    footer =
        "%nExit codes: 0 it found what it says, 1 a violation where none was expected, 2 error, 3"
            + " it did not find what it says.")
public final class DemoCommand implements Callable<Integer> {
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Option(
      names = "--known-bug",
      description = "Find PostgreSQL 12.3's serializability bug instead.")
  boolean knownBug;

  @Override
  public Integer call() {
    // The nodes' routine log lines would break into the story.
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.log.dev.isowatch", "warn");
    try (Services services = new Services();
        StatusLine status = new StatusLine(spec.commandLine().getErr())) {
      Demo demo = new Demo(services, spec.commandLine().getOut(), status);
      return knownBug ? demo.knownBug() : demo.smallBank();
    } catch (WorkloadException | ServiceException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }
}
