package dev.isowatch.trace;

import static dev.isowatch.trace.internal.ColumnReader.damaged;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Reads what a {@link TraceFileWriter} wrote, a block at a time. Not thread-safe. */
@API(status = API.Status.STABLE)
public final class TraceFileReader implements Closeable {
  /** How many bytes {@link #hasMagic} needs. */
  public static final int MAGIC_BYTES = Long.BYTES;

  private final InputStream in;
  private byte[] buffer = new byte[4096];
  private List<Operation> block = List.of();
  private int inBlock;
  private long offset;
  private long count;

  /** Reads from a stream, which needs no buffer, and which {@link #close} closes. */
  public TraceFileReader(InputStream in) {
    this.in = in;
  }

  public TraceFileReader(Path file) throws IOException {
    this(Files.newInputStream(file));
  }

  /** Whether a file that starts with these bytes is a binary trace. */
  public static boolean hasMagic(byte[] head) {
    return head.length >= MAGIC_BYTES && ByteBuffer.wrap(head).getLong() == TraceFileWriter.MAGIC;
  }

  /**
   * The next operation, or null at the end.
   *
   * @throws TraceFormatException if the file is damaged, cut inside a block, or of a newer format
   */
  public @Nullable Operation next() throws IOException {
    while (inBlock == block.size()) {
      if (!readBlock()) {
        return null;
      }
    }
    count++;
    return block.get(inBlock++);
  }

  /** How many operations {@link #next} has returned. */
  public long count() {
    return count;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private void readHeader() throws IOException {
    byte[] header = in.readNBytes(TraceFileWriter.HEADER_BYTES);
    if (header.length < TraceFileWriter.HEADER_BYTES || !hasMagic(header)) {
      throw new TraceFormatException("not a binary isowatch trace: its header is missing");
    }
    int version = ByteBuffer.wrap(header).getInt(MAGIC_BYTES);
    if (version != TraceFileWriter.VERSION) {
      throw new TraceFormatException(
          "the trace file has format version "
              + Integer.toUnsignedString(version)
              + ", but this isowatch reads only version "
              + TraceFileWriter.VERSION
              + "; use a newer isowatch");
    }
    offset = header.length;
  }

  private boolean readBlock() throws IOException {
    if (offset == 0) {
      readHeader();
    }
    int got = in.readNBytes(buffer, 0, TraceFileWriter.FRAME_BYTES);
    if (got == 0) {
      return false;
    }
    int length = ByteBuffer.wrap(buffer).getInt();
    try {
      boolean framed = got == TraceFileWriter.FRAME_BYTES;
      if (framed && (length < 0 || ByteBuffer.wrap(buffer).getInt(Integer.BYTES) != ~length)) {
        throw damaged("its length does not match its check");
      }
      if (!framed || !fill(length)) {
        throw damaged("the file ends inside a block");
      }
      block = OperationCodec.decode(buffer, length);
    } catch (TraceFormatException e) {
      throw new TraceFormatException("block at byte " + offset + ": " + e.getMessage(), e);
    }
    inBlock = 0;
    offset += TraceFileWriter.FRAME_BYTES + (long) length;
    return true;
  }

  /** The length is not trusted, so the buffer grows only as bytes really arrive. */
  private boolean fill(int length) throws IOException {
    for (int have = 0; have < length; ) {
      if (have == buffer.length) {
        buffer = Arrays.copyOf(buffer, (int) Math.min(2L * have, length));
      }
      int got = in.read(buffer, have, Math.min(length, buffer.length) - have);
      if (got < 0) {
        return false;
      }
      have += got;
    }
    return true;
  }
}
