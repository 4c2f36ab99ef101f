package dev.isowatch.tracer.internal.server;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.Index;
import dev.isowatch.tracer.internal.schema.NewRow;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.RelationDraft;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the catalog of MySQL or MariaDB from {@code information_schema}, a database at a time.
 *
 * <p>These servers keep no version of their catalog, so the rows that were read are the version.
 */
final class MySqlCatalog implements CatalogReader {
  private static final Set<String> TRANSACTIONAL_ENGINES = Set.of("InnoDB", "RocksDB", "ROCKSDB");

  /** These keep their rows to themselves. Others, such as FEDERATED, may write any table. */
  private static final Set<String> PLAIN_ENGINES =
      Set.of("MyISAM", "Aria", "MEMORY", "CSV", "ARCHIVE", "BLACKHOLE", "MRG_MyISAM", "MRG_MYISAM");

  /** Each has the schema as its one parameter. The limit overrules {@code sql_select_limit}. */
  private enum Listing {
    TABLES(
        "table_name, table_type, engine, create_options LIKE '%partitioned%' FROM"
            + " information_schema.tables WHERE table_schema = ? ORDER BY 1"),
    COLUMNS(
        "table_name, column_name, data_type, column_type, COALESCE(character_maximum_length,"
            + " numeric_precision), COALESCE(numeric_scale, datetime_precision), collation_name,"
            + " is_nullable, column_default, extra, column_key FROM information_schema.columns"
            + " WHERE table_schema = ? ORDER BY 1, ordinal_position"),
    INDEXES(
        "table_name, index_name, column_name, non_unique, sub_part FROM"
            + " information_schema.statistics WHERE table_schema = ? ORDER BY 1, 2, seq_in_index"),
    FOREIGN_KEYS(
        "table_name, constraint_name, delete_rule, update_rule FROM"
            + " information_schema.referential_constraints WHERE constraint_schema = ? ORDER BY 1,"
            + " 2"),
    REFERENCES(
        "table_name, constraint_name, referenced_table_schema, referenced_table_name,"
            + " referenced_column_name FROM information_schema.key_column_usage WHERE table_schema"
            + " = ? AND referenced_table_name IS NOT NULL ORDER BY 1, 2, 5"),
    TRIGGERS(
        "event_object_table, event_manipulation, action_timing, action_statement, sql_mode FROM"
            + " information_schema.triggers WHERE event_object_schema = ? ORDER BY 1,"
            + " trigger_name"),
    VIEWS(
        "table_name, view_definition FROM information_schema.views WHERE table_schema = ? ORDER BY"
            + " 1"),
    ROUTINES(
        "routine_name, routine_type, routine_definition, sql_mode FROM information_schema.routines"
            + " WHERE routine_schema = ? ORDER BY 1, 2"),
    /** TRUNCATE, and DROP with CREATE, give a table a new id. Only some users may see it. */
    STORAGE(
        "name, table_id FROM information_schema.%s WHERE name LIKE CONCAT(?, '/%%') ORDER BY 1");

    final String sql;

    Listing(String columnsAndMore) {
      this.sql = "SELECT " + columnsAndMore + " LIMIT " + Long.MAX_VALUE;
    }
  }

  private record Version(Map<String, Map<Listing, List<Queries.Answer>>> schemas) {}

  private final Dialect dialect;
  private boolean seesStorage = true;

  MySqlCatalog(Server server) {
    this.dialect = server.dialect();
  }

  @Override
  public Object version(Connection connection, Wanted wanted) throws SQLException {
    Map<String, Map<Listing, List<Queries.Answer>>> schemas = new HashMap<>();
    for (String schema : wanted.schemas()) {
      Map<Listing, List<Queries.Answer>> listings = new EnumMap<>(Listing.class);
      for (Listing listing : Listing.values()) {
        listings.put(
            listing,
            listing == Listing.STORAGE
                ? storage(connection, schema)
                : Queries.rows(connection, listing.sql, schema));
      }
      schemas.put(schema, listings);
    }
    return new Version(schemas);
  }

