package dev.isowatch.cli;

import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads one file's operations in the order in which they stand. Fails with a {@link UserError}. */
interface OperationReader extends AutoCloseable {
  /** The next operation, or null at the end. */
  @Nullable Operation next();

  /** Where the last operation stands, for {@link TraceFile#place}. */
  long position();

  /** Whether the file turned out to stop early. It has then been warned of. */
  boolean cutShort();

  /** Roughly how much heap it needs while it is open. */
  long heapBytes();

  @Override
  void close();

  /**
   * Opens a file with the reader that its content calls for, which may keep so many helpers busy.
   */
  static OperationReader open(
      TraceFile file,
      SharedColumns columns,
      Consumer<String> warnings,
      Helpers helpers,
      int ahead) {
    try {
      FileContent content = FileContent.open(file);
      boolean opened = false;
      try {
        OperationReader reader =
            content.isBinaryTrace()
                ? new BinaryTraceReader(file, content, warnings)
                : new JsonLinesReader(file, content, columns, warnings, helpers, ahead);
        opened = true;
        return reader;
      } finally {
        if (!opened) {
          content.close();
        }
      }
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
  }

  /** The warning for a file that stops early. */
  static String cutShortWarning(String place) {
    return place + ": the file is cut short here; what came before was used";
  }
}
