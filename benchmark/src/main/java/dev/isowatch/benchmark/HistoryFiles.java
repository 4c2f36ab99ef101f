package dev.isowatch.benchmark;

import dev.isowatch.files.TraceOutput;
import dev.isowatch.trace.Row;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.StringJoiner;

/** Writes a generated history in the forms that checkers read. */
final class HistoryFiles {
  private HistoryFiles() {}

  /** One file, binary if its name ends in {@code .trace}. Returns how many operations it has. */
  static long write(Shape shape, Path file) {
    try (TraceOutput output = new TraceOutput(file)) {
      History.generate(shape, output);
      return output.commit();
    }
  }

  /** A file of JSON for each thread. */
  static void writeByThread(Shape shape, Path folder) throws IOException {
    Files.createDirectories(folder);
    Map<String, TraceOutput> outputs = new HashMap<>();
    try {
      History.generate(
          shape,
          operation ->
              outputs
                  .computeIfAbsent(
                      operation.thread(),
                      thread -> new TraceOutput(folder.resolve(thread + ".jsonl")))
                  .accept(operation));
      outputs.values().forEach(TraceOutput::commit);
    } finally {
      outputs.values().forEach(TraceOutput::close);
    }
  }

  /** The committed transactions with the store's own timestamps, in the JSON that Chronos reads. */
  static void writeCommits(Shape shape, Path file) throws IOException {
    try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(file))) {
      String[] separator = {"["};
      History.generate(
          shape,
          operation -> {},
          commit -> {
            out.println(separator[0] + json(commit));
            separator[0] = ",";
          });
      out.println("]");
      if (out.checkError()) {
        throw new IOException("cannot write " + file);
      }
    }
  }

  private static String json(History.Commit commit) {
    StringJoiner rows = new StringJoiner(",", "[", "]");
    for (Row row : commit.rows()) {
      rows.add(
          "{\"t\":\""
              + (commit.writes() ? 'w' : 'r')
              + "\",\"k\":"
              + row.key()
              + ",\"v\":"
              + row.value(0)
              + "}");
    }
    return "{\"tid\":\""
        + commit.name()
        + "\",\"sid\":\""
        + commit.session()
        + "\",\"sts\":{\"p\":"
        + commit.snapshot()
        + ",\"l\":0},\"cts\":{\"p\":"
        + commit.time()
        + ",\"l\":1},\"ops\":"
        + rows
        + "}";
  }
}
