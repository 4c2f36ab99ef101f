package dev.isowatch.files;

import dev.isowatch.files.source.Footprint;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.ParserPool;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.partitioner.OperationSource;
import dev.isowatch.trace.OpenRecordings;
import dev.isowatch.trace.Operation;
import java.util.Arrays;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One file's operations: parsed a few at a time, or by {@link ParserPool} one chunk ahead.
 *
 * <p>A file has at most one task at a time, so tasks never wait, a few threads serve any number of
 * files, and memory is two chunks a file. An error is thrown only once the operations before it
 * have been taken, so what the user is told does not depend on timing.
 */
@SuppressWarnings("deprecation")
final class ReadAhead implements OperationSource {
  /** A chunk that is parsed in place is used while it is still in the nearest cache. */
  private static final int SMALL_CHUNK_BYTES = 4 << 10;

  private static final class Chunk {
    Operation[] operations = new Operation[16];
    long[] positions = new long[16];
    int size;
    boolean last;
    @Nullable RuntimeException failure;

    void add(Operation operation, long position) {
      if (size == operations.length) {
        operations = Arrays.copyOf(operations, size * 4);
        positions = Arrays.copyOf(positions, size * 4);
      }
      operations[size] = operation;
      positions[size++] = position;
    }
  }

  private final TraceFile file;
  private final OperationReader reader;
  private final ParserPool helpers;
  private final long chunkBytes;
  private final OpenRecordings recordings = new OpenRecordings();
  private @Nullable Future<Chunk> coming;
  private Chunk chunk = new Chunk();
  private int taken;
  private long position;

  private long latestStart = Long.MIN_VALUE;

  ReadAhead(TraceFile file, OperationReader reader, ParserPool helpers, long chunkBytes) {
    this.file = file;
    this.reader = reader;
    this.helpers = helpers;
    this.chunkBytes = chunkBytes;
  }

  private Chunk fill(long mostBytes) {
    Chunk filled = new Chunk();
    try {
      for (long bytes = 0; bytes < mostBytes; ) {
        Operation operation = reader.next();
        if (operation == null) {
          filled.last = true;
          break;
        }
        filled.add(operation, reader.position());
        bytes += Footprint.bytes(operation);
      }
    } catch (RuntimeException e) {
      filled.failure = e;
      filled.last = true;
    }
    return filled;
  }

  @Override
  public @Nullable Operation next() {
    while (taken == chunk.size) {
      if (chunk.failure != null) {
        throw chunk.failure;
      }
      if (chunk.last) {
        return null;
      }
      takeChunk();
    }
    position = chunk.positions[taken];
    Operation operation = chunk.operations[taken++];
    latestStart = Math.max(latestStart, operation.start());
    recordings.accept(operation);
    return operation;
  }

  private void takeChunk() {
    boolean ahead = helpers.wanted();
    chunk =
        coming != null
            ? ParserPool.await(coming, file)
            : fill(ahead ? chunkBytes : Math.min(chunkBytes, SMALL_CHUNK_BYTES));
    taken = 0;
    coming = ahead && !chunk.last ? helpers.pool.submit(() -> fill(chunkBytes)) : null;
  }

  /** Once all is read: the time from which the file's operations are lost, if it is cut short. */
  long cutAt() {
    return reader.cutShort() || recordings.any() ? latestStart : MissingTail.NEVER;
  }

  long position() {
    return position;
  }

  @Override
  public String place() {
    return file.place(position);
  }
}
