package dev.isowatch.files.source;

import dev.isowatch.trace.Operation;
import org.jspecify.annotations.Nullable;

/** Reads one file's operations in the order in which they stand. Fails with a {@code UserError}. */
public interface OperationReader extends AutoCloseable {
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

  /** The warning for a file that stops early. */
  static String cutShortWarning(String place) {
    return place + ": the file is cut short here; what came before was used";
  }
}
