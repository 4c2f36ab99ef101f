package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.HistoryVerifier.TooLargeException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Hands out chunks of one temporary file, mapped into memory. The operating system keeps the pages
 * in use, and writes the others to disk. The file is made when the first chunk is asked for.
 */
final class Spill implements AutoCloseable {
  static final int CHUNK_SHIFT = 18;
  static final int CHUNK_INTS = 1 << CHUNK_SHIFT;

  private static final int CHUNK_BYTES = CHUNK_INTS * Integer.BYTES;
  private static final int CHUNKS_PER_MAPPING = 16;

  private final Path directory;
  private final Deque<IntBuffer> fresh = new ArrayDeque<>();
  private final Deque<IntBuffer> returned = new ArrayDeque<>();
  private @Nullable FileChannel file;
  private ByteBuffer zeros = ByteBuffer.allocate(0);
  private long sizeBytes;

  Spill(Path directory) {
    this.directory = directory;
  }

  /** A chunk full of zeros. */
  IntBuffer take() {
    if (!returned.isEmpty()) {
      IntBuffer chunk = returned.pop();
      return chunk.put(0, zeros.clear().asIntBuffer(), 0, CHUNK_INTS);
    }
    if (fresh.isEmpty()) {
      try {
        grow();
      } catch (IOException e) {
        throw new TooLargeException(
            "the history needs "
                + (sizeBytes == 0 ? "" : "more than " + (sizeBytes >> 20) + " MB of ")
                + "temporary space, and "
                + directory
                + " cannot give it ("
                + (e instanceof NoSuchFileException
                    ? "no such directory"
                    : e instanceof AccessDeniedException ? "permission denied" : e.getMessage())
                + "); make room, or name another directory with -Djava.io.tmpdir in JAVA_OPTS",
            e);
      }
    }
    return fresh.remove();
  }

  void giveBack(IntBuffer chunk) {
    returned.push(chunk);
  }

  private void grow() throws IOException {
    if (file == null) {
      file =
          FileChannel.open(
              Files.createTempFile(directory, "isowatch-history", ".spill"),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
      zeros = ByteBuffer.allocateDirect(CHUNK_BYTES).order(ByteOrder.nativeOrder());
    }
    // A full disk shows here as an exception. A store into a mapped hole would be a crash.
    long end = sizeBytes + (long) CHUNKS_PER_MAPPING * CHUNK_BYTES;
    for (long at = sizeBytes; at < end; ) {
      at += file.write(zeros.clear().limit((int) Math.min(CHUNK_BYTES, end - at)), at);
    }
    ByteBuffer mapped = file.map(FileChannel.MapMode.READ_WRITE, sizeBytes, end - sizeBytes);
    for (int i = 0; i < CHUNKS_PER_MAPPING; i++) {
      fresh.add(
          mapped.slice(i * CHUNK_BYTES, CHUNK_BYTES).order(ByteOrder.nativeOrder()).asIntBuffer());
    }
    sizeBytes = end;
  }

  /** Frees the disk. No chunk may be touched afterwards. */
  @Override
  public void close() {
    try (FileChannel open = file) {
      if (open != null) {
        open.truncate(0); // The mappings would hold the space until they are collected.
      }
    } catch (IOException ignored) {
      // Windows cannot truncate a mapped file, and deletes it once the mappings are gone.
    }
    file = null;
  }
}
