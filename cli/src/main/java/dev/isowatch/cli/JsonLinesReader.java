package dev.isowatch.cli;

import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a JSON trace that has an operation on each line, which lets several threads parse one file.
 *
 * <p>At the first thing that is not so, {@link JsonTraceReader} takes over: it reads the file again
 * up to there, and then goes on, or says what is wrong. So this reader has no errors of its own.
 */
final class JsonLinesReader implements OperationReader {
  private static final int SMALL_CHUNK_BYTES = 32 << 10;
  private static final int LARGE_CHUNK_BYTES = 256 << 10;

  /** A buffer and a parser, which one chunk uses at a time. */
  private final class Slot {
    final byte[] bytes = new byte[chunkBytes + 1 + Bytes.PADDING];
    final PlainOperationParser parser = new PlainOperationParser(columns);
    final OperationParser general = new OperationParser(columns);
  }

  private record Parsing(Slot slot, FutureTask<LineChunk> task) {}

  private final TraceFile file;
  private final FileContent content;
  private final SharedColumns columns;
  private final Consumer<String> warnings;
  private final Executor helpers;
  private final int ahead;
  private final int chunkBytes;
  private final Deque<Slot> free = new ArrayDeque<>();
  private final Deque<Parsing> parsing = new ArrayDeque<>();
  private byte[] partialLine = {};
  private boolean exhausted;
  private boolean irregular;

  private List<Operation> operations = List.of();
  private CharSequence outline = "";
  private int nextOperation;
  private int nextMark;
  private long count;
  private long line = 1;
  private long position = 1;
  private boolean inArray;
  private boolean afterOperation;
  private @Nullable JsonTraceReader general;

  /** Up to {@code ahead} chunks go to the helpers while the caller's thread parses another. */
  JsonLinesReader(
      TraceFile file,
      FileContent content,
      SharedColumns columns,
      Consumer<String> warnings,
      Executor helpers,
      int ahead) {
    this.file = file;
    this.content = content;
    this.columns = columns;
    this.warnings = warnings;
    this.helpers = helpers;
    this.ahead = ahead;
    this.chunkBytes = ahead == 0 ? SMALL_CHUNK_BYTES : LARGE_CHUNK_BYTES;
  }

  @Override
  public @Nullable Operation next() {
    while (general == null) {
      if (nextMark == outline.length() && !takeChunk()) {
        if (!irregular && !inArray && !content.truncated()) {
          return null;
        }
        handOver();
      } else if (nextMark < outline.length()) {
        char mark = outline.charAt(nextMark++);
        if (!admits(mark)) {
          handOver();
        } else if (mark == LineChunk.OPERATION) {
          position = line;
          return Draft.numbered(operations.get(nextOperation++), ++count);
        }
      }
    }
    return general.next();
  }

  private boolean admits(char mark) {
    if (mark == '\n') {
      line++;
      return true;
    }
    boolean admitted =
        switch (mark) {
          case LineChunk.OPERATION -> !(inArray && afterOperation);
          case ',' -> afterOperation;
          case '[' -> !inArray;
          case ']' -> inArray;
          default -> false;
        };
    inArray = mark == '[' || (inArray && mark != ']');
    afterOperation = mark == LineChunk.OPERATION;
    return admitted;
  }

  private boolean takeChunk() {
    while (!exhausted && parsing.size() <= ahead) {
      readChunk();
    }
    Parsing first = parsing.poll();
    if (first == null) {
      return false;
    }
    first.task().run(); // It does nothing if a helper has begun it.
    LineChunk chunk = ReadAhead.await(first.task(), file);
    free.push(first.slot());
    operations = chunk.operations;
    outline = chunk.outline;
    nextOperation = 0;
    nextMark = 0;
    return true;
  }

  private void readChunk() {
    Slot slot = free.isEmpty() ? new Slot() : free.pop();
    byte[] bytes = slot.bytes;
    System.arraycopy(partialLine, 0, bytes, 0, partialLine.length);
    int length;
    try {
      length =
          partialLine.length
              + content.readNBytes(bytes, partialLine.length, chunkBytes - partialLine.length);
    } catch (IOException e) {
      exhausted = true;
      irregular = true;
      return;
    }
    exhausted = length < chunkBytes;
    if (exhausted) {
      bytes[length++] = '\n';
    }
    int end = length;
    while (end > 0 && bytes[end - 1] != '\n') {
      end--;
    }
    irregular = end == 0; // A line that is longer than a chunk.
    exhausted |= irregular;
    partialLine = Arrays.copyOfRange(bytes, end, length);
    int whole = end;
    FutureTask<LineChunk> task =
        new FutureTask<>(() -> new LineChunk(bytes, whole, slot.parser, slot.general));
    if (!parsing.isEmpty()) {
      helpers.execute(task);
    }
    parsing.add(new Parsing(slot, task));
  }

  private void handOver() {
    close();
    parsing.clear();
    free.clear();
    try {
      general = new JsonTraceReader(file, FileContent.open(file), columns, warnings);
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
    for (long skipped = 0; skipped < count; skipped++) {
      general.next();
    }
  }

  @Override
  public long position() {
    return general == null ? position : general.position();
  }

  @Override
  public boolean cutShort() {
    return general != null && general.cutShort();
  }

  @Override
  public long heapBytes() {
    return 4L * chunkBytes * (ahead + 1);
  }

  @Override
  public void close() {
    try {
      content.close();
    } catch (IOException e) {
      throw Failures.cannot("close " + file.name(), e);
    }
    if (general != null) {
      general.close();
    }
  }
}
