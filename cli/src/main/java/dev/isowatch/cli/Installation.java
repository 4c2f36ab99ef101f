package dev.isowatch.cli;

import dev.isowatch.console.UserError;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Unmatched;

/** Tells the full package from the small one, which has no Kafka, gRPC or databases. */
final class Installation {
  /** Stands in for a command that the small package lacks, whatever its arguments. */
  @Command(description = "Only in the full package.")
  static final class MissingCommand implements Runnable {
    private final String name;

    @Unmatched List<String> arguments = new ArrayList<>();

    MissingCommand(String name) {
      this.name = name;
    }

    @Override
    public void run() {
      requireFull(name);
    }
  }

  private Installation() {}

  static CommandLine missing(String name) {
    return new CommandLine(new MissingCommand(name));
  }

  static String version() {
    return Objects.requireNonNullElse(
        Installation.class.getPackage().getImplementationVersion(), "unpackaged");
  }

  static boolean isFull() {
    return Installation.class.getResource("/org/apache/kafka/streams/KafkaStreams.class") != null;
  }

  /** Throws a {@link UserError} that names the package to get, unless this is it. */
  static void requireFull(String command) {
    if (!isFull()) {
      throw new UserError(
          "'"
              + command
              + "' needs the full package, isowatch-"
              + version()
              + ".tar.gz. This one, isowatch-check, only checks, explains and converts files");
    }
  }
}
