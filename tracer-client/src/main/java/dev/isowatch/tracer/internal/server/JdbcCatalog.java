package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.Index;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.RelationDraft;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a catalog through JDBC's metadata, table by table: for Derby, SQLite and H2, and for
 * servers that the tracer does not know. It cannot read the bodies of triggers, so any trigger may
 * do anything.
 */
final class JdbcCatalog implements CatalogReader {
  private static final int MOST_PRELOADED = 200;
  private static final Set<String> TABLES = Set.of("TABLE", "BASE TABLE", "PARTITIONED TABLE");
  private static final Set<Integer> INERT_RULES =
      Set.of(DatabaseMetaData.importedKeyNoAction, DatabaseMetaData.importedKeyRestrict);

  private final Dialect dialect;

  JdbcCatalog(Server server) {
    this.dialect = server.dialect();
  }

  @Override
  public @Nullable Object version(Connection connection, Wanted wanted) {
    return null;
  }

  @Override
  public Catalog read(Connection connection, Wanted wanted, @Nullable Object version)
      throws SQLException {
    List<Relation> relations = new ArrayList<>();
    for (String schema : wanted.schemas()) {
      Reading reading = new Reading(connection, schema);
      int budget = wanted.declaredKeys().isEmpty() ? MOST_PRELOADED : 0;
      for (RelationDraft table : reading.list()) {
        String name = table.name.toLowerCase(Locale.ROOT);
        if (wanted.tables().contains(name)
            || wanted.declaredKeys().containsKey(name)
            || budget-- > 0) {
          reading.read(table);
          wanted.declareKey(table);
          relations.add(table.build());
        }
      }
    }
    return new Catalog(
        dialect, relations, Map.of(), wanted.schemas(), Functions.UNLISTED, Body.NOTHING, Set.of());
  }

  /** The reading of one schema. */
  private final class Reading {
    private final Connection connection;
    private final DatabaseMetaData metadata;
    private final String schema;
    private final @Nullable String jdbcCatalog;
    private final @Nullable String jdbcSchema;

    Reading(Connection connection, String schema) throws SQLException {
      this.connection = connection;
      this.metadata = connection.getMetaData();
      this.schema = schema;
      this.jdbcCatalog = dialect.isMySql() ? schema : null;
      this.jdbcSchema = dialect.isMySql() || schema.isEmpty() ? null : schema;
    }

    List<RelationDraft> list() throws SQLException {
      List<RelationDraft> tables = new ArrayList<>();
      if (dialect == Dialect.SQLITE && !schema.isEmpty()) {
        return tables; // its driver would list the main database's tables under any name
      }
      try (ResultSet rows = metadata.getTables(jdbcCatalog, jdbcSchema, "%", null)) {
        while (rows.next()) {
          String type = Objects.requireNonNullElse(rows.getString("TABLE_TYPE"), "INDEX");
          if (isInSchema(rows)
              && Stream.of("INDEX", "SEQUENCE", "TYPE", "TEMPORARY").noneMatch(type::contains)) {
            tables.add(
                new RelationDraft(
                    schema,
                    rows.getString("TABLE_NAME"),
                    TABLES.contains(type) ? Relation.Kind.TRACED : Relation.Kind.VIEW));
          }
        }
      }
      return tables;
    }

    void read(RelationDraft table) throws SQLException {
      readColumns(table);
      if (table.kind == Relation.Kind.VIEW) {
        table.onWrite(Body.of(Body.Risk.WRITES_ANY_TABLE));
        return;
      }
      Map<Integer, @Nullable Column> key = new TreeMap<>();
      try (ResultSet rows = metadata.getPrimaryKeys(jdbcCatalog, jdbcSchema, table.name)) {
        while (rows.next()) {
          key.put(rows.getInt("KEY_SEQ"), table.column(rows.getString("COLUMN_NAME")));
        }
      }
      table.key =
          key.containsValue(null)
              ? List.of()
              : key.values().stream().map(Objects::requireNonNull).toList();
      readIndexes(table);
      readForeignKeys(table);
      if (hasTriggers(table.name)) {
        table.traits.add(Relation.Trait.REWRITES_WRITES);
        table.onWrite(Body.of(Body.Risk.WRITES_ANY_TABLE));
      }
    }

    /** Names are patterns to the metadata calls, so an underscore may match more than was meant. */
    private boolean isInSchema(ResultSet row) throws SQLException {
      return jdbcSchema == null || jdbcSchema.equals(row.getString("TABLE_SCHEM"));
    }