  private List<Queries.Answer> storage(Connection connection, String schema) throws SQLException {
    try {
      String view = dialect == Dialect.MARIADB ? "innodb_sys_tables" : "innodb_tables";
      return seesStorage
          ? Queries.rows(connection, Listing.STORAGE.sql.formatted(view), schema)
          : List.of();
    } catch (SQLException e) {
      if (!new Failures(dialect).refusesText(e)) {
        throw e;
      }
      seesStorage = false;
      return List.of();
    }
  }

  @Override
  public Catalog read(Connection connection, Wanted wanted, @Nullable Object version) {
    Map<String, Map<Listing, List<Queries.Answer>>> schemas =
        ((Version) requireNonNull(version)).schemas();
    Reading reading = new Reading();
    new TreeMap<>(schemas).forEach(reading::readSchema);
    new TreeMap<>(schemas).forEach(reading::readForeignKeys);
    // Where.isSurelyPossible counts on a partitioned table's key to hold the partitions' columns.
    reading.relations.values().stream()
        .filter(table -> !table.traits.contains(Relation.Trait.PARTITIONED))
        .forEach(wanted::declareKey);
    return new Catalog(
        dialect,
        reading.relations.values().stream().map(RelationDraft::buildWithOrWithoutKey).toList(),
        reading.routines,
        Set.copyOf(schemas.keySet()),
        new Functions(true, reading.aggregates, false, reading.scalars),
        Body.NOTHING,
        Set.of());
  }

  /** Turns the rows of one version into relations. */
  private final class Reading {
    final Map<List<String>, RelationDraft> relations = new HashMap<>();
    final Map<String, Body> routines = new HashMap<>();
    final Set<String> aggregates = new HashSet<>();
    final Set<String> scalars = new HashSet<>();

    void readSchema(String schema, Map<Listing, List<Queries.Answer>> listings) {
      requireNonNull(listings.get(Listing.TABLES)).forEach(row -> readTable(schema, row));
      requireNonNull(listings.get(Listing.ROUTINES)).forEach(this::readRoutine);
      byTable(schema, listings, Listing.COLUMNS)
          .forEach((table, rows) -> rows.forEach(row -> readColumn(table, row)));
      byTable(schema, listings, Listing.INDEXES).forEach(this::readIndexes);
      byTable(schema, listings, Listing.TRIGGERS)
          .forEach((table, rows) -> rows.forEach(row -> readTrigger(table, row)));
      byTable(schema, listings, Listing.VIEWS)
          .forEach((view, rows) -> readView(view, rows.get(0).text(1)));
      for (Queries.Answer row : requireNonNull(listings.get(Listing.STORAGE))) {
        String name = row.text(0).substring(row.text(0).indexOf('/') + 1).split("#", 2)[0];
        RelationDraft table = relations.get(List.of(schema, name));
        if (table != null) {
          table.storage += row.text(1) + " ";
        }
      }
    }

    private Map<RelationDraft, List<Queries.Answer>> byTable(
        String schema, Map<Listing, List<Queries.Answer>> listings, Listing listing) {
      Map<RelationDraft, List<Queries.Answer>> rows = new LinkedHashMap<>();
      for (Queries.Answer row : requireNonNull(listings.get(listing))) {
        RelationDraft table = relations.get(List.of(schema, row.text(0)));
        if (table != null) {
          rows.computeIfAbsent(table, unused -> new ArrayList<>()).add(row);
        }
      }
      return rows;
    }

