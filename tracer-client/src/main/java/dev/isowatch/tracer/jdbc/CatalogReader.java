package dev.isowatch.tracer.jdbc;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads what the tracer needs of one table from the database's metadata. */
final class CatalogReader {
  private static final String POSTGRESQL_TABLE =
      "FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = ? AND"
          + " c.relname = ?";

  private final Connection connection;
  private final DatabaseMetaData metadata;
  private final Dialect dialect;
  private final String schema;
  private final @Nullable String jdbcCatalog;
  private final @Nullable String jdbcSchema;

  /** A table's name as the catalog spells it, and whether it is an ordinary table. */
  record Listed(String name, boolean ordinary) {}

  CatalogReader(Connection connection, Dialect dialect, String schema) throws SQLException {
    this.connection = connection;
    this.metadata = connection.getMetaData();
    this.dialect = dialect;
    this.schema = schema;
    this.jdbcCatalog = dialect.isMySql() ? schema : null;
    this.jdbcSchema = dialect.isMySql() || schema.isEmpty() ? null : schema;
  }

  List<Listed> list() throws SQLException {
    List<Listed> tables = new ArrayList<>();
    try (ResultSet rows = metadata.getTables(jdbcCatalog, jdbcSchema, "%", null)) {
      while (rows.next()) {
        String type = Objects.requireNonNullElse(rows.getString("TABLE_TYPE"), "INDEX");
        if (isInSchema(rows)
            && !type.contains("INDEX")
            && !type.contains("SEQUENCE")
            && !type.contains("TYPE")) {
          tables.add(
              new Listed(
                  rows.getString("TABLE_NAME"),
                  Set.of("TABLE", "BASE TABLE", "PARTITIONED TABLE").contains(type)));
        }
      }
    }
    return tables;
  }

  TableInfo read(Listed table, @Nullable String declaredKey) throws SQLException {
    String name = dialect.isDefaultSchema(schema) ? table.name() : schema + "." + table.name();
    if (!table.ordinary() || sharesRows(table.name())) {
      return TableInfo.opaque(name);
    }
    Map<String, ColumnInfo> columns = columns(table.name());
    Map<Integer, ColumnInfo> key = new TreeMap<>();
    try (ResultSet rows = metadata.getPrimaryKeys(jdbcCatalog, jdbcSchema, table.name())) {
      while (rows.next()) {
        key.put(rows.getInt("KEY_SEQ"), columns.get(rows.getString("COLUMN_NAME")));
      }
    }
    if (key.isEmpty()) {
      columns.forEach(
          (columnName, column) -> {
            if (columnName.equalsIgnoreCase(declaredKey)) {
              key.put(1, column);
            }
          });
    }
    boolean keyed =
        !key.isEmpty()
            && key.values().stream().allMatch(column -> column != null && column.isTracked());
    boolean distinctNames =
        columns.keySet().stream().map(each -> each.toLowerCase(Locale.ROOT)).distinct().count()
            == columns.size();
    boolean tracked = keyed && distinctNames && hasTransactions(table.name());
    List<ColumnInfo> keyColumns = tracked ? List.copyOf(key.values()) : List.of();

    Map<String, List<ColumnInfo>> indexes = new HashMap<>();
    Set<String> unique = new HashSet<>();
    try (ResultSet rows =
        metadata.getIndexInfo(jdbcCatalog, jdbcSchema, table.name(), false, true)) {
      while (rows.next()) {
        String index = rows.getString("INDEX_NAME");
        if (index != null) {
          List<ColumnInfo> indexed = indexes.computeIfAbsent(index, unused -> new ArrayList<>());
          Optional.ofNullable(columns.get(rows.getString("COLUMN_NAME"))).ifPresent(indexed::add);
          unique.add(rows.getBoolean("NON_UNIQUE") ? "" : index);
        }
      }
    }
    indexes
        .entrySet()
        .removeIf(index -> unique.contains(index.getKey()) && index.getValue().equals(keyColumns));
    return new TableInfo(
        name,
        tracked ? TableInfo.Kind.TRACKED : TableInfo.Kind.IGNORED,
        List.copyOf(columns.values()),
        keyColumns,
        List.copyOf(indexes.values()),
        indexes.keySet().stream().anyMatch(unique::contains),
        hasTriggers(table.name()),
        cascadingColumns(table.name(), columns));
  }

  /** Names are patterns to the metadata calls, so an underscore may match more than was meant. */
  private boolean isInSchema(ResultSet row) throws SQLException {
    return jdbcSchema == null || jdbcSchema.equals(row.getString("TABLE_SCHEM"));
  }

