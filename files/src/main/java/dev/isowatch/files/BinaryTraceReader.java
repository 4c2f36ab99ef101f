package dev.isowatch.files;

import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.TraceFileReader;
import dev.isowatch.trace.TraceFormatException;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads a binary trace. A last block that is cut short is left out, with a warning. */
final class BinaryTraceReader implements OperationReader {
  private static final long BLOCK_HEAP_BYTES = 2 << 20;

  private final TraceFile file;
  private final FileContent content;
  private final Consumer<String> warnings;
  private final TraceFileReader reader;
  private boolean cutShort;

  BinaryTraceReader(TraceFile file, FileContent content, Consumer<String> warnings) {
    this.file = file;
    this.content = content;
    this.warnings = warnings;
    this.reader = new TraceFileReader(content);
  }

  @Override
  public @Nullable Operation next() {
    try {
      Operation operation = cutShort ? null : reader.next();
      return operation == null && content.truncated() ? endEarly() : operation;
    } catch (TraceFormatException e) {
      if (content.ended()) {
        return endEarly();
      }
      throw new UserError(file.name() + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
  }

  private @Nullable Operation endEarly() {
    cutShort = true;
    warnings.accept(OperationReader.cutShortWarning(file.place(position() - 1)));
    return null;
  }

  @Override
  public long position() {
    return -reader.count();
  }

  @Override
  public boolean cutShort() {
    return cutShort;
  }

  @Override
  public long heapBytes() {
    return Math.min(BLOCK_HEAP_BYTES, (32 << 10) + 50 * file.bytes());
  }

  @Override
  public void close() {
    try {
      reader.close();
    } catch (IOException e) {
      throw Failures.cannot("close " + file.name(), e);
    }
  }
}
