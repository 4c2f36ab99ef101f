package dev.isowatch.benchmark;

import dev.isowatch.files.jepsen.JepsenHistory;
import dev.isowatch.files.source.TraceFile;
import java.io.IOException;
import java.nio.file.Path;

/** Only parses a Jepsen history, with the reader that {@code check} uses. */
public final class HistoryFloor {
  private HistoryFloor() {}

  public static void main(String[] args) throws IOException {
    JepsenHistory history =
        new JepsenHistory(
            TraceFile.of(args[0], Path.of(args[0])),
            Runtime.getRuntime().maxMemory(),
            System.err::println);
    long[] accesses = {0};
    while (!history.tryRead(transaction -> accesses[0] += transaction.accesses().size())) {
      accesses[0] = 0;
    }
    System.out.println(accesses[0] + " reads and writes");
  }
}
