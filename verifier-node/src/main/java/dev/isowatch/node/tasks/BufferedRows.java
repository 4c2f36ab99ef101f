package dev.isowatch.node.tasks;

import dev.isowatch.verifier.RowStore;
import java.util.Arrays;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The engine's evicted rows in RocksDB, which changes only at {@link #flush}.
 *
 * <p>Replaying the journal needs the rows as they were at the checkpoint, so later writes wait on
 * the heap. The task bounds them by taking a checkpoint when {@link #pendingBytes} grows.
 */
final class BufferedRows implements RowStore {
  /** About what a tree node and two array headers take. */
  private static final int ENTRY_BYTES = 96;

  private final Region stored;
  private final byte[] deleted = new byte[0];
  private final NavigableMap<byte[], byte[]> pending = new TreeMap<>(Arrays::compareUnsigned);
  private long pendingBytes;

  BufferedRows(Region stored) {
    this.stored = stored;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    byte[] value = pending.get(key);
    return value == null ? stored.get(key) : value == deleted ? null : value;
  }

  @Override
  public void put(byte[] key, byte[] value) {
    byte[] old = pending.put(key, value);
    pendingBytes += value.length + (old == null ? ENTRY_BYTES + key.length : -old.length);
  }

  @Override
  public void delete(byte[] key) {
    put(key, deleted);
  }

  @Override
  public void scan(byte[] from, byte[] toExclusive, BiConsumer<byte[], byte[]> each) {
    if (Arrays.compareUnsigned(from, toExclusive) >= 0) {
      return;
    }
    NavigableMap<byte[], byte[]> newer = new TreeMap<>(pending.subMap(from, toExclusive));
    BiConsumer<byte[], byte[]> unlessDeleted =
        (key, value) -> {
          if (value != deleted) {
            each.accept(key, value);
          }
        };
    stored.scan(
        from,
        toExclusive,
        (key, value) -> {
          NavigableMap<byte[], byte[]> before = newer.headMap(key, false);
          before.forEach(unlessDeleted);
          before.clear();
          byte[] replacement = newer.remove(key);
          unlessDeleted.accept(key, replacement == null ? value : replacement);
        });
    newer.forEach(unlessDeleted);
  }

  long pendingBytes() {
    return pendingBytes;
  }

  void flush() {
    pending.forEach(
        (key, value) -> {
          if (value == deleted) {
            stored.delete(key);
          } else {
            stored.put(key, value);
          }
        });
    pending.clear();
    pendingBytes = 0;
  }
}