    private void readTable(String schema, Queries.Answer row) {
      String type = row.text(1);
      if (type.contains("TEMPORARY")) {
        return;
      }
      boolean transactional = TRANSACTIONAL_ENGINES.contains(row.text(2));
      Relation.Kind kind =
          type.equals("VIEW")
              ? Relation.Kind.VIEW
              : type.equals("BASE TABLE") && transactional
                  ? Relation.Kind.TRACED
                  : Relation.Kind.UNTRACED;
      RelationDraft table = new RelationDraft(schema, row.text(0), kind);
      if (row.isTrue(3)) {
        table.traits.add(Relation.Trait.PARTITIONED);
      }
      if (kind != Relation.Kind.VIEW && !transactional && !PLAIN_ENGINES.contains(row.text(2))) {
        table.onWrite(Body.of(Body.Risk.WRITES_ANY_TABLE));
      }
      relations.put(List.of(schema, row.text(0)), table);
    }

    private void readColumn(RelationDraft table, Queries.Answer row) {
      String extra = row.text(9).toLowerCase(Locale.ROOT).replace("default_generated", "");
      Set<Column.Trait> traits = EnumSet.noneOf(Column.Trait.class);
      Map.of(
              "auto_increment", Column.Trait.COUNTER,
              "generated", Column.Trait.GENERATED,
              "on update", Column.Trait.CHANGES_ON_UPDATE,
              "invisible", Column.Trait.INVISIBLE)
          .forEach(
              (word, trait) -> {
                if (extra.contains(word)) {
                  traits.add(trait);
                }
              });
      if (row.isTrue(7) && !traits.contains(Column.Trait.COUNTER)) {
        traits.add(Column.Trait.NULLABLE);
      }
      // MariaDB writes a default as SQL, so that NULL and 'NULL' differ.
      if (!row.isNull(8) && !(dialect == Dialect.MARIADB && row.text(8).equals("NULL"))) {
        traits.add(Column.Trait.HAS_DEFAULT);
      }
      // A virtual column is computed for each read, in that session's modes and at that time.
      boolean virtual = extra.contains("virtual");
      if (traits.contains(Column.Trait.GENERATED)) {
        table.traits.add(Relation.Trait.HIDDEN_INDEXES);
      }
      ColumnType type =
          virtual
              ? SimpleType.OPAQUE
              : MySqlTypes.of(
                  dialect,
                  row.text(2),
                  row.text(3),
                  row.number(4),
                  (int) row.number(5),
                  row.text(6));
      Column column = table.addColumn(row.text(1), type, row.text(2), traits);
      if (row.text(10).equals("PRI")) {
        table.key = Stream.concat(table.key.stream(), Stream.of(column)).toList();
      }
    }

    /** Without a primary key, the first unique index on columns without NULLs is shown as one. */
    private void readIndexes(RelationDraft table, List<Queries.Answer> rows) {
      Map<String, List<Queries.Answer>> indexes =
          new TreeMap<>(
              Comparator.comparing((String name) -> !name.equals("PRIMARY"))
                  .thenComparing(name -> name));
      rows.forEach(
          row -> indexes.computeIfAbsent(row.text(1), unused -> new ArrayList<>()).add(row));
      Set<Column> key = Set.copyOf(table.key);
      table.key = List.of();
      for (List<Queries.Answer> parts : indexes.values()) {
        List<Column> columns = new ArrayList<>();
        parts.forEach(
            part -> Optional.ofNullable(table.column(part.text(2))).ifPresent(columns::add));
        boolean unique = parts.get(0).number(3) == 0;
        boolean whole = columns.size() == parts.size();
        if (!whole) {
          table.traits.add(Relation.Trait.HIDDEN_INDEXES);
        }
        boolean isKey = unique && whole && table.key.isEmpty() && key.equals(Set.copyOf(columns));
        boolean onPrefix = parts.stream().anyMatch(part -> !part.isNull(4));
        if (isKey) {
          table.key = columns;
          if (onPrefix) {
            table.traits.add(Relation.Trait.PREFIX_KEY);
          }
        }
        // Under a key on a prefix, an insert can conflict with a row of another key.
        if (!isKey || onPrefix) {
          table.indexes.add(new Index(Set.copyOf(columns), unique, unique && whole));
        }
      }
    }

