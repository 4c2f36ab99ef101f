package dev.isowatch.workload.simulation.database;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** The one table: its columns, new values for them, its predicates, and its rows in a trace. */
public final class Schema {
  static final int V = 1;
  static final int W = 2;
  static final int N = 4;
  public static final int BANDS = 4;

  private static final String TABLE = "t";
  private static final long UNIQUE_BAND_WIDTH = 1_000_000_000_000_000L;
  private static final List<String> NAMES = List.of("v", "w", "n");
  private static final List<String> REPEATED = List.of("0", "1", "2", "3");

  /** The columns that this run's table has, as a set of {@link #V}, {@link #W} and {@link #N}. */
  public final int all;

  private final SplittableRandom random;
  private final boolean unique;
  private final Columns[] columnSets = new Columns[1 << NAMES.size()];
  private final Predicate[] predicates = new Predicate[1 << BANDS];
  private long drawn;

  public Schema(Scenario scenario, SplittableRandom random) {
    this.random = random;
    unique = scenario.uniqueValues();
    all = V | (scenario.has(Feature.COLUMNS) ? W : 0) | (scenario.has(Feature.DELTAS) ? N : 0);
    for (int set = 0; set < columnSets.length; set++) {
      List<String> names = new ArrayList<>();
      for (int i = 0; i < NAMES.size(); i++) {
        if ((set >> i & 1) != 0) {
          names.add(NAMES.get(i));
        }
      }
      columnSets[set] = Columns.of(names);
    }
    long width = unique ? UNIQUE_BAND_WIDTH : 1;
    for (int from = 0; from < BANDS; from++) {
      for (int to = from + 1; to <= BANDS; to++) {
        predicates[range(from, to)] =
            new Predicate(TABLE, "v >= " + from * width + " AND v < " + to * width);
      }
    }
  }

  /** The set of the bands from {@code from} up to, but not including, {@code to}. */
  public static int range(int from, int to) {
    return (1 << to) - (1 << from);
  }

  Predicate predicate(int range) {
    return predicates[range];
  }

  /** {@code base} with new values in {@code columns}. */
  Image overwrite(Image base, int columns) {
    int band = random.nextInt(BANDS);
    boolean v = (columns & V) != 0;
    return new Image(
        v ? 1 << band : base.band(),
        v ? value(band) : base.v(),
        (columns & W) != 0 ? value(unique ? 0 : random.nextInt(BANDS)) : base.w(),
        (columns & N) == 0 ? base.n() : unique ? ++drawn << 20 : random.nextInt(BANDS));
  }

  /** {@code base} with something added to {@code n}. */
  Image add(Image base) {
    long delta = unique ? 1 + random.nextInt(1000) : random.nextBoolean() ? 1 : -1;
    return new Image(base.band(), base.v(), base.w(), base.n() + delta);
  }

  Row row(String key, Image image, int columns) {
    if (!image.present()) {
      return Row.absent(TABLE, key);
    }
    String[] values = new String[Integer.bitCount(columns)];
    int i = 0;
    if ((columns & V) != 0) {
      values[i++] = image.v();
    }
    if ((columns & W) != 0) {
      values[i++] = image.w();
    }
    if ((columns & N) != 0) {
      values[i] = Long.toString(image.n());
    }
    return Row.of(TABLE, key, columnSets[columns], values);
  }

  Row delta(String key, long delta) {
    return Row.of(
        TABLE,
        key,
        columnSets[N],
        new String[] {Long.toString(delta)},
        new Row.Kind[] {Row.Kind.DELTA});
  }

  private String value(int band) {
    return unique ? Long.toString(band * UNIQUE_BAND_WIDTH + ++drawn) : REPEATED.get(band);
  }
}
