package dev.isowatch.partitioner;

import dev.isowatch.trace.Row;
import java.math.BigDecimal;

/**
 * Spreads a table by the first part of its keys, which is the value of {@code column}. Rows of all
 * such tables with one value share a shard, and a predicate that fixes the column needs no other.
 */
record ColumnRule(String table, String column) implements Rule {
  /** The part of a key, or the value, that decides the shard. All spellings of a number are one. */
  static String decisive(String text) {
    int comma = text.indexOf(',');
    String part = comma < 0 ? text : text.substring(0, comma);
    if (part.indexOf('.') < 0 && !part.startsWith("0") && !part.startsWith("-")) {
      return part;
    }
    BigDecimal number = ShardRule.Key.of(part).number();
    return number == null ? part : number.stripTrailingZeros().toPlainString();
  }

  static int shardOf(String keyOrValue, int shards) {
    return StableHash.bucket(StableHash.of("", decisive(keyOrValue)), shards);
  }

  /** Whether a row shows that its key does not begin with the column. */
  boolean isBeliedBy(Row row) {
    int at = row.columns().names().indexOf(column);
    String value = at < 0 || row.kind(at) == Row.Kind.UNKNOWN ? null : row.value(at);
    return value != null
        && (row.kind(at) == Row.Kind.DELTA || !decisive(value).equals(decisive(row.key())));
  }
}
