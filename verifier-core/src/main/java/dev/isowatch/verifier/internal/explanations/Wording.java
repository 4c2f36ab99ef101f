package dev.isowatch.verifier.internal.explanations;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.internal.versions.NamedRows;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The phrases that all explanations share. */
public final class Wording {
  /** The columns of a write that stands for an append to a list. */
  public static final Columns APPENDED = Columns.of(List.of("appended element"));

  private static final int LONGEST_TEXT = 400;
  private static final int LONGEST_SQL = 160;
  private static final Pattern SPACES = Pattern.compile("\\s+");

  private Wording() {}

  /**
   * An operation by its SQL and its site. The type stands in only for missing SQL, since it can
   * mislead: an upsert's is UPDATE.
   */
  static String statement(Operation op) {
    if (op.type().isEnd()) {
      return op.outcomeUnknown() ? "COMMIT of unknown outcome" : op.type().name();
    }
    String sql = oneLine(op.sql());
    String site = oneLine(op.site());
    // With hash-key, the tracer leaves at most a statement's first word before the dots.
    String what = sql.isEmpty() || sql.equals("...") ? op.type().name() : "`" + abridge(sql) + "`";
    return site.isEmpty() ? what : what + " at " + shorten(site);
  }

  private static String oneLine(@Nullable String text) {
    return text == null ? "" : SPACES.matcher(text.strip()).replaceAll(" ");
  }

  /** Leaves out the middle, which is mostly a list of columns. The condition is at the end. */
  private static String abridge(String sql) {
    if (sql.codePointCount(0, sql.length()) <= LONGEST_SQL) {
      return sql;
    }
    return sql.substring(0, sql.offsetByCodePoints(0, LONGEST_SQL / 4))
        + " ... "
        + sql.substring(sql.offsetByCodePoints(sql.length(), -LONGEST_SQL / 2));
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
    if (predicate != null && predicate.unlisted() != null) {
      return counted(predicate) + ", going by " + row(table, key) + " as it was then";
    }
    String where = predicate == null ? "its condition" : shorten(predicate.where());
    if (op.unfollowed()) {
      return "read every row where " + where + ", as " + row(table, key) + " was then";
    }
    return "returned every row where " + where + ", and " + row(table, key) + " was not among them";
  }

  /** What an aggregate found, such as "found 2 rows where v > 0". */
  static String counted(Predicate predicate) {
    Predicate.Unlisted found = requireNonNull(predicate.unlisted());
    boolean unbounded = found.atMost() == Predicate.Unlisted.ANY_NUMBER;
    String rows =
        found.atLeast() == found.atMost()
            ? "counted " + rows(found.atMost())
            : found.atLeast() > 0 && unbounded
                ? "counted at least " + rows(found.atLeast())
                : unbounded
                    ? "read all rows"
                    : "counted " + found.atLeast() + " to " + rows(found.atMost());
    return rows
        + " where "
        + shorten(predicate.where())
        + (found.sum() == null
            ? ""
            : ", with a sum of " + found.sum().toPlainString() + " in " + found.uses().get(0));
  }

  static String rows(long count) {
    return count + (count == 1 ? " row" : " rows");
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
