package dev.isowatch.partitioner;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads and prints one line of a rules file. Errors are IllegalArgumentExceptions for users. */
final class RuleSyntax {
  private static final Pattern PLAIN = Pattern.compile("[A-Za-z0-9_.-]+");
  private static final Pattern SHARD = Pattern.compile("[0-9]{1,9}");
  private static final Word ARROW = new Word("->", false);
  private static final Word NO_BOUND = new Word("*", false);

  private record Word(String text, boolean quoted) {}

  private RuleSyntax() {}

  /** The line's rule, or null if it is blank or a comment. */
  static @Nullable Rule parse(String line, int shards) {
    List<Word> words = words(line);
    if (words.isEmpty()) {
      return null;
    }
    return switch (words.get(0).text()) {
      case "table" -> {
        int shard = shard(words, 4, "table TABLE -> SHARD", shards);
        yield new ShardRule.Table(table(words), shard);
      }
      case "column" -> {
        if (words.size() != 3) {
          throw new IllegalArgumentException("expected \"column TABLE COLUMN\"");
        }
        yield new ColumnRule(table(words), words.get(2).text());
      }
      case "prefix" -> {
        int shard = shard(words, 5, "prefix TABLE PREFIX -> SHARD", shards);
        yield new ShardRule.Prefix(table(words), words.get(2).text(), shard);
      }
      case "range" -> {
        int shard = shard(words, 6, "range TABLE FROM TO -> SHARD", shards);
        ShardRule.Key from = bound(words.get(2));
        ShardRule.Key to = bound(words.get(3));
        if (from != null && to != null && !from.isBefore(to)) {
          throw new IllegalArgumentException(
              "the range is empty: " + quote(from.text()) + " is not before " + quote(to.text()));
        }
        yield new ShardRule.Range(table(words), from, to, shard);
      }
      default ->
          throw new IllegalArgumentException(
              "a rule starts with table, range, prefix or column, not "
                  + quote(words.get(0).text()));
    };
  }

  static String print(Rule rule) {
    String table = quote(rule.table());
    if (rule instanceof ColumnRule byColumn) {
      return "column " + table + " " + quote(byColumn.column());
    }
    String keys = "table " + table;
    if (rule instanceof ShardRule.Prefix prefix) {
      keys = "prefix " + table + " " + quote(prefix.prefix());
    } else if (rule instanceof ShardRule.Range range) {
      keys = "range " + table + " " + printBound(range.from()) + " " + printBound(range.to());
    }
    return keys + " -> " + ((ShardRule) rule).shard();
  }

  private static String printBound(ShardRule.@Nullable Key bound) {
    return bound == null ? NO_BOUND.text() : quote(bound.text());
  }

  private static String quote(String text) {
    return PLAIN.matcher(text).matches() ? text : '"' + text.replace("\"", "\"\"") + '"';
  }

  private static String table(List<Word> words) {
    if (words.get(1).equals(NO_BOUND)) {
      throw new IllegalArgumentException("a rule names one table; * is only for a range's bounds");
    }
    return words.get(1).text();
  }

  private static ShardRule.@Nullable Key bound(Word word) {
    return word.equals(NO_BOUND) ? null : ShardRule.Key.of(word.text());
  }

  private static int shard(List<Word> words, int size, String form, int shards) {
    if (words.size() != size || !words.get(size - 2).equals(ARROW)) {
      throw new IllegalArgumentException("expected \"" + form + "\"");
    }
    String shard = words.get(size - 1).text();
    if (!SHARD.matcher(shard).matches() || Integer.parseInt(shard) >= shards) {
      throw new IllegalArgumentException(
          "there is no shard " + quote(shard) + "; shards run from 0 to " + (shards - 1));
    }
    return Integer.parseInt(shard);
  }

  private static List<Word> words(String line) {
    List<Word> words = new ArrayList<>();
    int at = 0;
    while (at < line.length() && line.charAt(at) != '#') {
      int from = at;
      if (Character.isWhitespace(line.charAt(at))) {
        at++;
      } else if (line.charAt(at) == '"') {
        at = afterQuoted(line, at);
        words.add(new Word(line.substring(from + 1, at - 1).replace("\"\"", "\""), true));
      } else {
        while (at < line.length() && !Character.isWhitespace(line.charAt(at))) {
          at++;
        }
        words.add(new Word(line.substring(from, at), false));
      }
    }
    return words;
  }

  private static int afterQuoted(String line, int opening) {
    int at = opening;
    do {
      at = line.indexOf('"', at + 1) + 1;
      if (at == 0) {
        throw new IllegalArgumentException("a quote is not closed");
      }
    } while (line.startsWith("\"", at));
    return at;
  }
}
