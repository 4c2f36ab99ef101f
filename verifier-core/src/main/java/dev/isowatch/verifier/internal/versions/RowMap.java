package dev.isowatch.verifier.internal.versions;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A table's cached rows, by key.
 *
 * <p>A look-up in a hash map follows four pointers. Most keys are short enough to be one number, so
 * two flat arrays in front of the map answer most with none.
 */
public final class RowMap {
  private static final long NOT_SHORT = 0;
  private static final long ODD_MULTIPLIER = 0x9E3779B97F4A7C15L;
  private static final int MOST_SLOTS = 1 << 14;

  private final Map<String, RowState> all = new HashMap<>();
  private long[] keys = new long[16];
  private @Nullable RowState[] rows = new RowState[16];

  public @Nullable RowState get(String key) {
    long packed = pack(key);
    if (packed == NOT_SHORT) {
      return all.get(key);
    }
    int slot = slot(packed);
    if (keys[slot] != packed) {
      RowState row = all.get(key);
      if (row == null) {
        return null;
      }
      keys[slot] = packed;
      rows[slot] = row;
    }
    return rows[slot];
  }

  /** Adds a row that it does not have. */
  public void add(RowState row) {
    all.put(row.key, row);
    if (4 * all.size() > keys.length && keys.length < MOST_SLOTS) {
      keys = new long[2 * keys.length];
      rows = new RowState[keys.length];
    }
  }

  public void remove(String key) {
    all.remove(key);
    int slot = slot(pack(key));
    keys[slot] = NOT_SHORT;
    rows[slot] = null;
  }

  public Collection<RowState> values() {
    return all.values();
  }

  private int slot(long packed) {
    return (int) ((packed * ODD_MULTIPLIER) >>> 40) & (keys.length - 1);
  }

  /** Up to nine ASCII characters, seven bits each, after a one that marks the start. */
  private static long pack(String key) {
    if (key.length() > 9) {
      return NOT_SHORT;
    }
    long packed = 1;
    int bits = 0;
    for (int i = 0; i < key.length(); i++) {
      bits |= key.charAt(i);
      packed = packed << 7 | key.charAt(i);
    }
    return bits < 128 ? packed : NOT_SHORT;
  }
}