  private Map<String, ColumnInfo> columns(String table) throws SQLException {
    Set<String> selfChanging = selfChangingColumns(table);
    boolean looseText = hasLooseText(table);
    Set<String> rowId =
        dialect == Dialect.SQLITE
            ? query(
                "SELECT min(name) FROM pragma_table_info(?) WHERE pk > 0 HAVING count(*) = 1 AND"
                    + " upper(min(type)) = 'INTEGER'",
                table)
            : Set.of();
    Map<String, ColumnInfo> columns = new LinkedHashMap<>();
    try (ResultSet rows = metadata.getColumns(jdbcCatalog, jdbcSchema, table, "%")) {
      while (rows.next()) {
        if (!isInSchema(rows) || !table.equals(rows.getString("TABLE_NAME"))) {
          continue;
        }
        String name = rows.getString("COLUMN_NAME");
        String declared = rows.getString("TYPE_NAME");
        boolean counter = "YES".equals(rows.getString("IS_AUTOINCREMENT")) || rowId.contains(name);
        boolean computed =
            (!counter && "YES".equals(rows.getString("IS_GENERATEDCOLUMN")))
                || selfChanging.contains(name);
        ValueType type =
            computed
                ? ValueType.UNTRACKED
                : ValueType.of(dialect, declared, rows.getInt("DATA_TYPE"));
        int size = rows.getInt("COLUMN_SIZE");
        int scale = rows.getInt("DECIMAL_DIGITS");
        boolean anyScale =
            dialect == Dialect.POSTGRESQL && declared.equals("numeric") && rows.wasNull();
        boolean text = type == ValueType.TEXT || type == ValueType.PADDED;
        columns.put(
            name,
            new ColumnInfo(
                name,
                columns.size(),
                type,
                dialect == Dialect.SQLITE ? Integer.MAX_VALUE : size,
                anyScale
                    ? 100
                    : dialect == Dialect.SQLITE || ValueType.isInteger(declared) ? 0 : scale,
                rows.getInt("NULLABLE") == DatabaseMetaData.columnNullable && !counter,
                counter,
                text && (looseText || declared.toLowerCase(Locale.ROOT).contains("ignorecase"))));
      }
    }
    return columns;
  }

  private Set<ColumnInfo> cascadingColumns(String table, Map<String, ColumnInfo> columns)
      throws SQLException {
    Set<Integer> inert =
        Set.of(DatabaseMetaData.importedKeyNoAction, DatabaseMetaData.importedKeyRestrict);
    Set<ColumnInfo> cascading = new HashSet<>();
    try (ResultSet rows = metadata.getExportedKeys(jdbcCatalog, jdbcSchema, table)) {
      while (rows.next()) {
        if (!inert.contains(rows.getInt("UPDATE_RULE"))
            || !inert.contains(rows.getInt("DELETE_RULE"))) {
          ColumnInfo column = columns.get(rows.getString("PKCOLUMN_NAME"));
          cascading.addAll(column == null ? columns.values() : List.of(column));
        }
      }
    }
    return cascading;
  }

  private boolean hasTriggers(String table) throws SQLException {
    return switch (dialect) {
      case POSTGRESQL ->
          exists(
              "SELECT 1 "
                  + POSTGRESQL_TABLE
                  + " AND (c.relhasrules OR EXISTS (SELECT 1 FROM pg_trigger t WHERE t.tgrelid ="
                  + " c.oid AND NOT t.tgisinternal))",
              schema,
              table);
      case MYSQL, MARIADB, H2 ->
          exists(
              "SELECT 1 FROM information_schema.triggers WHERE event_object_schema = ? AND"
                  + " event_object_table = ?",
              schema,
              table);
      case DERBY ->
          exists(
              "SELECT 1 FROM sys.systriggers g, sys.systables t WHERE g.tableid = t.tableid AND"
                  + " t.tablename = ?",
              table);
      // A conflict clause in the table's definition can replace or skip rows, like a trigger.
      case SQLITE ->
          exists(
              "SELECT 1 FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE AND (type = 'trigger'"
                  + " OR sql LIKE '%on conflict%')",
              table);
      case OTHER -> false;
    };
  }

  private boolean sharesRows(String table) throws SQLException {
    return dialect == Dialect.POSTGRESQL
        && exists(
            "SELECT 1 "
                + POSTGRESQL_TABLE
                + " AND (c.relrowsecurity OR (c.relhassubclass AND c.relkind = 'r') OR EXISTS"
                + " (SELECT 1 FROM pg_inherits i WHERE i.inhrelid = c.oid))",
            schema,
            table);
  }

  private boolean hasTransactions(String table) throws SQLException {
    return !dialect.isMySql()
        || exists(
            "SELECT 1 FROM information_schema.tables WHERE table_schema = ? AND table_name = ? AND"
                + " engine IN ('InnoDB', 'RocksDB')",
            schema,
            table);
  }

  private boolean hasLooseText(String table) throws SQLException {
    return switch (dialect) {
      case MYSQL, MARIADB ->
          !exists(
              "SELECT 1 FROM information_schema.tables WHERE table_schema = ? AND table_name = ?"
                  + " AND table_collation LIKE '%bin'",
              schema, table);
      case SQLITE ->
          exists("SELECT 1 FROM sqlite_master WHERE tbl_name = ? AND sql LIKE '%collate%'", table);
      default -> false;
    };
  }

  private Set<String> selfChangingColumns(String table) throws SQLException {
    String where =
        "SELECT column_name FROM information_schema.columns WHERE table_schema = ? AND table_name ="
            + " ? AND ";
    if (dialect == Dialect.H2) {
      return query(where + "column_on_update IS NOT NULL", schema, table);
    }
    // A binary collation beside a loose one would fold keys that the database tells apart.
    return dialect.isMySql()
        ? query(
            where
                + "(extra LIKE '%on update%' OR extra LIKE '%generated%' AND extra NOT LIKE"
                + " '%default_generated%' OR column_key = 'PRI' AND (collation_name LIKE '%\\_ci')"
                + " <> "
                + hasLooseText(table)
                + ")",
            schema,
            table)
        : Set.of();
  }

  private boolean exists(String sql, String... parameters) throws SQLException {
    return !query(sql, parameters).isEmpty();
  }

  private Set<String> query(String sql, String... parameters) throws SQLException {
    Set<String> found = new HashSet<>();
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setString(i + 1, parameters[i]);
      }
      try (ResultSet rows = statement.executeQuery()) {
        while (rows.next()) {
          found.add(rows.getString(1));
        }
      }
    }
    return found;
  }
}
