package dev.isowatch.node.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.verifier.RowStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

final class BufferedRowsTest {
  private static final byte[] ALPHABET = {0, 1, 127, -128, -1};

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void actsAsASortedMapThatACrashTakesBackToItsLastFlush(long seed) {
    KeyValueStore<Bytes, byte[]> store =
        Stores.keyValueStoreBuilder(
                Stores.inMemoryKeyValueStore("rows"), Serdes.Bytes(), Serdes.ByteArray())
            .withLoggingDisabled()
            .build();
    store.init(new MockProcessorContext<>().getStateStoreContext(), store);
    BufferedRows rows = new BufferedRows(new Region(store, 'r'));
    NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
    NavigableMap<byte[], byte[]> flushed = new TreeMap<>(model);
    Random random = new Random(seed);
    for (int step = 0; step < 2000; step++) {
      byte[] key = key(random);
      switch (random.nextInt(10)) {
        case 0, 1, 2 -> {
          int chunks = random.nextInt(20) == 0 ? random.nextInt(4) : 0;
          byte[] value = new byte[chunks * Region.CHUNK_BYTES + random.nextInt(3)];
          random.nextBytes(value);
          rows.put(key, value);
          model.put(key, value);
        }
        case 3 -> {
          rows.delete(key);
          model.remove(key);
        }
        case 4 -> {
          rows.flush();
          flushed = new TreeMap<>(model);
        }
        case 5 -> {
          rows = new BufferedRows(new Region(store, 'r'));
          model = new TreeMap<>(flushed);
        }
        case 6 -> assertSameRange(rows, model, key, key(random));
        default -> assertThat(Arrays.equals(rows.get(key), model.get(key))).isTrue();
      }
    }
    model.keySet().forEach(rows::delete);
    rows.flush();
    assertThat(rows.pendingBytes()).isZero();
    try (KeyValueIterator<Bytes, byte[]> left = store.all()) {
      assertThat(left.hasNext()).as("a chunk was left behind").isFalse();
    }
  }

  private static void assertSameRange(
      RowStore rows, NavigableMap<byte[], byte[]> model, byte[] from, byte[] to) {
    List<String> seen = new ArrayList<>();
    rows.scan(from, to, (key, value) -> seen.add(text(key, value)));
    Map<byte[], byte[]> range =
        Arrays.compareUnsigned(from, to) < 0 ? model.subMap(from, to) : Map.of();
    assertThat(seen)
        .isEqualTo(range.entrySet().stream().map(e -> text(e.getKey(), e.getValue())).toList());
  }

  private static String text(byte[] key, byte[] value) {
    return HexFormat.of().formatHex(key) + "=" + value.length + "/" + Arrays.hashCode(value);
  }

  private static byte[] key(Random random) {
    byte[] key = new byte[random.nextInt(3)];
    for (int i = 0; i < key.length; i++) {
      key[i] = ALPHABET[random.nextInt(ALPHABET.length)];
    }
    return key;
  }
}
