package dev.isowatch.partitioner;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Some keys of a table, and the shard that owns them. */
sealed interface ShardRule extends Rule {

  int shard();

  boolean matches(Key key);

  record Table(String table, int shard) implements ShardRule {
    @Override
    public boolean matches(Key key) {
      return true;
    }
  }

  record Prefix(String table, String prefix, int shard) implements ShardRule {
    @Override
    public boolean matches(Key key) {
      return key.text().startsWith(prefix);
    }
  }

  /** From {@code from} up to but not including {@code to}; null is no bound. */
  record Range(String table, @Nullable Key from, @Nullable Key to, int shard) implements ShardRule {
    @Override
    public boolean matches(Key key) {
      return (from == null || !key.isBefore(from)) && (to == null || key.isBefore(to));
    }
  }

  /** A key or a bound, with its value if it is a plain decimal number. */
  record Key(String text, @Nullable BigDecimal number) {
    private static final int MAX_NUMBER_LENGTH = 100;

    static Key of(String text) {
      return new Key(text, isNumber(text) ? new BigDecimal(text) : null);
    }

    boolean isBefore(Key other) {
      return (number != null && other.number != null)
          ? number.compareTo(other.number) < 0
          : text.compareTo(other.text) < 0;
    }

    private static boolean isNumber(String text) {
      int digits = 0;
      int points = 0;
      for (int i = text.startsWith("-") ? 1 : 0; i < text.length(); i++) {
        char c = text.charAt(i);
        if (c >= '0' && c <= '9') {
          digits++;
        } else if (c != '.' || points++ > 0) {
          return false;
        }
      }
      return digits > 0 && text.length() <= MAX_NUMBER_LENGTH;
    }
  }
}