    private void readTrigger(RelationDraft table, Queries.Answer row) {
      Span body = source(row.text(3), row.text(4));
      for (Action.Kind event :
          List.of(Action.Kind.INSERT, Action.Kind.UPDATE, Action.Kind.DELETE)) {
        if (row.text(1).contains(event.name())) {
          table.on(body == null ? Body.ANYTHING : Body.of(body), event);
          if (row.text(2).equals("BEFORE") && event != Action.Kind.DELETE) {
            table.beforeRow(
                event, body == null ? table.columns : NewRow.columnsSetBy(body, table.columns));
          }
        }
      }
    }

    private void readView(RelationDraft view, String definition) {
      Span query = source(definition, "");
      if (query == null) {
        // The user may not see it. It can at least not call a routine that is in no catalog.
        view.on(
            Body.of(
                routines.keySet().stream()
                    .map(name -> Action.of(Action.Kind.CALL, null, name))
                    .toList()),
            Action.Kind.READ);
        view.onWrite(Body.of(Body.Risk.WRITES_ANY_TABLE));
        return;
      }
      view.definition = new Relation.Definition(definition, query.text().lexicon());
      Body body = Body.of(query);
      view.on(body, Action.Kind.values());
      for (Action read : body.actions()) {
        for (Action write :
            read.kind() == Action.Kind.READ
                ? Action.writesOf(read.schema(), read.name())
                : List.<Action>of()) {
          view.onWrite(
              Body.of(List.of(new Action(write.kind(), write.schema(), write.name(), false))));
        }
      }
    }

    private void readRoutine(Queries.Answer row) {
      String name = row.text(0).toLowerCase(Locale.ROOT);
      Span body = source(row.text(2), row.text(3));
      routines.merge(name, body == null ? Body.ANYTHING : Body.of(body), Body::and);
      boolean scalar = body != null && !body.has("fetch", "group");
      if (row.text(1).equals("FUNCTION")) {
        (scalar ? scalars : aggregates).add(name);
      }
    }

    /** A definition's tokens; null if the user may not see it, or if it is in Oracle's language. */
    private @Nullable Span source(String definition, String sqlMode) {
      Lexicon lexicon =
          new Lexicon(
              dialect,
              !sqlMode.contains("NO_BACKSLASH_ESCAPES"),
              !sqlMode.contains("ANSI_QUOTES"),
              true);
      return definition.isEmpty() || sqlMode.contains("ORACLE")
          ? null
          : SqlText.of(definition, lexicon).all();
    }

    void readForeignKeys(String schema, Map<Listing, List<Queries.Answer>> listings) {
      Map<List<String>, Queries.Answer> rules = new HashMap<>();
      requireNonNull(listings.get(Listing.FOREIGN_KEYS))
          .forEach(row -> rules.put(List.of(row.text(0), row.text(1)), row));
      Set<String> inert = Set.of("RESTRICT", "NO ACTION");
      for (Queries.Answer row : requireNonNull(listings.get(Listing.REFERENCES))) {
        RelationDraft parent = relations.get(List.of(row.text(2), row.text(3)));
        Queries.Answer rule = rules.get(List.of(row.text(0), row.text(1)));
        // A user with few rights sees the columns of a foreign key, but not its rules.
        String onDelete = rule == null ? "CASCADE" : rule.text(2);
        if (parent != null) {
          parent.cascadesTo(
              schema,
              row.text(0),
              inert.contains(onDelete)
                  ? null
                  : onDelete.equals("CASCADE") ? Action.Kind.DELETE : Action.Kind.UPDATE,
              rule != null && inert.contains(rule.text(3))
                  ? List.of()
                  : parent.columns.stream()
                      .filter(column -> column.name().equalsIgnoreCase(row.text(4)))
                      .toList());
        }
      }
    }
  }
}
