package dev.isowatch.files;

import dev.isowatch.console.Failures;
import dev.isowatch.files.json.JsonLinesReader;
import dev.isowatch.files.json.ParsersByThread;
import dev.isowatch.files.json.SharedColumns;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.ParserPool;
import dev.isowatch.files.source.TraceFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Files that are being read together, and the threads that parse them. */
final class OpenFiles implements AutoCloseable {
  private static final int MAX_FILES = 900;
  private static final int MAX_THREADS = 6;

  /** A smaller file is not worth sharing among threads. */
  private static final long SHARED_FILE_BYTES = 1 << 20;

  /** All that is read ahead is copied by every young collection, so more would be slower. */
  private static final long MAX_AHEAD_BYTES = 3 << 20;

  private static final long MAX_CHUNK_BYTES = 512 << 10;

  private final List<OperationReader> readers = new ArrayList<>();
  private final List<ReadAhead> sources = new ArrayList<>();
  private final int threads = Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
  private final ExecutorService pool =
      Executors.newFixedThreadPool(
          threads,
          task -> {
            Thread thread = new Thread(task, "isowatch-parser");
            thread.setDaemon(true);
            return thread;
          });

  private final ParserPool helpers;

  /** {@code demand} says whether parsing ahead would help just now. */
  OpenFiles(BooleanSupplier demand) {
    helpers = new ParserPool(pool, demand);
  }

  /** Starts on the files, unless they are too many to hold open in a share of this heap. */
  boolean open(
      List<TraceFile> files, long heapBytes, SharedColumns columns, Consumer<String> warnings) {
    if (files.size() > MAX_FILES) {
      return false;
    }
    ParsersByThread parsers = new ParsersByThread(columns);
    long needed = 0;
    for (TraceFile file : files) {
      OperationReader reader =
          openReader(
              file,
              parsers,
              warnings,
              helpers,
              file.bytes() < SHARED_FILE_BYTES ? 0 : threads / files.size());
      readers.add(reader);
      needed += reader.heapBytes();
      if (needed > heapBytes / 4 && files.size() > 1) {
        return false;
      }
    }
    long aheadBytes = Math.min(MAX_AHEAD_BYTES, heapBytes / 16);
    for (int i = 0; i < files.size(); i++) {
      long chunkBytes = Math.min(MAX_CHUNK_BYTES, aheadBytes / (2L * files.size()) + 1);
      sources.add(new ReadAhead(files.get(i), readers.get(i), helpers, chunkBytes));
    }
    return true;
  }

  List<ReadAhead> sources() {
    return sources;
  }

  @Override
  public void close() {
    pool.shutdownNow();
    try {
      pool.awaitTermination(1, TimeUnit.MINUTES);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    readers.forEach(OperationReader::close);
  }

  /**
   * Opens a file with the reader that its content calls for, which may keep so many helpers busy.
   */
  static OperationReader openReader(
      TraceFile file,
      ParsersByThread parsers,
      Consumer<String> warnings,
      ParserPool helpers,
      int ahead) {
    try {
      FileContent content = FileContent.open(file);
      boolean opened = false;
      try {
        OperationReader reader =
            content.isBinaryTrace()
                ? new BinaryTraceReader(file, content, warnings)
                : new JsonLinesReader(file, content, parsers, warnings, helpers, ahead);
        opened = true;
        return reader;
      } finally {
        if (!opened) {
          content.close();
        }
      }
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
  }
}
