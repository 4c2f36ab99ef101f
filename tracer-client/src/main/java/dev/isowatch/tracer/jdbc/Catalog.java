package dev.isowatch.tracer.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The tables of a database and the plans made from them, shared by its connections. DDL replaces
 * the whole catalog.
 *
 * <p>Reading metadata inside the application's transaction could take its snapshot early, and a
 * second connection could exhaust its pool. So tables are read on the application's connection, and
 * only between transactions: a whole schema at first, and later any table that was missed.
 */
final class Catalog {
  private static final int MOST_PRELOADED = 200;
  private static final int MOST_PLANS = 4096;
  private static final int MOST_NAMES = 10_000;
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** A table as a statement names it. The table's own name is in lower case. */
  record Name(String schema, String table) {}

  private record PlanKey(String schema, String shape) {}

  private final Map<Name, TableInfo> tables = new ConcurrentHashMap<>();
  private final Map<PlanKey, Plan> plans = new ConcurrentHashMap<>();
  private final Set<String> preloaded = ConcurrentHashMap.newKeySet();
  private final Set<Name> missed = ConcurrentHashMap.newKeySet();
  private final Map<Name, Long> soughtAt = new ConcurrentHashMap<>();

  /** The tables that the program has named, each with a key column; or none. */
  final Map<String, String> declaredKeys;

  Catalog(Map<String, String> declaredKeys) {
    this.declaredKeys = declaredKeys;
  }

  /** The table, or null if it has not been read; then it is read at the next chance. */
  @Nullable TableInfo find(Name name) {
    TableInfo table = tables.get(name);
    Long sought = table == null ? soughtAt.get(name) : null;
    if (table == null
        && missed.size() < MOST_NAMES
        && (sought == null || System.nanoTime() - sought > RETRY_NANOS)) {
      missed.add(name);
    }
    return table;
  }

  Plan plan(SqlText text, Dialect dialect, String schema) {
    PlanKey key = new PlanKey(schema, text.shape());
    Plan plan = plans.get(key);
    if (plan instanceof Plan.Opaque opaque
        && opaque.missing() != null
        && find(opaque.missing()) != null) {
      plan = null;
    }
    if (plan == null) {
      plan = new Planner(text, dialect, this, schema).plan();
      if (plans.size() >= MOST_PLANS) {
        plans.clear();
      }
      plans.put(key, plan);
    }
    return plan;
  }

  boolean wantsLoading(String schema) {
    return !missed.isEmpty() || !preloaded.contains(schema);
  }

  /** Reads what is wanted. A table that cannot be read stays unknown. */
  void load(Connection connection, Dialect dialect, String schema) throws SQLException {
    Set<Name> wanted = Set.copyOf(missed);
    try {
      Set<String> schemas = new HashSet<>(Set.of(schema));
      wanted.forEach(name -> schemas.add(name.schema()));
      for (String each : schemas) {
        load(new CatalogReader(connection, dialect, each), each, wanted);
      }
    } finally {
      preloaded.add(schema);
      if (soughtAt.size() > MOST_NAMES) {
        soughtAt.clear();
      }
      wanted.forEach(name -> soughtAt.put(name, System.nanoTime()));
      missed.removeAll(wanted);
    }
  }

  private void load(CatalogReader reader, String schema, Set<Name> wanted) throws SQLException {
    Map<String, List<CatalogReader.Listed>> listed =
        reader.list().stream()
            .collect(Collectors.groupingBy(table -> table.name().toLowerCase(Locale.ROOT)));
    int budget = preloaded.contains(schema) || !declaredKeys.isEmpty() ? 0 : MOST_PRELOADED;
    for (Map.Entry<String, List<CatalogReader.Listed>> entry : listed.entrySet()) {
      Name name = new Name(schema, entry.getKey());
      if (!tables.containsKey(name)
          && (wanted.contains(name) || declaredKeys.containsKey(name.table()) || budget-- > 0)) {
        tables.put(
            name,
            entry.getValue().size() == 1
                ? reader.read(entry.getValue().get(0), declaredKeys.get(name.table()))
                : TableInfo.opaque(entry.getKey()));
      }
    }
  }
}
