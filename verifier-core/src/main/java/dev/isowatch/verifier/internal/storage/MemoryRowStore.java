package dev.isowatch.verifier.internal.storage;

import dev.isowatch.verifier.RowStore;
import java.util.Arrays;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The {@link RowStore} of a check that needs no disk. */
public final class MemoryRowStore implements RowStore {
  private final NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);

  @Override
  public byte @Nullable [] get(byte[] key) {
    return entries.get(key);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    entries.put(key, value);
  }

  @Override
  public void delete(byte[] key) {
    entries.remove(key);
  }

  @Override
  public void scan(byte[] from, byte[] toExclusive, BiConsumer<byte[], byte[]> each) {
    entries.subMap(from, toExclusive).forEach(each);
  }
}
