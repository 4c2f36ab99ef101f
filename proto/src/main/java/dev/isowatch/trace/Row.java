package dev.isowatch.trace;

import java.util.Arrays;
import java.util.Objects;
import java.util.StringJoiner;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A row as one operation read or wrote it: the columns touched, which are often not all. */
@API(status = API.Status.STABLE)
public final class Row {
  /** Whether the row exists. */
  public enum State {
    PRESENT,
    /** Read: looked up and not found. Written: deleted. */
    ABSENT,
    /** Only in a write: the statement may or may not have changed the row, in any way. */
    UNKNOWN
  }

  /** What the text of a column stands for. */
  public enum Kind {
    /** The value itself; null is SQL's NULL. */
    VALUE,
    /** The recorder does not know the value. */
    UNKNOWN,
    /** Only in a write: a decimal number that was added to the column. */
    DELTA
  }

  private static final String[] NO_VALUES = {};

  private final String table;
  private final String key;
  private final State state;
  private final Columns columns;
  private final @Nullable String[] values;
  private final Kind @Nullable [] kinds;

  private Row(
      String table,
      String key,
      State state,
      Columns columns,
      @Nullable String[] values,
      Kind @Nullable [] kinds) {
    if (values.length != columns.size() || (kinds != null && kinds.length != values.length)) {
      throw new IllegalArgumentException("a row needs one value for each of " + columns);
    }
    this.table = table;
    this.key = key;
    this.state = state;
    this.columns = columns;
    this.values = values;
    this.kinds = kinds;
  }

  /** A row with known values. It keeps the array, which the caller must not change. */
  public static Row of(String table, String key, Columns columns, @Nullable String[] values) {
    return new Row(table, key, State.PRESENT, columns, values, null);
  }

  /** A row with a kind for each value. It keeps the arrays, which the caller must not change. */
  public static Row of(
      String table, String key, Columns columns, @Nullable String[] values, Kind[] kinds) {
    return new Row(table, key, State.PRESENT, columns, values, kinds);
  }

  public static Row absent(String table, String key) {
    return new Row(table, key, State.ABSENT, Columns.NONE, NO_VALUES, null);
  }

  public static Row unknown(String table, String key) {
    return new Row(table, key, State.UNKNOWN, Columns.NONE, NO_VALUES, null);
  }

  public String table() {
    return table;
  }

  public String key() {
    return key;
  }

  public State state() {
    return state;
  }

  public Columns columns() {
    return columns;
  }

  public @Nullable String value(int column) {
    return values[column];
  }

  public Kind kind(int column) {
    return kinds == null ? Kind.VALUE : kinds[column];
  }

  @Override
  public boolean equals(Object other) {
    if (!(other instanceof Row that
        && table.equals(that.table)
        && key.equals(that.key)
        && state == that.state
        && columns.equals(that.columns)
        && Arrays.equals(values, that.values))) {
      return false;
    }
    for (int i = 0; i < values.length; i++) {
      if (kind(i) != that.kind(i)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public int hashCode() {
    return Objects.hash(table, key, columns, Arrays.hashCode(values));
  }

  /** The contents for people, such as {@code {a=1, b=NULL}} or {@code no row}. */
  public String contents() {
    if (state != State.PRESENT) {
      return state == State.ABSENT ? "no row" : "an unknown row";
    }
    StringJoiner text = new StringJoiner(", ", "{", "}").setEmptyValue("a row");
    for (int i = 0; i < values.length; i++) {
      String name = columns.names().get(i);
      text.add(
          switch (kind(i)) {
            case VALUE -> name + "=" + Objects.requireNonNullElse(values[i], "NULL");
            case UNKNOWN -> name + "=?";
            case DELTA -> name + "+=" + values[i];
          });
    }
    return text.toString();
  }

  @Override
  public String toString() {
    return table + "[" + key + "] " + contents();
  }
}
