package dev.isowatch.partitioner;

import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Merges sources that are each in the order of their starts. Of equal starts the earlier source
 * comes first, and no source is reordered.
 *
 * <p>The source last used stays at the root of a heap and is read only on the next call. So its
 * {@code place} is still that of the operation returned, and a run that does not interleave with
 * other sources costs two comparisons an operation and moves nothing.
 *
 * @deprecated It is a part of how isowatch reads trace files. To check files, give them to {@code
 *     Trace.of} in the module {@code checker}, which merges and sorts them.
 */
@Deprecated
@SuppressWarnings("deprecation")
public final class OperationMerge implements OperationSource {
  private final List<OperationSource> sources;
  private final @Nullable Operation[] heads;
  private final long[] starts;
  private final int[] heap;
  private int size;
  private int current = -1;

  public OperationMerge(List<? extends OperationSource> sources) {
    this.sources = List.copyOf(sources);
    this.heads = new Operation[sources.size()];
    this.starts = new long[sources.size()];
    this.heap = new int[sources.size()];
  }

  /**
   * {@inheritDoc}
   *
   * @throws OutOfOrderException if a source goes back in time
   */
  @Override
  public @Nullable Operation next() throws IOException {
    if (current < 0) {
      readFirsts();
    } else if (size > 0) {
      long previousStart = starts[current];
      if (!read(current)) {
        heap[0] = heap[--size];
      } else if (starts[current] < previousStart) {
        throw new OutOfOrderException(place(), starts[current], previousStart);
      }
      siftDown(0);
    }
    if (size == 0) {
      return null;
    }
    current = heap[0];
    return heads[current];
  }

  /** {@inheritDoc} After an exception, it is the place of the source that caused it. */
  @Override
  public String place() {
    return current < 0 ? "the start of the trace" : sources.get(current).place();
  }

  private void readFirsts() throws IOException {
    for (int source = 0; source < heads.length; source++) {
      current = source;
      if (read(source)) {
        heap[size++] = source;
      }
    }
    for (int i = size / 2 - 1; i >= 0; i--) {
      siftDown(i);
    }
  }

  private boolean read(int source) throws IOException {
    Operation head = sources.get(source).next();
    heads[source] = head;
    if (head == null) {
      return false;
    }
    starts[source] = head.start();
    return true;
  }

  private void siftDown(int from) {
    int source = heap[from];
    int at = from;
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && precedes(heap[child + 1], heap[child])) {
        child++;
      }
      if (!precedes(heap[child], source)) {
        break;
      }
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = source;
  }

  private boolean precedes(int source, int other) {
    return starts[source] < starts[other] || (starts[source] == starts[other] && source < other);
  }
}
