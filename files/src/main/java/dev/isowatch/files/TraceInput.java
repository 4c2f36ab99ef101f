package dev.isowatch.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.console.UserError;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.files.jepsen.JepsenHistory;
import dev.isowatch.files.json.SharedColumns;
import dev.isowatch.files.sort.ExternalSort;
import dev.isowatch.files.sort.Placed;
import dev.isowatch.files.sort.ProgramOrder;
import dev.isowatch.files.source.Scratch;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.partitioner.OperationMerge;
import dev.isowatch.partitioner.OperationSource;
import dev.isowatch.partitioner.OutOfOrderException;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A trace in files, read in start order and in bounded memory. Every method fails with a {@link
 * UserError} that names the place and the cause.
 *
 * <p>Three things show only late in a pass: that a file is out of order, that one is cut short, and
 * which transactions never end. Most traces have none, so the first pass assumes so, and is done
 * again if it was wrong.
 */
public final class TraceInput implements AutoCloseable {
  private final Scratch scratch = new Scratch();
  private final SharedColumns columns = new SharedColumns();
  private final Set<String> warnings = new ConcurrentSkipListSet<>();
  private final Progress progress;
  private final long heapBytes;
  private final List<TraceFile> files;
  private @Nullable ExternalSort sorted;
  private long cutAt = MissingTail.NEVER;

  /** For each transaction without an end, the index of its last operation. Null until known. */
  private @Nullable Map<String, Integer> unfinished;

  public TraceInput(List<Path> paths, InputStream stdin, PrintWriter err, long heapBytes) {
    this.progress = new Progress(err);
    this.heapBytes = heapBytes;
    try {
      this.files = TraceFinder.find(paths, stdin, scratch, this::warn);
    } catch (RuntimeException e) {
      scratch.close();
      throw e;
    }
  }

  /** Opens files, folders, and {@code -} for standard input. Warns on standard error. */
  public static TraceInput open(List<Path> paths) {
    return open(paths, new PrintWriter(System.err, true, UTF_8));
  }

  /** Opens files, folders, and {@code -} for standard input. Warns on {@code err}. */
  public static TraceInput open(List<Path> paths, PrintWriter err) {
    return new TraceInput(paths, System.in, err, Runtime.getRuntime().maxMemory());
  }

  /** The Jepsen history that the paths hold, or null if they hold a trace. */
  public @Nullable HistoryInput history(List<Contract> contracts, Set<KeyOrder> keyOrders) {
    if (files.size() != 1 || !JepsenHistory.isHistory(files.get(0))) {
      return null;
    }
    JepsenHistory history = new JepsenHistory(files.get(0), heapBytes, this::warn);
    return HistoryInput.of(files.get(0).name(), history, contracts, keyOrders);
  }

  /**
   * Hands the operations to a fresh consumer, and to another if they had to be sorted. Returns the
   * one that got them all.
   */
  public <T extends Consumer<Operation>> T readWhole(Supplier<T> fresh) {
    while (true) {
      T sink = fresh.get();
      if (tryRead(sink)) {
        return sink;
      }
    }
  }

  /** Validates the whole trace, and only then sends it to {@code out}, once. */
  public void split(long client, ShardRules rules, Consumer<StepBatch> out) {
    split(client, rules, Splitter.DEFAULT_BATCH_OPERATIONS, out);
  }

  /** The same, with so many operations in each round of batches. */
  public void split(long client, ShardRules rules, int batchOperations, Consumer<StepBatch> out) {
    while (unfinished == null) {
      trySplit(
          client, ShardRules.hash(1), Splitter.DEFAULT_BATCH_OPERATIONS, batch -> {}, () -> true);
    }
    if (!trySplit(client, rules, batchOperations, out, () -> true)) {
      throw changed();
    }
  }

