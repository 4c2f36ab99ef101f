package dev.isowatch.benchmark;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Profile;
import java.io.IOException;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** What a study works with: its sizes, a scratch folder, and the place for its results. */
final class Bench implements AutoCloseable {
  interface Round {
    void run() throws IOException;
  }

  /** The share of the time that a quiet compiler is at work. */
  private static final double QUIET = 0.15;

  static final Contract CONTRACT =
      Contract.of(Profile.named("postgresql"), IsolationLevel.SERIALIZABLE, null);

  final Path checkout;
  final Path results;
  final Path scratch;
  private final double size;

  Bench(Path checkout, Path results, double size) throws IOException {
    this.checkout = checkout;
    this.results = Files.createDirectories(results);
    this.size = size;
    this.scratch = Files.createTempDirectory("isowatch-benchmark");
  }

  int count(int usual) {
    return (int) Math.max(1, usual * size);
  }

  Duration seconds(int usual) {
    return Duration.ofMillis(count(1000 * usual));
  }

  /** Prints a table, and keeps it as {@code name.md}. */
  void publish(String name, Table table) throws IOException {
    System.out.println(table);
    Files.writeString(results.resolve(name + ".md"), table.toString());
  }

  /** The same, with a plot of some columns against the first as {@code name.png}. */
  void publish(String name, Table table, String unit, int... columns) throws IOException {
    publish(name, table);
    Plot.draw(table, unit, columns, results.resolve(name + ".png"));
  }

  /**
   * Repeats a round until the compiler has gone quiet, as it has in a service that runs for days.
   * On saturated cores that takes minutes, so it gives up after so many rounds.
   */
  static void warmUp(int mostRounds, Round round) throws IOException {
    CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    for (int i = 0; i < mostRounds; i++) {
      long compiledMillis = compiler.getTotalCompilationTime();
      long begun = System.nanoTime();
      round.run();
      if ((compiler.getTotalCompilationTime() - compiledMillis) / 1e3
          < QUIET * secondsSince(begun)) {
        return;
      }
    }
  }

  static double secondsSince(long nanoTime) {
    return (System.nanoTime() - nanoTime) / 1e9;
  }

  /** The least value that so great a share of the values does not exceed. */
  static double quantile(List<Double> values, double share) {
    return values.stream().sorted().toList().get((int) Math.ceil(share * values.size()) - 1);
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> paths = Files.walk(scratch)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
