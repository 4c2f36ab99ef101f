package dev.isowatch.tracer;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.JsonTraceWriter;
import dev.isowatch.trace.OpenRecordings;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.TraceFileWriter;
import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.Flushable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.zip.GZIPOutputStream;

/**
 * Writes a new trace file, in the format that its name calls for, and flushes at each watermark.
 */
final class FileSink implements Sink {
  private interface Encoder {
    void write(Operation operation) throws IOException;
  }

  /** Refuses what would make the whole file unreadable. */
  private final Splitter validator = new Splitter(1, ShardRules.hash(1), Map.of(), batch -> {});

  private final Encoder encoder;
  private final Flushable flushable;
  private final Closeable closeable;
  private final String recorder;
  private boolean dirty = true;
  private boolean begun;
  private long lastStart;

  /** Throws {@link IllegalArgumentException} with a message for users. */
  FileSink(Path file, String recorder) {
    this.recorder = recorder;
    String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
    if (!name.matches(".*\\.(trace|jsonl)(\\.gz)?")) {
      throw new IllegalArgumentException(
          "isowatch.file is " + file + "; end the name with .trace, .jsonl or .jsonl.gz");
    }
    try {
      Path folder = file.toAbsolutePath().getParent();
      if (!Files.exists(folder)) {
        Files.createDirectories(folder);
      }
      // Not a channel, which an interrupt would close.
      OutputStream out = new FileOutputStream(Files.createFile(file).toFile());
      if (name.endsWith(".gz")) {
        out = new GZIPOutputStream(out, 64 << 10, true);
      }
      if (name.endsWith(".trace") || name.endsWith(".trace.gz")) {
        TraceFileWriter writer = new TraceFileWriter(out);
        encoder = writer::write;
        flushable = writer;
        closeable = writer;
      } else {
        JsonTraceWriter writer = new JsonTraceWriter(out);
        encoder = writer::write;
        flushable = writer;
        closeable = writer;
      }
    } catch (FileAlreadyExistsException e) {
      throw new IllegalArgumentException(
          "isowatch.file "
              + file
              + " exists. Remove it, or put {id} in the name for a new file each time",
          e);
    } catch (IOException e) {
      throw Settings.cannot("create isowatch.file", file, e);
    }
  }

  @Override
  public void announce(Clock clock) {}

  @Override
  @SuppressWarnings("deprecation")
  public void accept(Operation operation) {
    validator.accept(operation);
    dirty = true;
    try {
      if (!begun) {
        begun = true;
        encoder.write(OpenRecordings.beginning(recorder, operation.start()));
      }
      encoder.write(operation);
      lastStart = operation.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void advance(long watermark) throws IOException {
    if (dirty) {
      dirty = false;
      flushable.flush();
    }
  }

  @Override
  @SuppressWarnings("deprecation")
  public void finish() throws IOException {
    if (begun) {
      encoder.write(OpenRecordings.ending(recorder, lastStart));
    }
    closeable.close();
  }

  @Override
  public void close() {
    try {
      closeable.close();
    } catch (IOException e) {
      // The failure that led here has been reported.
    }
  }
}
