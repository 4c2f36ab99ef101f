package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.storage.MemoryRowStore;
import java.util.function.BiConsumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Holds the rows that do not fit a shard's cache. Keys are ordered as unsigned bytes. */
@API(status = API.Status.STABLE)
public interface RowStore {
  byte @Nullable [] get(byte[] key);

  void put(byte[] key, byte[] value);

  void delete(byte[] key);

  /** Visits a range of keys in order. The visitor does not change the store. */
  void scan(byte[] from, byte[] toExclusive, BiConsumer<byte[], byte[]> each);

  /** A store on the heap, where a row takes a fraction of the room that it takes in the cache. */
  static RowStore inMemory() {
    return new MemoryRowStore();
  }
}
