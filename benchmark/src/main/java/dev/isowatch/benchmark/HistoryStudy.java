package dev.isowatch.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * Times the check of a Jepsen history beside only parsing it, at two lengths, as whole processes.
 */
final class HistoryStudy {
  private static final String HEAP = "-Xmx512m";
  private static final int RUNS = 3;

  private HistoryStudy() {}

  static void run(Bench bench) throws IOException, InterruptedException {
    Path log = bench.results.resolve("histories.log");
    Path file = bench.scratch.resolve("history.edn");
    ProcessBuilder parse =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            HEAP,
            "-XX:+UseParallelGC",
            "-cp",
            System.getProperty("java.class.path"),
            HistoryFloor.class.getName(),
            file.toString());
    ProcessBuilder check =
        new ProcessBuilder(
            bench.checkout.resolve("isowatch").toString(),
            "check",
            file.toString(),
            "--model",
            "strict-serializable");
    check.environment().put("JAVA_OPTS", HEAP);
    AppendHistory.write(100, file);
    Timed.median(1, check, 0, log); // The launcher's first run may build.

    Table table =
        new Table(
            "A list-append history, as strict serializable",
            "Transactions",
            "File MB",
            "Clock",
            "Seconds to parse",
            "Seconds to check",
            "Times the parsing",
            "Times the shorter",
            "Resident MB");
    int shorter = bench.count(1_000_000);
    Timed first = null;
    for (int transactions : List.of(shorter, 10 * shorter)) {
      AppendHistory.write(transactions, file);
      List<Timed> times = Timed.medians(first == null ? RUNS : 1, List.of(parse, check), 0, log);
      Timed checked = times.get(1);
      first = first == null ? checked : first;
      for (String clock : List.of("wall", "CPU")) {
        ToDoubleFunction<Timed> seconds = clock.equals("wall") ? Timed::seconds : Timed::cpuSeconds;
        double parsing = seconds.applyAsDouble(times.get(0));
        double checking = seconds.applyAsDouble(checked);
        table.add(
            transactions,
            Files.size(file) / 1_000_000,
            clock,
            parsing,
            checking,
            checking / parsing,
            checking / seconds.applyAsDouble(first),
            checked.megabytes());
      }
    }
    bench.publish("histories", table);
  }
}
