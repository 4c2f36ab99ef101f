package dev.isowatch.verifier.internal.explanations;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.internal.versions.NamedRows;
import java.util.List;

/** The phrases that all explanations share. */
public final class Wording {
  /** The columns of a write that stands for an append to a list. */
  public static final Columns APPENDED = Columns.of(List.of("appended element"));

  private static final int LONGEST_TEXT = 400;

  private Wording() {}

  public static String interval(long from, long to) {
    return "[" + from + ", " + (to == Long.MAX_VALUE ? "any later time" : Long.toString(to)) + "]";
  }

  static String row(String table, String key) {
    return table + "[" + key + "]";
  }

  /** What an operation learned of a row, such as "read t[1] as {v=2}". */
  public static String saw(Operation op, String table, String key) {
    Row read = NamedRows.find(op.reads(), table, key);
    if (read != null) {
      return read.state() == Row.State.ABSENT
          ? "found no row " + row(table, key)
          : "read " + row(table, key) + " as " + shorten(read.contents());
    }
    if (NamedRows.find(op.writes(), table, key) != null) {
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
  public static String wrote(Operation op, String table, String key) {
    Row written = NamedRows.find(op.writes(), table, key);
    if (written == null) {
      return "wrote " + row(table, key);
    }
    if (written.state() == Row.State.ABSENT) {
      return "deleted " + row(table, key);
    }
    if (written.columns().equals(APPENDED)) {
      return "appended " + shorten(String.valueOf(written.value(0))) + " to " + row(table, key);
    }
    return op.type() == OperationType.INSERT
        ? "inserted " + row(table, key) + " as " + shorten(written.contents())
        : "set " + row(table, key) + " to " + shorten(written.contents());
  }

  public static String shorten(String text) {
    return text.length() <= LONGEST_TEXT
        ? text
        : text.substring(0, text.offsetByCodePoints(0, LONGEST_TEXT / 2)) + "...";
  }
}
