package dev.isowatch.cli.live;

import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.Names;
import dev.isowatch.console.UserError;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.workload.Workload;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what to run. Each method throws a {@link UserError} for a bad value. */
final class WorkloadOptions {
  private static final int MAX_THREADS = 1000;
  private static final Pattern TIME = Pattern.compile("(\\d{1,5}(?:\\.\\d{1,3})?)(ms|s|m|h|)");

  @Option(
      names = "--workload",
      required = true,
      paramLabel = "NAME",
      description = "blindw-w, blindw-rw, blindw-rw+, smallbank, tpcc, ycsb-a or upserts.")
  String name = "";

  @Option(
      names = "--level",
      completionCandidates = Names.Levels.class,
      paramLabel = "LEVEL",
      description =
          "Run at this level, such as read-committed or repeatable-read. Default: serializable.")
  String level = "serializable";

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "How long to run after loading, such as 30s, 5m or 2h. Default: 10s.")
  String duration = "10s";

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Clients, each with a connection. Default: 8.")
  int threads = 8;

  @Option(
      names = "--scale",
      paramLabel = "N",
      description = "Multiplies the rows. Default: 1, or 2 warehouses for tpcc.")
  @Nullable Integer scale;

  @Option(
      names = "--skew",
      paramLabel = "S",
      description =
          "The Zipf exponent for keys, from 0 (uniform) to 5. Default: 0.99 for ycsb-a, 0.8 for"
              + " smallbank, 0 for blindw.")
  @Nullable Double skew;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Fixes the rows and each client's choices. Default: random, and reported.")
  long seed = ThreadLocalRandom.current().nextInt(1_000_000);

  Workload workload() {
    try {
      return Workload.named(name, scale, skew);
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  IsolationLevel level() {
    return ContractOptions.parseLevel(level);
  }

  int threads() {
    if (threads < 1 || threads > MAX_THREADS) {
      throw new UserError("--threads must be from 1 to " + MAX_THREADS + ", not " + threads);
    }
    return threads;
  }

  Duration duration() {
    Matcher time = TIME.matcher(duration);
    if (!time.matches() || Double.parseDouble(time.group(1)) == 0) {
      throw new UserError("--duration must be a time such as 30s, 5m or 2h, not " + duration);
    }
    long unit =
        switch (time.group(2)) {
          case "ms" -> 1;
          case "m" -> 60_000;
          case "h" -> 3_600_000;
          default -> 1000;
        };
    return Duration.ofMillis(Math.round(Double.parseDouble(time.group(1)) * unit));
  }
}
