package dev.isowatch.verifier;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The phrases that all explanations share. */
final class Wording {
  private static final int LONGEST_TEXT = 400;

  private Wording() {}

  static String label(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static String interval(long from, long to) {
    return "[" + from + ", " + (to == Long.MAX_VALUE ? "any later time" : Long.toString(to)) + "]";
  }

  static String row(String table, String key) {
    return table + "[" + key + "]";
  }

  /** What an operation learned of a row, such as "read t[1] as {v=2}". */
  static String saw(Operation op, String table, String key) {
    Row read = find(op.reads(), table, key);
    if (read != null) {
      return read.state() == Row.State.ABSENT
          ? "found no row " + row(table, key)
          : "read " + row(table, key) + " as " + shorten(read.contents());
    }
    if (find(op.writes(), table, key) != null) {
      return op.type() == OperationType.INSERT
          ? "inserted " + row(table, key) + ", and so found no such row"
          : "changed " + row(table, key) + ", and so found that row";
    }
    Predicate predicate = op.predicate();
    String where = predicate == null ? "its condition" : shorten(predicate.where());
    if (op.unfollowed()) {
      return "read every row where " + where + ", as " + row(table, key) + " was then";
    }
    return "returned every row where " + where + ", and " + row(table, key) + " was not among them";
  }

  /** What an operation did to a row, such as "set t[1] to {v=2}". */
  static String wrote(Operation op, String table, String key) {
    Row written = find(op.writes(), table, key);
    if (written == null) {
      return "wrote " + row(table, key);
    }
    if (written.state() == Row.State.ABSENT) {
      return "deleted " + row(table, key);
    }
    if (written.columns().equals(TimedTransaction.APPENDED)) {
      return "appended " + shorten(String.valueOf(written.value(0))) + " to " + row(table, key);
    }
    return op.type() == OperationType.INSERT
        ? "inserted " + row(table, key) + " as " + shorten(written.contents())
        : "set " + row(table, key) + " to " + shorten(written.contents());
  }

  /** The operation without the rows that an explanation about this one does not need. */
  static Operation about(Operation op, String table, String key) {
    if (op.reads().size() + op.writes().size() <= 1) {
      return op;
    }
    Row read = find(op.reads(), table, key);
    Row written = find(op.writes(), table, key);
    return op.withRows(
        read == null ? List.of() : List.of(read), written == null ? List.of() : List.of(written));
  }

  static boolean names(Operation op, String table, String key) {
    return find(op.reads(), table, key) != null || find(op.writes(), table, key) != null;
  }

  static String shorten(String text) {
    return text.length() <= LONGEST_TEXT
        ? text
        : text.substring(0, text.offsetByCodePoints(0, LONGEST_TEXT / 2)) + "...";
  }

  static @Nullable Row find(List<Row> rows, String table, String key) {
    for (int i = rows.size() - 1; i >= 0; i--) {
      Row row = rows.get(i);
      if (row.key().equals(key) && row.table().equals(table)) {
        return row;
      }
    }
    return null;
  }
}
