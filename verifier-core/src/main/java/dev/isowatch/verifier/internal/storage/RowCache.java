package dev.isowatch.verifier.internal.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.trace.Row;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.predicates.Region;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.versions.PredicateIndex;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Weights;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A shard's rows: those in use on the heap, and the others in the {@link RowStore}. Eviction gives
 * each row a second chance, and happens only between steps, so callers may hold a row meanwhile.
 */
public final class RowCache {
  private static final byte ROW = 'r';
  private static final byte INDEX = 'i';
  private static final int BUCKETS = 256;

  /** When the last gap over all tables closed. */
  public long unseenWritesUntil = Long.MIN_VALUE;

  /** Gaps over all tables that are open. */
  public int openGaps;

  private final RowStore store;
  private final long capacityBytes;
  private final Outbox outbox;
  private final Map<String, Table> tables = new LinkedHashMap<>();
  private final ArrayDeque<RowState> clock = new ArrayDeque<>();
  private long cachedBytes;
  private @Nullable Table lastTable;

  public RowCache(RowStore store, long capacityBytes, Outbox outbox) {
    this.store = store;
    this.capacityBytes = capacityBytes;
    this.outbox = outbox;
  }

  public Collection<Table> tables() {
    return tables.values();
  }

  public Table table(String name) {
    Table table = lastTable != null && lastTable.name.equals(name) ? lastTable : tables.get(name);
    if (table == null) {
      table = new Table(name);
      table.openGaps = openGaps;
      table.unseenWritesUntil = unseenWritesUntil;
      tables.put(name, table);
    }
    lastTable = table;
    return table;
  }

  public RowState row(Row row) {
    RowState state = row(table(row.table()), row.key());
    state.widestBytes = Math.max(state.widestBytes, Weights.bytes(row));
    weigh(state);
    return state;
  }

  private void weigh(RowState row) {
    long bytes = Weights.bytes(row);
    cachedBytes += bytes - row.weighedBytes;
    row.weighedBytes = bytes;
  }

  /** The row, which has forgotten whatever a gap has made doubtful. */
  public RowState row(Table table, String key) {
    RowState row = rowAsLeft(table, key);
    row.recentlyUsed = true;
    if (row.epoch != table.epoch && !outbox.replaying) {
      row.epoch = table.epoch;
      Forgetting.forget(row, table.unseenWritesUntil, outbox);
    }
    return row;
  }

  /**
   * Puts those of some rows that are on the heap into {@code found}, and returns how many they are.
   */
  int peek(Row[] rows, int count, RowState[] found) {
    int size = 0;
    for (int i = 0; i < count; i++) {
      Table table =
          lastTable != null && lastTable.name.equals(rows[i].table())
              ? lastTable
              : tables.get(rows[i].table());
      RowState row = table == null ? null : table.rows.get(rows[i].key());
      if (row != null) {
        found[size++] = row;
      }
    }
    return size;
  }

  public RowState rowAsLeft(Table table, String key) {
    RowState row = table.rows.get(key);
    if (row == null) {
      row = new RowState(table, key);
      byte[] stored = table.spilled ? store.get(rowKey(row)) : null;
      if (stored == null) {
        row.append(Version.unknown());
        row.epoch = table.epoch;
        row.unseenWritesUntil = table.unseenWritesUntil;
      } else {
        RowCodec.decode(stored, row);
        row.widestBytes = stored.length / row.size();
        table.index.enter(row);
      }
      table.rows.add(row);
      clock.add(row);
      weigh(row);
    }
    return row;
  }

