package dev.isowatch.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A whole process, from start to exit.
 *
 * @param cpuSeconds of all its threads, as last seen before it ended
 * @param megabytes its greatest resident size; 0 where there is no /proc to ask
 */
record Timed(double seconds, double cpuSeconds, long megabytes) {
  private static final Pattern PEAK = Pattern.compile("VmHWM:\\s*(\\d+) kB");

  /** The median of some runs, by time. Each must exit with the code given. */
  static Timed median(int runs, ProcessBuilder command, int exitCode, Path log)
      throws IOException, InterruptedException {
    return medians(runs, List.of(command), exitCode, log).get(0);
  }

  /** The same for several commands. They take turns, so that a slow minute slows them all. */
  static List<Timed> medians(int runs, List<ProcessBuilder> commands, int exitCode, Path log)
      throws IOException, InterruptedException {
    Timed[][] all = new Timed[commands.size()][runs];
    for (int run = 0; run < runs; run++) {
      for (int command = 0; command < all.length; command++) {
        all[command][run] = once(commands.get(command), exitCode, log);
      }
    }
    return Arrays.stream(all)
        .map(
            times ->
                Arrays.stream(times)
                    .sorted(Comparator.comparingDouble(Timed::seconds))
                    .toList()
                    .get(runs / 2))
        .toList();
  }

  private static Timed once(ProcessBuilder command, int exitCode, Path log)
      throws IOException, InterruptedException {
    long begun = System.nanoTime();
    Process process = command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    long peak = 0;
    Duration cpu = Duration.ZERO;
    while (!process.waitFor(25, TimeUnit.MILLISECONDS)) {
      cpu = process.info().totalCpuDuration().orElse(cpu);
      peak = Math.max(peak, peakKilobytes(process.pid()));
    }
    double seconds = Bench.secondsSince(begun);
    if (process.exitValue() != exitCode) {
      throw new IOException(
          command.command() + " exited with " + process.exitValue() + "; see " + log);
    }
    return new Timed(seconds, cpu.toMillis() / 1e3, peak / 1000);
  }

  private static long peakKilobytes(long pid) {
    try {
      Matcher peak = PEAK.matcher(Files.readString(Path.of("/proc/" + pid + "/status")));
      return peak.find() ? Long.parseLong(peak.group(1)) : 0;
    } catch (IOException gone) {
      return 0;
    }
  }
}
