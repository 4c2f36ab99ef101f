package dev.isowatch.files.sort;

import dev.isowatch.files.source.Footprint;
import dev.isowatch.files.source.Scratch;
import dev.isowatch.trace.Operation;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Sorts any number of operations by start time, in a fixed share of the heap and on disk. It is
 * stable, but for {@link ProgramOrder}. The result can be read many times.
 */
public final class ExternalSort {
  private static final int RECENT_SLOTS = 4096;
  private static final Comparator<Placed> BY_START =
      (a, b) -> Long.compare(a.operation().start(), b.operation().start());

  /** Takes operations. */
  public interface Sink {
    void accept(Placed placed) throws IOException;
  }

  private final Scratch scratch;
  private final long runBytes;
  private final int maxRuns;
  private final List<Placed> buffer = new ArrayList<>();
  private List<Path> runs = new ArrayList<>();
  private long bufferBytes;

  // A sample of the transactions, to notice one whose operations are listed out of order.
  private final @Nullable String[] recent = new String[RECENT_SLOTS];
  private final long[] recentStarts = new long[RECENT_SLOTS];
  private boolean shuffled;

  public ExternalSort(Scratch scratch, long heapBytes) {
    this.scratch = scratch;
    this.runBytes = Math.min(heapBytes / 8, 64 << 20);
    this.maxRuns = (int) Math.max(2, Math.min(256, heapBytes >> 20));
  }

  public void add(Placed placed) throws IOException {
    Operation operation = placed.operation();
    int slot = operation.transaction().hashCode() & (RECENT_SLOTS - 1);
    shuffled |=
        operation.start() < recentStarts[slot] && operation.transaction().equals(recent[slot]);
    recent[slot] = operation.transaction();
    recentStarts[slot] = operation.start();
    buffer.add(placed);
    bufferBytes += Footprint.bytes(operation);
    if (bufferBytes >= runBytes) {
      spill();
    }
  }

  /** Ends the input. A trace that fits in one run never goes to disk. */
  public void finish() throws IOException {
    if (runs.isEmpty()) {
      buffer.sort(BY_START);
      return;
    }
    spill();
    while (runs.size() > maxRuns) {
      List<Path> fewer = new ArrayList<>();
      for (int from = 0; from < runs.size(); from += maxRuns) {
        fewer.add(combine(runs.subList(from, Math.min(runs.size(), from + maxRuns))));
      }
      runs = fewer;
    }
  }

  /** Hands on every operation, in order. */
  public void read(Sink sink) throws IOException {
    List<Placed> ties = new ArrayList<>();
    Sink grouper =
        placed -> {
          if (!ties.isEmpty()
              && (BY_START.compare(ties.get(0), placed) != 0
                  || ties.size() >= ProgramOrder.MAX_TIES)) {
            release(ties, sink);
          }
          ties.add(placed);
        };
    for (Placed placed : buffer) {
      grouper.accept(placed);
    }
    merge(runs, grouper);
    release(ties, sink);
  }

  private void release(List<Placed> ties, Sink sink) throws IOException {
    ProgramOrder.arrange(ties, shuffled);
    for (Placed placed : ties) {
      sink.accept(placed);
    }
    ties.clear();
  }

  private void spill() throws IOException {
    buffer.sort(BY_START);
    Path run = scratch.newFile();
    try (SortedRun.Writer out = new SortedRun.Writer(run)) {
      for (Placed placed : buffer) {
        out.write(placed);
      }
    }
    runs.add(run);
    buffer.clear();
    bufferBytes = 0;
  }

  private Path combine(List<Path> some) throws IOException {
    Path run = scratch.newFile();
    try (SortedRun.Writer out = new SortedRun.Writer(run)) {
      merge(some, out::write);
    }
    for (Path merged : some) {
      Files.delete(merged);
    }
    return run;
  }

  private record Head(Placed placed, int run) implements Comparable<Head> {
    @Override
    public int compareTo(Head other) {
      int byStart = BY_START.compare(placed, other.placed);
      return byStart != 0 ? byStart : Integer.compare(run, other.run);
    }
  }

  private static void merge(List<Path> some, Sink sink) throws IOException {
    List<SortedRun.Reader> readers = new ArrayList<>();
    try {
      PriorityQueue<Head> heads = new PriorityQueue<>();
      for (Path run : some) {
        readers.add(new SortedRun.Reader(run));
        advance(readers, readers.size() - 1, heads);
      }
      for (Head head = heads.poll(); head != null; head = heads.poll()) {
        sink.accept(head.placed());
        advance(readers, head.run(), heads);
      }
    } finally {
      for (Closeable reader : readers) {
        reader.close();
      }
    }
  }

  private static void advance(List<SortedRun.Reader> readers, int run, PriorityQueue<Head> heads)
      throws IOException {
    Placed next = readers.get(run).next();
    if (next != null) {
      heads.add(new Head(next, run));
    }
  }
}
