package dev.isowatch.files;

import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import dev.isowatch.trace.JsonTraceWriter;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.TraceFileWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;

/**
 * Writes a trace in the format that its name calls for. The file appears whole on {@link #commit},
 * or not at all. Fails with a {@link UserError}.
 */
public final class TraceOutput implements Consumer<Operation>, AutoCloseable {
  private static final Pattern NAME = Pattern.compile(".*\\.(jsonl|trace)(\\.gz|\\.zst)?");

  private interface Encoder {
    void write(Operation operation) throws IOException;
  }

  private final Path file;
  private final Path partial;
  private final Encoder encoder;
  private final Closeable stream;
  private long count;

  public TraceOutput(Path file) {
    String name = checkName(file);
    this.file = file;
    // Beside the file, so that the rename is atomic; hidden, so that no reader takes it up.
    this.partial = file.resolveSibling(".isowatch-" + UUID.randomUUID() + ".partial");
    partial.toFile().deleteOnExit();
    try {
      OutputStream out =
          compress(name, Files.newOutputStream(partial, StandardOpenOption.CREATE_NEW));
      if (name.replaceFirst("\\.(gz|zst)$", "").endsWith(".trace")) {
        TraceFileWriter writer = new TraceFileWriter(out);
        encoder = writer::write;
        stream = writer;
      } else {
        JsonTraceWriter writer = new JsonTraceWriter(out);
        encoder = writer::write;
        stream = writer;
      }
    } catch (IOException e) {
      throw Failures.cannot("write " + file, e);
    }
  }

  /** Refuses a path that cannot become a trace, and returns its name in lower case. */
  public static String checkName(Path file) {
    String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
    if (!NAME.matcher(name).matches()) {
      throw new UserError(
          "cannot tell a format from the name "
              + file
              + "; end it with .jsonl, .jsonl.gz, .jsonl.zst or .trace");
    }
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new UserError("cannot write " + file + ": it is not a regular file");
    }
    return name;
  }

  private static OutputStream compress(String name, OutputStream out) throws IOException {
    if (name.endsWith(".gz")) {
      return new GZIPOutputStream(out, 64 << 10);
    }
    return name.endsWith(".zst") ? new ZstdOutputStreamNoFinalizer(out).setChecksum(true) : out;
  }

  @Override
  public void accept(Operation operation) {
    try {
      encoder.write(operation);
      count++;
    } catch (IOException e) {
      throw Failures.cannot("write " + file, e);
    }
  }

  /** Puts the file in place, and returns the number of operations in it. */
  public long commit() {
    try {
      stream.close();
      try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
        channel.force(true);
      }
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
      return count;
    } catch (IOException e) {
      throw Failures.cannot("write " + file, e);
    }
  }

  @Override
  public void close() {
    try {
      try {
        stream.close();
      } finally {
        Files.deleteIfExists(partial);
      }
    } catch (IOException e) {
      throw Failures.cannot("write " + file, e);
    }
  }
}
