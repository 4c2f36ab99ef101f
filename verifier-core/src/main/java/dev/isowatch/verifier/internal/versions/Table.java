package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.internal.predicates.Cell;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table's part in one shard: its cached rows, its column numbers and its predicates. */
public final class Table {
  private static final int MOST_LAYOUTS = 4096;
  private static final Object[] ABSENT = {Cell.ABSENT};

  public final String name;
  public final RowMap rows = new RowMap();
  public final PredicateIndex index = new PredicateIndex(this);
  public final EarlyScans earlyScans = new EarlyScans(this);
  public final DirtyReads dirtyReads = new DirtyReads();
  public final UnseenDeletions deletions = new UnseenDeletions();

  /** Some of its rows are in the store alone. */
  public boolean spilled;

  /** Writes that the trace does not show may be under way. */
  public int openGaps;

  /** Counts the closed gaps, so that a row can tell that it has missed one. */
  public int epoch;

  /** When the last gap closed. */
  public long unseenWritesUntil = Long.MIN_VALUE;

  /** Up to when any single row was unknown. */
  public long rowsUnknownUntil = Long.MIN_VALUE;

  /** From when it began to look until it finished, a scan that listed every row; or null. */
  public @Nullable Interval listedWhole;

  /** Both ends are included. */
  public record Interval(long from, long to) {}

  private final List<String> columns = new ArrayList<>(List.of(""));
  private final Map<String, Integer> numbers = new HashMap<>();
  private final Map<Columns, int[]> layouts = new HashMap<>();
  private Columns lastColumns = Columns.NONE;
  private int[] lastLayout = {1};

  public Table(String name) {
    this.name = name;
  }

  /** Whether any of its rows may be changing in ways that the trace does not show. */
  public boolean hasOpenGap() {
    return openGaps > 0 || (deletions.open > 0 && deletions.refilled);
  }

  /** Whether a scan has listed every row, and the trace has shown every write since. */
  public boolean isKnownWhole() {
    return listedWhole != null
        && listedWhole.from() > Math.max(unseenWritesUntil, rowsUnknownUntil)
        && !deletions.any();
  }

  public int column(String column) {
    Integer number = numbers.get(column);
    if (number == null) {
      number = columns.size();
      columns.add(column);
      numbers.put(column, number);
    }
    return number;
  }

  /** Cells that touch just these columns. */
  public @Nullable Object[] marks(List<String> names) {
    int[] touched = names.stream().mapToInt(this::column).toArray();
    Object[] cells = new Object[columns.size()];
    Arrays.stream(touched).forEach(column -> cells[column] = Cell.UNKNOWN);
    return cells;
  }

  /** The names by column number; the first stands for existence. */
  public List<String> columns() {
    return columns;
  }

  /** The columns that some cells touch, by name: their numbers differ from shard to shard. */
  public List<Integer> touched(@Nullable Object[] cells) {
    return IntStream.range(1, cells.length)
        .filter(column -> cells[column] != null)
        .boxed()
        .sorted(Comparator.comparing(columns::get))
        .toList();
  }

  /** The cells of a row that was read or written. A delta is unknown until it is resolved. */
  public @Nullable Object[] cells(Row row) {
    if (row.state() == Row.State.ABSENT) {
      return ABSENT;
    }
    int[] layout = layout(row.columns());
    int count = layout.length - 1;
    Object[] cells = new Object[layout[count]];
    cells[Cell.EXISTENCE] = Cell.PRESENT;
    for (int i = 0; i < count; i++) {
      String value = row.value(i);
      cells[layout[i]] =
          row.kind(i) != Row.Kind.VALUE ? Cell.UNKNOWN : value == null ? Cell.NULL : value;
    }
    return cells;
  }

  /** The number of each column, and last the length of an array that holds them all. */
  private int[] layout(Columns wanted) {
    if (wanted.equals(lastColumns)) {
      return lastLayout;
    }
    int[] layout = layouts.get(wanted);
    if (layout == null) {
      layout = new int[wanted.size() + 1];
      layout[wanted.size()] = 1;
      for (int i = 0; i < wanted.size(); i++) {
        layout[i] = column(wanted.names().get(i));
        layout[wanted.size()] = Math.max(layout[wanted.size()], layout[i] + 1);
      }
      if (layouts.size() == MOST_LAYOUTS) {
        layouts.clear();
      }
      layouts.put(wanted, layout);
    }
    lastColumns = wanted;
    lastLayout = layout;
    return layout;
  }
}
