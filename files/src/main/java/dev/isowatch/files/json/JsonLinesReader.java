package dev.isowatch.files.json;

import dev.isowatch.console.Failures;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.ParserPool;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a JSON trace that has an operation on each line, which lets several threads parse one file.
 *
 * <p>At the first thing that is not so, {@link JsonTraceReader} takes over: it reads the file again
 * up to there, and then goes on, or says what is wrong. So this reader has no errors of its own.
 */
public final class JsonLinesReader implements OperationReader {
  private static final int SMALL_CHUNK_BYTES = 32 << 10;
  private static final int LARGE_CHUNK_BYTES = 256 << 10;
  private static final int OPERATIONS_AT_ONCE = 12;

  /** {@code task} parses the whole chunk; it is null if no helper was asked. */
  private record Parsing(LineChunk chunk, @Nullable FutureTask<LineChunk> task) {}

  private final TraceFile file;
  private final FileContent content;
  private final ParsersByThread parsers;
  private final Consumer<String> warnings;
  private final ParserPool helpers;
  private final int ahead;
  private final int chunkBytes;
  private final Deque<byte[]> free = new ArrayDeque<>();
  private final Deque<Parsing> parsing = new ArrayDeque<>();
  private @Nullable Parsing current;
  private byte[] partialLine = {};
  private boolean exhausted;
  private boolean irregular;

  private List<Operation> operations = List.of();
  private StringBuilder outline = new StringBuilder();
  private int nextOperation;
  private int nextMark;
  private long count;
  private long line = 1;
  private long position = 1;
  private boolean inArray;
  private boolean afterOperation;
  private @Nullable JsonTraceReader general;

  /** Up to {@code ahead} chunks go to the helpers while the caller's thread parses another. */
  public JsonLinesReader(
      TraceFile file,
      FileContent content,
      ParsersByThread parsers,
      Consumer<String> warnings,
      ParserPool helpers,
      int ahead) {
    this.file = file;
    this.content = content;
    this.parsers = parsers;
    this.warnings = warnings;
    this.helpers = helpers;
    this.ahead = ahead;
    this.chunkBytes = ahead == 0 ? SMALL_CHUNK_BYTES : LARGE_CHUNK_BYTES;
  }

  @Override
  public @Nullable Operation next() {
    while (general == null) {
      if (nextMark == outline.length() && !takeOperations()) {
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

  private boolean takeOperations() {
    Parsing from = current != null && !current.chunk().isParsed() ? current : takeChunk();
    if (from == null) {
      return false;
    }
    LineChunk chunk = from.chunk();
    if (from.task() == null) {
      chunk.parse(OPERATIONS_AT_ONCE, parsers.own());
    } else {
      from.task().run(); // It does nothing if a helper has begun it.
      ParserPool.await(from.task(), file);
    }
    operations = chunk.operations;
    outline = chunk.outline;
    nextOperation = 0;
    nextMark = 0;
    return true;
  }

  private @Nullable Parsing takeChunk() {
    if (current != null) {
      free.push(current.chunk().bytes);
    }
    int wanted = helpers.wanted() ? ahead : 0;
    while (!exhausted && parsing.size() <= wanted) {
      readChunk();
    }
    current = parsing.poll();
    return current;
  }

  private void readChunk() {
    byte[] bytes = free.isEmpty() ? new byte[chunkBytes + 1 + Bytes.PADDING] : free.pop();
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
    LineChunk chunk = new LineChunk(bytes, end);
    FutureTask<LineChunk> task = null;
    if (!parsing.isEmpty()) {
      task = new FutureTask<>(() -> chunk.parse(Integer.MAX_VALUE, parsers.own()));
      helpers.pool.execute(task);
    }
    parsing.add(new Parsing(chunk, task));
  }

  private void handOver() {
    close();
    current = null;
    parsing.clear();
    free.clear();
    try {
      general = new JsonTraceReader(file, FileContent.open(file), parsers.columns, warnings);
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