    private void readColumns(RelationDraft table) throws SQLException {
      boolean sqlite = dialect == Dialect.SQLITE;
      boolean looseText =
          sqlite
              && !names(
                      "SELECT 1 FROM sqlite_master WHERE tbl_name = ? AND sql LIKE '%collate%'",
                      table.name)
                  .isEmpty();
      Set<String> rowId =
          sqlite
              ? names(
                  "SELECT min(name) FROM pragma_table_info(?) WHERE pk > 0 HAVING count(*) = 1 AND"
                      + " upper(min(type)) = 'INTEGER'",
                  table.name)
              : Set.of();
      Set<String> changing = h2Columns(table, "column_on_update IS NOT NULL");
      Set<String> invisible = h2Columns(table, "NOT is_visible");
      try (ResultSet rows = metadata.getColumns(jdbcCatalog, jdbcSchema, table.name, "%")) {
        while (rows.next()) {
          if (!isInSchema(rows) || !table.name.equals(rows.getString("TABLE_NAME"))) {
            continue;
          }
          String name = rows.getString("COLUMN_NAME");
          int jdbcType = rows.getInt("DATA_TYPE");
          String declared = rows.getString("TYPE_NAME");
          ColumnType type =
              JdbcTypes.of(
                  dialect,
                  declared,
                  jdbcType,
                  rows.getInt("COLUMN_SIZE"),
                  rows.getInt("DECIMAL_DIGITS"),
                  looseText);
          boolean nullable = rows.getInt("NULLABLE") == DatabaseMetaData.columnNullable;
          boolean hasDefault = rows.getString("COLUMN_DEF") != null || dialect == Dialect.OTHER;
          boolean counter =
              "YES".equals(rows.getString("IS_AUTOINCREMENT")) || rowId.contains(name);
          Map<Column.Trait, Boolean> traits =
              Map.of(
                  Column.Trait.NULLABLE,
                  nullable && !counter,
                  Column.Trait.HAS_DEFAULT,
                  hasDefault,
                  Column.Trait.COUNTER,
                  counter,
                  Column.Trait.GENERATED,
                  !counter && "YES".equals(rows.getString("IS_GENERATEDCOLUMN")),
                  Column.Trait.CHANGES_ON_UPDATE,
                  changing.contains(name),
                  Column.Trait.INVISIBLE,
                  invisible.contains(name));
          table.addColumn(
              name,
              type,
              declared,
              traits.keySet().stream()
                  .filter(each -> traits.getOrDefault(each, false))
                  .collect(Collectors.toSet()));
        }
      }
    }

    private Set<String> h2Columns(RelationDraft table, String condition) throws SQLException {
      return dialect == Dialect.H2
          ? names(
              "SELECT column_name FROM information_schema.columns WHERE table_schema = ? AND"
                  + " table_name = ? AND "
                  + condition,
              schema,
              table.name)
          : Set.of();
    }

    private void readIndexes(RelationDraft table) throws SQLException {
      Map<String, Set<Column>> indexes = new TreeMap<>();
      Set<String> unique = new HashSet<>();
      try (ResultSet rows =
          metadata.getIndexInfo(jdbcCatalog, jdbcSchema, table.name, false, true)) {
        while (rows.next()) {
          boolean repeats = rows.getBoolean("NON_UNIQUE");
          String index = rows.getString("INDEX_NAME");
          if (index != null) {
            Optional.ofNullable(table.column(rows.getString("COLUMN_NAME")))
                .ifPresent(indexes.computeIfAbsent(index, unused -> new HashSet<>())::add);
            unique.add(repeats ? "" : index);
          }
        }
      }
      indexes.forEach(
          (name, columns) -> {
            if (!unique.contains(name) || !columns.equals(Set.copyOf(table.key))) {
              table.indexes.add(new Index(columns, unique.contains(name), false));
            }
          });
    }

    private void readForeignKeys(RelationDraft table) throws SQLException {
      try (ResultSet rows = metadata.getExportedKeys(jdbcCatalog, jdbcSchema, table.name)) {
        while (rows.next()) {
          Column column = table.column(rows.getString("PKCOLUMN_NAME"));
          String childSchema = jdbcSchema == null ? schema : rows.getString("FKTABLE_SCHEM");
          String child = rows.getString("FKTABLE_NAME");
          int onUpdate = rows.getInt("UPDATE_RULE");
          int onDelete = rows.getInt("DELETE_RULE");
          table.cascadesTo(
              childSchema,
              child,
              INERT_RULES.contains(onDelete)
                  ? null
                  : onDelete == DatabaseMetaData.importedKeyCascade
                      ? Action.Kind.DELETE
                      : Action.Kind.UPDATE,
              INERT_RULES.contains(onUpdate)
                  ? List.of()
                  : column == null ? table.columns : List.of(column));
        }
      }
    }

    private boolean hasTriggers(String table) throws SQLException {
      return switch (dialect) {
        case DERBY ->
            !names(
                    "SELECT 1 FROM sys.systriggers g, sys.systables t WHERE g.tableid = t.tableid"
                        + " AND t.tablename = ?",
                    table)
                .isEmpty();
        // A conflict clause in the table's definition can replace or skip rows, like a trigger.
        case SQLITE ->
            !names(
                    "SELECT 1 FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE AND (type ="
                        + " 'trigger' OR sql LIKE '%on conflict%')",
                    table)
                .isEmpty();
        case H2 ->
            !names(
                    "SELECT 1 FROM information_schema.triggers WHERE event_object_schema = ? AND"
                        + " event_object_table = ?",
                    schema,
                    table)
                .isEmpty();
        case POSTGRESQL, MYSQL, MARIADB, OTHER -> false;
      };
    }

    private Set<String> names(String sql, String... parameters) throws SQLException {
      return Queries.rows(connection, sql, parameters).stream()
          .map(row -> row.text(0))
          .collect(Collectors.toSet());
    }
  }
}