  /**
   * Sends the trace to {@code out} in one pass, or gives up and returns false. What was sent is
   * then of no use, and a third call at the latest will succeed.
   *
   * @param hungry whether {@code out} is short of input just now, so that parsing ahead would help
   */
  public boolean trySplit(
      long client,
      ShardRules rules,
      int batchOperations,
      Consumer<StepBatch> out,
      BooleanSupplier hungry) {
    Splitter splitter =
        new Splitter(
            client,
            rules,
            unfinished == null ? Map.of() : unfinished,
            Splitter.FILE_CLOCK,
            batchOperations,
            out);
    long assumedCut = cutAt;
    MissingTail tail = new MissingTail(assumedCut, splitter::accept);
    if (!tryRead(tail, hungry)) {
      return false;
    }
    tail.finish();
    if (unfinished == null) {
      unfinished = Map.copyOf(splitter.unfinished());
      if (!unfinished.isEmpty() || cutAt != assumedCut) {
        return false;
      }
    }
    splitter.finish();
    return true;
  }

  /**
   * Hands on all operations in start order, or gives up and returns false. The trace has then been
   * sorted, so the next call will succeed.
   */
  public boolean tryRead(Consumer<Operation> sink) {
    return tryRead(sink, () -> true);
  }

  private boolean tryRead(Consumer<Operation> sink, BooleanSupplier hungry) {
    try {
      progress.begin("reading");
      if (sorted != null) {
        sorted.read(placed -> deliver(placed, sink));
        return true;
      }
      if (readMerged(sink, hungry)) {
        return true;
      }
      sorted = sort();
      return false;
    } catch (IOException e) {
      throw Scratch.failure(e);
    } finally {
      progress.clear();
    }
  }

  private void deliver(Placed placed, Consumer<Operation> sink) {
    try {
      sink.accept(placed.operation());
      progress.count();
    } catch (TraceFormatException e) {
      throw impossible(files.get(placed.file()).place(placed.position()), e);
    }
  }

  @SuppressWarnings("deprecation")
  private boolean readMerged(Consumer<Operation> sink, BooleanSupplier hungry) throws IOException {
    try (OpenFiles open = new OpenFiles(hungry)) {
      if (!open.open(files, heapBytes, columns, this::warn)) {
        return false;
      }
      OperationSource merge = new OperationMerge(open.sources());
      ProgramOrder order = new ProgramOrder();
      UserError refusal = null;
      for (Operation operation = merge.next(); operation != null; operation = merge.next()) {
        if (!order.admits(operation)) {
          return false;
        }
        // What looks impossible may only be out of order, which the rest of the files will show.
        if (refusal == null) {
          try {
            sink.accept(operation);
          } catch (TraceFormatException e) {
            refusal = impossible(merge.place(), e);
          }
        }
        progress.count();
      }
      if (refusal != null) {
        throw refusal;
      }
      open.sources().forEach(this::noteCut);
      return true;
    } catch (OutOfOrderException e) {
      return false;
    }
  }

  private ExternalSort sort() throws IOException {
    progress.begin("sorting");
    ExternalSort sort = new ExternalSort(scratch, heapBytes);
    for (int file = 0; file < files.size(); file++) {
      try (OpenFiles open = new OpenFiles(() -> true)) {
        open.open(List.of(files.get(file)), heapBytes, columns, this::warn);
        ReadAhead source = open.sources().get(0);
        for (Operation operation = source.next(); operation != null; operation = source.next()) {
          sort.add(new Placed(operation, file, source.position()));
          progress.count();
        }
        noteCut(source);
      }
    }
    sort.finish();
    return sort;
  }

  private void noteCut(ReadAhead source) {
    cutAt = Math.min(cutAt, source.cutAt());
  }

  private static UserError impossible(String place, TraceFormatException e) {
    return new UserError(place + ": " + e.getMessage(), e);
  }

  private static UserError changed() {
    return new UserError("the trace changed while it was being read");
  }

  public void warn(String warning) {
    if (warnings.add(warning)) {
      progress.warn(warning);
    }
  }

  /** What was skipped or cut short so far. Each has been printed. */
  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  public List<TraceFile> files() {
    return files;
  }

  @Override
  public void close() {
    scratch.close();
  }
}
