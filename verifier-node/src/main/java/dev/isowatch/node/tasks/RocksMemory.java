package dev.isowatch.node.tasks;

import java.util.Map;
import java.util.Objects;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.IndexType;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.WriteBufferManager;

/** One budget of off-heap memory for the blocks, indexes and memtables of all a node's stores. */
public final class RocksMemory implements AutoCloseable {
  private static final String CONFIG_KEY = "isowatch.rocksdb.memory";

  /** Few threads use the cache, and with RocksDB's 64 shards one large block fills a shard. */
  private static final int CACHE_SHARD_BITS = 2;

  private final long bytes;
  private final Cache cache;
  private final WriteBufferManager writeBuffers;

  public RocksMemory(long bytes) {
    RocksDB.loadLibrary();
    this.bytes = bytes;
    cache = new LRUCache(bytes, CACHE_SHARD_BITS, false, 0.1);
    writeBuffers = new WriteBufferManager(bytes / 2, cache);
  }

  /** The Streams settings that put stores under this budget. */
  public Map<String, Object> config() {
    return Map.of("rocksdb.config.setter", Setter.class, CONFIG_KEY, this);
  }

  /** The bytes in use, or 0 once it is closed. */
  public synchronized long usage() {
    return cache.isOwningHandle() ? cache.getUsage() : 0;
  }

  @Override
  public synchronized void close() {
    writeBuffers.close();
    cache.close();
  }

  /** Public only because Kafka Streams makes it by reflection. */
  public static final class Setter implements RocksDBConfigSetter {
    @Override
    public void setConfig(String storeName, Options options, Map<String, Object> configs) {
      RocksMemory memory = (RocksMemory) Objects.requireNonNull(configs.get(CONFIG_KEY));
      BlockBasedTableConfig tables = (BlockBasedTableConfig) options.tableFormatConfig();
      tables.setBlockCache(memory.cache);
      tables.setCacheIndexAndFilterBlocks(true);
      tables.setCacheIndexAndFilterBlocksWithHighPriority(true);
      // A whole file's index and filter would be read again for nearly every look-up of a row.
      tables.setIndexType(IndexType.kTwoLevelIndexSearch);
      tables.setPartitionFilters(true);
      tables.setPinTopLevelIndexAndFilter(true);
      options.setTableFormatConfig(tables);
      options.setWriteBufferManager(memory.writeBuffers);
      options.setWriteBufferSize(Math.min(16 << 20, memory.bytes / 8));
      options.setCompressionType(CompressionType.LZ4_COMPRESSION);
    }

    @Override
    public void close(String storeName, Options options) {
      // The cache and the manager outlive any one store.
    }
  }
}
