package dev.isowatch.node.tasks;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * A map of byte arrays of any size, under one prefix of a task's store.
 *
 * <p>Each entry of the store is also a Kafka record in its changelog, so a value is cut into
 * chunks. The first lies under the key itself, after a byte that says whether more follow; the rest
 * lie under a second prefix, out of the way of scans.
 */
final class Region {
  static final int CHUNK_BYTES = 512 << 10;

  private final KeyValueStore<Bytes, byte[]> store;
  private final byte prefix;
  private final byte overflowPrefix;

  /** Whether any value has a second chunk. While none has, a write need not read first. */
  private boolean overflows;

  /** Takes the keys that begin with the lower-case {@code letter} or with its capital. */
  Region(KeyValueStore<Bytes, byte[]> store, char letter) {
    this.store = store;
    this.prefix = (byte) letter;
    this.overflowPrefix = (byte) Character.toUpperCase(letter);
    Bytes from = Bytes.wrap(new byte[] {overflowPrefix});
    Bytes to = Bytes.wrap(new byte[] {(byte) (overflowPrefix + 1)});
    try (KeyValueIterator<Bytes, byte[]> chunks = store.range(from, to)) {
      overflows = chunks.hasNext();
    }
  }

  byte @Nullable [] get(byte[] key) {
    byte[] head = store.get(headKey(key));
    return head == null ? null : whole(key, head);
  }

  void put(byte[] key, byte[] value) {
    int length = Math.min(value.length, CHUNK_BYTES);
    byte[] head = new byte[1 + length];
    head[0] = (byte) (length < value.length ? 1 : 0);
    System.arraycopy(value, 0, head, 1, length);
    store.put(headKey(key), head);
    int chunk = 0;
    for (int from = length; from < value.length; from += CHUNK_BYTES) {
      int to = Math.min(value.length, from + CHUNK_BYTES);
      store.put(chunkKey(key, chunk++), Arrays.copyOfRange(value, from, to));
      overflows = true;
    }
    deleteChunks(key, chunk);
  }

  void delete(byte[] key) {
    store.put(headKey(key), null);
    deleteChunks(key, 0);
  }

  /** Visits the entries from {@code from} up to but not including {@code to}, in unsigned order. */
  void scan(byte[] from, byte[] to, BiConsumer<byte[], byte[]> each) {
    Bytes end = headKey(to);
    try (KeyValueIterator<Bytes, byte[]> heads = store.range(headKey(from), end)) {
      while (heads.hasNext()) {
        KeyValue<Bytes, byte[]> head = heads.next();
        if (!head.key.equals(end)) {
          byte[] key = Arrays.copyOfRange(head.key.get(), 1, head.key.get().length);
          each.accept(key, whole(key, head.value));
        }
      }
    }
  }

  private byte[] whole(byte[] key, byte[] head) {
    if (head[0] == 0) {
      return Arrays.copyOfRange(head, 1, head.length);
    }
    ByteArrayOutputStream value = new ByteArrayOutputStream();
    value.write(head, 1, head.length - 1);
    byte[] part;
    for (int chunk = 0; (part = store.get(chunkKey(key, chunk))) != null; chunk++) {
      value.writeBytes(part);
    }
    return value.toByteArray();
  }

  private void deleteChunks(byte[] key, int first) {
    for (int chunk = first; overflows && store.get(chunkKey(key, chunk)) != null; chunk++) {
      store.put(chunkKey(key, chunk), null);
    }
  }

  private Bytes headKey(byte[] key) {
    return Bytes.wrap(ByteBuffer.allocate(1 + key.length).put(prefix).put(key).array());
  }

  private Bytes chunkKey(byte[] key, int chunk) {
    return Bytes.wrap(
        ByteBuffer.allocate(5 + key.length).put(overflowPrefix).putInt(chunk).put(key).array());
  }
}