  /** Every row of which a recent version meets the condition, and perhaps a few more. */
  public Set<RowState> near(Table table, Condition condition) {
    Set<String> keys = new LinkedHashSet<>();
    for (Region wanted : condition.regions) {
      Region region = table.index.searchable(wanted);
      if (!table.index.signatures.contains(region.signature())) {
        addIndex(table, region.signature());
      }
      PredicateIndex.Range range = table.index.range(region);
      table.index.cached(range).forEach(row -> keys.add(row.key));
      if (table.spilled) {
        store.scan(
            indexKey(table, range.from()),
            indexKey(table, range.to()),
            (entry, stored) -> {
              String key = new String(stored, UTF_8);
              if (table.rows.get(key) == null) {
                keys.add(key); // otherwise the heap has the row's newer entries
              }
            });
      }
    }
    Set<RowState> rows = new LinkedHashSet<>();
    keys.forEach(key -> rows.add(row(table, key)));
    return rows;
  }

  /** Indexes the table's rows, the stored ones a bucket at a time so that they need not all fit. */
  private void addIndex(Table table, Region.Signature signature) {
    table.index.signatures.add(signature);
    table.rows.values().forEach(row -> table.index.add(row, 0));
    for (int bucket = 0; table.spilled && bucket < BUCKETS; bucket++) {
      byte[] from = storeKey(ROW, table, bucket, "");
      List<RowState> rows = new ArrayList<>();
      store.scan(
          from,
          storeKey(ROW, table, bucket + 1, ""),
          (entry, stored) -> {
            String key = new String(entry, from.length, entry.length - from.length, UTF_8);
            if (table.rows.get(key) == null) {
              rows.add(RowCodec.decode(stored, new RowState(table, key)));
            }
          });
      for (RowState row : rows) {
        table.index.add(row, 0);
        table.index.leave(row);
        save(row);
      }
    }
  }

  /** Moves rows to the store until the cache is within its bound, or all that is left is in use. */
  void evict() {
    for (int turns = 2 * clock.size(); turns > 0 && cachedBytes > capacityBytes; turns--) {
      RowState row = clock.remove();
      if (row.table.rows.get(row.key) != row) {
        cachedBytes -= row.weighedBytes;
      } else if (row.pins > 0 || row.recentlyUsed) {
        row.recentlyUsed = false;
        clock.add(row);
        weigh(row);
      } else {
        cachedBytes -= row.weighedBytes;
        save(row);
        row.table.spilled = true;
        uncache(row);
      }
    }
  }

  /** Forgets a row altogether: it is then like one that the trace has never named. */
  void drop(RowState row) {
    uncache(row);
    if (row.stored) {
      store.delete(rowKey(row));
      row.storedIndexKeys.forEach(key -> store.delete(indexKey(row.table, key)));
    }
  }

  /** Brings the store up to date. */
  public void flush() {
    for (RowState row : clock) {
      if (row.changed && row.table.rows.get(row.key) == row) {
        save(row);
      }
    }
  }

  private void uncache(RowState row) {
    row.table.rows.remove(row.key);
    row.table.index.leave(row);
  }

  private void save(RowState row) {
    if (!row.changed) {
      return;
    }
    store.put(rowKey(row), RowCodec.encode(row));
    for (String key : row.storedIndexKeys) {
      if (!row.indexKeys.contains(key)) {
        store.delete(indexKey(row.table, key));
      }
    }
    for (String key : row.indexKeys) {
      if (!row.storedIndexKeys.contains(key)) {
        store.put(indexKey(row.table, key), row.key.getBytes(UTF_8));
      }
    }
    row.storedIndexKeys = Set.copyOf(row.indexKeys);
    row.changed = false;
    row.stored = true;
  }

  private static byte[] rowKey(RowState row) {
    return storeKey(ROW, row.table, (int) (row.channel >>> 56), row.key);
  }

  private static byte[] indexKey(Table table, String key) {
    return storeKey(INDEX, table, 0, key);
  }

  private static byte[] storeKey(byte kind, Table table, int bucket, String key) {
    byte[] name = table.name.getBytes(UTF_8);
    byte[] rest = key.getBytes(UTF_8);
    return ByteBuffer.allocate(1 + Integer.BYTES + name.length + Short.BYTES + rest.length)
        .put(kind)
        .putInt(name.length)
        .put(name)
        .putShort((short) bucket)
        .put(rest)
        .array();
  }
}
