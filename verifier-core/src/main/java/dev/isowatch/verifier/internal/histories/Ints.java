package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.HistoryVerifier.TooLargeException;
import java.nio.IntBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * An array of ints that grows as it is written, and holds zero wherever it was not. Its first
 * megabyte is on the heap, and the rest in the {@link Spill}.
 */
final class Ints implements AutoCloseable {
  private static final int OFFSET_MASK = Spill.CHUNK_INTS - 1;

  private final Spill spill;
  private int[] head = new int[0];
  private @Nullable IntBuffer[] chunks = new IntBuffer[0];
  private int size;

  Ints(Spill spill) {
    this.spill = spill;
  }

  int get(int index) {
    if (index < head.length) {
      return head[index];
    }
    IntBuffer chunk = chunkOf(index);
    return chunk == null ? 0 : chunk.get(index & OFFSET_MASK);
  }

  void set(int index, int value) {
    if (index < head.length) {
      head[index] = value;
      return;
    }
    IntBuffer chunk = chunkOf(index);
    if (chunk == null) {
      growAndSet(index, value);
    } else {
      chunk.put(index & OFFSET_MASK, value);
    }
  }

  /** Adds to an element, and returns what it was before. */
  int getAndAdd(int index, int addend) {
    int before = get(index);
    set(index, before + addend);
    return before;
  }

  /** Treats the array as one of longs. */
  long getLong(int index) {
    return (long) get(2 * index) << 32 | Integer.toUnsignedLong(get(2 * index + 1));
  }

  void setLong(int index, long value) {
    set(2 * index, (int) (value >> 32));
    set(2 * index + 1, (int) value);
  }

  /** How many elements {@link #add} and {@link #reserve} have taken. */
  int size() {
    return size;
  }

  /** Appends a value, and returns its index. */
  int add(int value) {
    int index = reserve(1);
    set(index, value);
    return index;
  }

  /** Appends room, and returns its first index. */
  int reserve(int count) {
    if (count > Integer.MAX_VALUE - size) {
      throw new TooLargeException(
          "the history has more than 2^31 values or dependencies; check it in parts");
    }
    size += count;
    return size - count;
  }

  int last() {
    return get(size - 1);
  }

  int removeLast() {
    return get(--size);
  }

  /** Makes {@link #add} begin again at 0. The values stay. */
  void rewind() {
    size = 0;
  }

  /** Gives the storage back, which leaves an empty array that can be used again. */
  @Override
  public void close() {
    for (IntBuffer chunk : chunks) {
      if (chunk != null) {
        spill.giveBack(chunk);
      }
    }
    head = new int[0];
    chunks = new IntBuffer[0];
    size = 0;
  }

  private @Nullable IntBuffer chunkOf(int index) {
    int number = index >>> Spill.CHUNK_SHIFT;
    return number < chunks.length ? chunks[number] : null;
  }

  private void growAndSet(int index, int value) {
    int number = index >>> Spill.CHUNK_SHIFT;
    if (number == 0) {
      head = Arrays.copyOf(head, Math.max(32, Integer.highestOneBit(index) << 1));
      head[index] = value;
      return;
    }
    if (number >= chunks.length) {
      chunks = Arrays.copyOf(chunks, 2 * number);
    }
    chunks[number] = spill.take().put(index & OFFSET_MASK, value);
  }
}
