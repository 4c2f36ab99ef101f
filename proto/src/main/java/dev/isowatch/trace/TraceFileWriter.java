package dev.isowatch.trace;

import dev.isowatch.proto.TraceBlock;
import java.io.Closeable;
import java.io.Flushable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apiguardian.api.API;

/** Writes a binary {@code .trace} file, as docs/trace-format.md lays it out. Not thread-safe. */
@API(status = API.Status.STABLE)
public final class TraceFileWriter implements Closeable, Flushable {
  /** The first eight bytes: 0x89, "ISOWTR" and a line feed. No JSON or gzip file starts so. */
  static final long MAGIC = 0x8949534F5754520AL;

  static final int VERSION = 1;
  static final int HEADER_BYTES = Long.BYTES + Integer.BYTES;

  /** A block's length, then its complement: a damaged length is seen before it is acted on. */
  static final int FRAME_BYTES = 2 * Integer.BYTES;

  private static final int BLOCK_OPERATIONS = 1024;
  private static final int BLOCK_BYTES = 256 * 1024;

  private final OutputStream out;
  private BlockWriter block = new BlockWriter(BLOCK_OPERATIONS);
  private boolean begun;
  private boolean closed;

  /** Writes to a stream, which needs no buffer, and which {@link #close} closes. */
  public TraceFileWriter(OutputStream out) {
    this.out = out;
  }

  /** Creates or replaces a file. */
  public TraceFileWriter(Path file) throws IOException {
    this(Files.newOutputStream(file));
  }

  public void write(Operation operation) throws IOException {
    if (closed) {
      throw new IOException("the trace file is closed");
    }
    block.add(operation);
    if (block.count() >= BLOCK_OPERATIONS || block.bytes() >= BLOCK_BYTES) {
      writeBlock();
    }
  }

  /** Hands on all that was written. The file is then complete as it stands. */
  @Override
  public void flush() throws IOException {
    writeBlock();
    out.flush();
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      try (out) {
        flush();
      }
    }
  }

  private void writeBlock() throws IOException {
    if (!begun) {
      begun = true;
      out.write(ByteBuffer.allocate(HEADER_BYTES).putLong(MAGIC).putInt(VERSION).array());
    }
    if (block.count() > 0) {
      byte[] bytes = block.toBytes(TraceBlock.Content.OPERATIONS_VALUE);
      block = new BlockWriter(BLOCK_OPERATIONS);
      // One write, so that a process that is killed seldom leaves half a block.
      out.write(
          ByteBuffer.allocate(FRAME_BYTES + bytes.length)
              .putInt(bytes.length)
              .putInt(~bytes.length)
              .put(bytes)
              .array());
    }
  }
}
