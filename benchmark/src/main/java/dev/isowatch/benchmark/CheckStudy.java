package dev.isowatch.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Times {@code isowatch check} as whole processes, beside the floor and a peer. */
final class CheckStudy {
  private static final int RUNS = 3;

  private final Bench bench;
  private final Table table =
      new Table("Whole processes", "What", "Seconds", "Times the floor", "Resident MB");
  private double floor;

  CheckStudy(Bench bench) {
    this.bench = bench;
  }

  void run(@Nullable Path trace, @Nullable String peer) throws IOException, InterruptedException {
    // It comes first, since the launcher's first run may build.
    Timed tiny = time(9, check(bench.checkout.resolve("examples/write-skew.jsonl"), ""), 1);
    if (trace != null) {
      Path binary = bench.scratch.resolve("given.trace");
      time(1, isowatch("convert", trace.toString(), "--out", binary.toString()), 0);
      compare("given trace", trace, binary);
    }
    Shape shape = Shape.blindW(bench.count(1_000_000));
    Path folder = bench.scratch.resolve("threads");
    Path binary = bench.scratch.resolve("one.trace");
    HistoryFiles.writeByThread(shape, folder);
    HistoryFiles.write(shape, binary);
    compare(Table.cell(shape.transactions()), folder, binary);
    Path single = bench.scratch.resolve("one.jsonl");
    HistoryFiles.write(shape, single);
    add(
        Table.cell(shape.transactions()) + ": one JSON file",
        time(1, check(single, "-Xmx256m"), 0));
    Files.delete(single);
    if (peer != null) {
      Path history = bench.scratch.resolve("history.json");
      HistoryFiles.writeCommits(shape, history);
      ProcessBuilder command = new ProcessBuilder("sh", "-c", "exec " + peer);
      command
          .environment()
          .putAll(Map.of("TRACE", folder.toString(), "HISTORY", history.toString()));
      add(
          Table.cell(shape.transactions()) + ": the peer",
          Timed.median(RUNS, command, 0, bench.results.resolve("peer.log")));
    }
    HistoryFiles.write(Shape.blindW(10 * shape.transactions()), binary);
    Timed tenfold = time(1, check(binary, "-Xmx256m"), 0);
    table.add(
        Table.cell(10 * shape.transactions()) + ": binary",
        tenfold.seconds(),
        "",
        tenfold.megabytes());
    table.add("a tiny file", tiny.seconds(), "", tiny.megabytes());
    bench.publish("check", table, "seconds", 1);
  }

  private void compare(String name, Path folder, Path binary)
      throws IOException, InterruptedException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    ProcessBuilder tokenizing =
        new ProcessBuilder(
            java,
            "-XX:+UseParallelGC",
            "-cp",
            System.getProperty("java.class.path"),
            Floor.class.getName(),
            folder.toString());
    List<Timed> times =
        Timed.medians(
            RUNS,
            List.of(tokenizing, check(folder, "-Xmx256m"), check(binary, "-Xmx256m")),
            0,
            bench.results.resolve("check.log"));
    floor = times.get(0).seconds();
    add(name + ": the floor", times.get(0));
    add(name + ": JSON", times.get(1));
    add(name + ": binary", times.get(2));
  }

  private void add(String what, Timed timed) {
    table.add(what, timed.seconds(), timed.seconds() / floor, timed.megabytes());
  }

  private Timed time(int runs, ProcessBuilder command, int exitCode)
      throws IOException, InterruptedException {
    return Timed.median(runs, command, exitCode, bench.results.resolve("check.log"));
  }

  private ProcessBuilder check(Path trace, String javaOptions) {
    ProcessBuilder command =
        isowatch("check", trace.toString(), "--db", "postgresql", "--level", "serializable");
    command.environment().put("JAVA_OPTS", javaOptions);
    return command;
  }

  private ProcessBuilder isowatch(String... arguments) {
    List<String> command = new ArrayList<>(List.of(bench.checkout.resolve("isowatch").toString()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command);
  }
}
