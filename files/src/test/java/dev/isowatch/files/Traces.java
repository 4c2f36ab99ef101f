package dev.isowatch.files;

import dev.isowatch.trace.Operation;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Makes and reads traces for tests. */
public final class Traces {
  public static final Path WRITE_SKEW = Path.of("../examples/write-skew.jsonl");

  private Traces() {}

  /** A line of JSON. In {@code more}, single quotes stand for double ones. */
  public static String line(String transaction, int index, String type, long start, String more) {
    return ("{'threadID':'%s','transactionID':'%s','operationID':'%s,%d','operationTraceType':'%s',"
            + "'startTimestamp':%d,'finishTimestamp':%d%s}\n")
        .formatted(
            transaction,
            transaction,
            transaction,
            index,
            type,
            start,
            start,
            more.isEmpty() ? "" : "," + more)
        .replace('\'', '"');
  }

  static TraceInput input(long heapBytes, InputStream stdin, Path... paths) {
    return new TraceInput(List.of(paths), stdin, new PrintWriter(new StringWriter()), heapBytes);
  }

  static TraceInput input(Path... paths) {
    return input(256 << 20, InputStream.nullInputStream(), paths);
  }

  static List<Operation> read(TraceInput input) {
    List<Operation> operations = new ArrayList<>();
    while (!input.tryRead(operations::add)) {
      operations.clear();
    }
    return operations;
  }

  public static List<Operation> read(Path... paths) {
    try (TraceInput input = input(paths)) {
      return read(input);
    }
  }

  public static void write(List<Operation> operations, Path file) {
    try (TraceOutput output = new TraceOutput(file)) {
      operations.forEach(output);
      output.commit();
    }
  }
}
