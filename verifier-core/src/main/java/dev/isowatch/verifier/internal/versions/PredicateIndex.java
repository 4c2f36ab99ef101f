package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Predicate;
import dev.isowatch.verifier.internal.encoding.Hashing;
import dev.isowatch.verifier.internal.predicates.Condition;
import dev.isowatch.verifier.internal.predicates.ConditionParser;
import dev.isowatch.verifier.internal.predicates.Region;
import dev.isowatch.verifier.internal.predicates.RegionMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What makes predicates cheap on one table: an index of the cached rows for each shape of predicate
 * seen, and the predicates that were read or locked, for writes to look up.
 *
 * <p>A row is indexed under the values of each of its recent versions. Only a version that
 * certainly meets a predicate proves anything, so unknown values need no entry.
 */
public final class PredicateIndex {
  private static final int MOST_SIGNATURES = 16;
  private static final int MOST_CONDITIONS = 4096;
  private static final int MOST_WATCHES = 16_384;

  /** In the name of an aggregate's watch, these come before each column used, and the condition. */
  private static final String COLUMN = "\1";

  private static final String WHERE = "\2";

  public final List<Region.Signature> signatures = new ArrayList<>();
  public final RegionMap<Watch> watches = new RegionMap<>();
  public final RegionMap<Lock> locks = new RegionMap<>();

  public final UndecidedWrites undecided;

  /** Some watch may be for rows that leave its predicate. */
  public boolean watchesAggregates;

  private final Table table;
  private final NavigableMap<String, RowState> rows = new TreeMap<>();
  private final Map<String, Condition> conditions = new HashMap<>();
  private final Map<String, Watch> watchesByAge = new LinkedHashMap<>();

  /**
   * A predicate whose readers wait at the certifier for a row that comes to meet it.
   *
   * @param uses null if they listed their rows. Otherwise they also wait for a row that leaves, or
   *     changes in a column that is marked here.
   */
  @SuppressWarnings("ArrayRecordComponent") // each is kept once, by its name
  public record Watch(long channel, Condition condition, @Nullable Object @Nullable [] uses) {}

  /** The index keys from {@code from} up to but not including {@code to}. */
  public record Range(String from, String to) {}

  PredicateIndex(Table table) {
    this.table = table;
    this.undecided = new UndecidedWrites(table);
  }

  public Condition condition(String sql) {
    Condition condition = conditions.get(sql);
    if (condition == null) {
      if (conditions.size() == MOST_CONDITIONS) {
        conditions.clear();
      }
      condition = ConditionParser.parse(sql, table.name, table::column);
      conditions.put(sql, condition);
    }
    return condition;
  }

  public Watch watch(Predicate predicate, int shard) {
    Predicate.Unlisted rows = predicate.unlisted();
    return watch(
        rows == null
            ? predicate.where()
            : COLUMN + String.join(COLUMN, rows.uses()) + WHERE + predicate.where(),
        shard);
  }

  /**
   * Watches a predicate, given by its name among the {@link #watched}, until many newer ones have
   * pushed it out.
   */
  public Watch watch(String name, int shard) {
    Watch watch = watchesByAge.remove(name);
    if (watch == null) {
      int end = name.startsWith(COLUMN) ? name.indexOf(WHERE) : -1;
      String sql = name.substring(end + 1);
      watch =
          new Watch(
              Hashing.of(name, table.name) + shard + 1,
              condition(sql),
              end < 0
                  ? null
                  : table.marks(
                      end == 1 ? List.of() : List.of(name.substring(1, end).split(COLUMN, -1))));
      watches.add(watch.condition(), watch);
      watchesAggregates |= end >= 0;
      undecided.watch(sql, watch.condition());
    }
    watchesByAge.put(name, watch);
    if (watchesByAge.size() > MOST_WATCHES) {
      String oldest = watchesByAge.keySet().iterator().next();
      Watch dropped = requireNonNull(watchesByAge.remove(oldest));
      undecided.forget(
          oldest.substring(oldest.startsWith(COLUMN) ? oldest.indexOf(WHERE) + 1 : 0),
          dropped.condition());
      watches.remove(dropped.condition(), dropped);
    }
    return watch;
  }

  /** The watched predicates, oldest first. */
  public Set<String> watched() {
    return watchesByAge.keySet();
  }

  /** The region to search: this one, or the whole table once there are too many shapes. */
  public Region searchable(Region region) {
    return signatures.size() < MOST_SIGNATURES || signatures.contains(region.signature())
        ? region
        : Region.EVERYTHING;
  }

  public Range range(Region region) {
    String start = start(signatures.indexOf(region.signature()), region);
    return new Range(
        start + sortable(region.lo(), 0), start + sortable(Math.max(region.lo(), region.hi()), 1));
  }

  public Collection<RowState> cached(Range range) {
    return rows.subMap(range.from(), range.to()).values();
  }

  /** Indexes a row under its versions from {@code first} on, besides the entries it has. */
  public void add(RowState row, int first) {
    add(row, first, Set.of());
  }

  private void add(RowState row, int first, Set<String> entered) {
    for (int signature = 0; signature < signatures.size(); signature++) {
      for (int index = first; index < row.size(); index++) {
        int version = index;
        Region point =
            signatures
                .get(signature)
                .locate(column -> row.value(version, column, Transaction.NOBODY));
        if (point != null) {
          String key = start(signature, point) + sortable(point.lo(), 0) + row.key;
          if (row.indexKeys.isEmpty()) {
            row.indexKeys = new HashSet<>(2);
          }
          row.changed |= row.indexKeys.add(key);
          if (!entered.contains(key)) {
            rows.put(key, row);
          }
        }
      }
    }
  }

  /** Indexes a row under its versions from {@code first} on, and no others. */
  public void replace(RowState row, int first) {
    Set<String> before = row.indexKeys;
    row.indexKeys = Set.of();
    row.changed = true;
    add(row, first, before);
    for (String key : before) {
      if (!row.indexKeys.contains(key)) {
        rows.remove(key);
      }
    }
  }

  /** Adds the entries of a row that enters the cache. */
  public void enter(RowState row) {
    row.indexKeys.forEach(key -> rows.put(key, row));
  }

  /** Removes the entries of a row that leaves the cache. */
  public void leave(RowState row) {
    row.indexKeys.forEach(rows::remove);
  }

  private static String start(int signature, Region region) {
    return (char) ('a' + signature) + region.prefix();
  }

  private static String sortable(double number, int plus) {
    long bits = Double.doubleToLongBits(number);
    return HexFormat.of().toHexDigits((bits ^ ((bits >> 63) | Long.MIN_VALUE)) + plus);
  }
}
