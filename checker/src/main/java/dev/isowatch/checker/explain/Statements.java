package dev.isowatch.checker.explain;

import dev.isowatch.console.Terminal;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * SQL for a trace's operations. It is the recorded SQL if all of that can be run as it stands, and
 * otherwise it is written from the rows, on tables of its own whose key is the column pk.
 */
final class Statements {
  private final List<Operation> trace;
  private final boolean recorded;

  /**
   * The first writes of rows that were not there, which an upsert may have made. By their
   * operation's id, table and key.
   */
  private final Set<List<String>> creations = new HashSet<>();

  Statements(List<Operation> trace) {
    this.trace = trace;
    this.recorded =
        trace.stream()
            .filter(op -> op.type().isStatement())
            .allMatch(
                op -> op.sql() != null && op.sql().matches("(?is)\\s*\\(*\\s*[a-z]+\\s[^?]*"));
    Set<List<String>> present = new HashSet<>(rowsBefore().keySet());
    for (Operation op : trace) {
      for (Row row : op.writes()) {
        if (present.add(List.of(row.table(), row.key()))) {
          creations.add(List.of(op.id(), row.table(), row.key()));
        }
      }
    }
  }

  /** Statements that make the rows as the trace first found them; with recorded SQL, comments. */
  List<String> setUp() {
    Map<List<String>, Map<String, String>> existing = rowsBefore();
    List<String> lines = new ArrayList<>();
    if (recorded) {
      existing.forEach(
          (name, cells) ->
              lines.add(
                  "-- "
                      + Terminal.escape(
                          "Before: "
                              + name.get(0)
                              + "["
                              + name.get(1)
                              + "] exists"
                              + cells.entrySet().stream()
                                  .skip(1)
                                  .map(cell -> ", " + cell.getKey() + " = " + cell.getValue())
                                  .collect(Collectors.joining()))));
    } else {
      lines.addAll(createTables());
      existing.forEach((name, cells) -> lines.add(insert(name.get(0), cells) + ";"));
    }
    return lines;
  }

  private List<String> createTables() {
    Map<String, Map<String, Boolean>> numeric = new TreeMap<>();
    trace.stream()
        .flatMap(Statements::rows)
        .forEach(
            row -> {
              Map<String, Boolean> columns =
                  numeric.computeIfAbsent(row.table(), unused -> new LinkedHashMap<>());
              columns.merge("pk", isNumber(row.key()), Boolean::logicalAnd);
              cells(row)
                  .forEach(
                      (column, value) ->
                          columns.merge(column, !value.startsWith("'"), Boolean::logicalAnd));
            });
    return numeric.entrySet().stream()
        .map(
            table ->
                table.getValue().entrySet().stream()
                    .map(
                        column ->
                            name(column.getKey())
                                + (column.getValue() ? " DECIMAL(31, 10)" : " VARCHAR(255)")
                                + (column.getKey().equals("pk") ? " NOT NULL PRIMARY KEY" : ""))
                    .collect(
                        Collectors.joining(
                            ", ", "CREATE TABLE " + name(table.getKey()) + " (", ");")))
        .toList();
  }

  /** By table and key, each with the values that were read of it and that nobody wrote. */
  private Map<List<String>, Map<String, String>> rowsBefore() {
    Map<List<String>, Map<String, String>> existing = new LinkedHashMap<>();
    Set<List<String>> met = new HashSet<>();
    Set<List<String>> written = new HashSet<>();
    List<Row> writes = trace.stream().flatMap(op -> op.writes().stream()).toList();
    List<Row> reads = trace.stream().flatMap(op -> op.reads().stream()).toList();
    writes.forEach(
        row ->
            cells(row)
                .forEach(
                    (column, value) ->
                        written.add(List.of(row.table(), row.key(), column, value))));
    // An update may be an upsert. A row that is missed, and that nobody deletes, was not there.
    reads.stream()
        .filter(row -> row.state() == Row.State.ABSENT && !writes.contains(row))
        .forEach(row -> met.add(List.of(row.table(), row.key())));
    for (Operation op : trace) {
      rows(op)
          .forEach(
              row -> {
                if (met.add(List.of(row.table(), row.key()))
                    && (op.reads().contains(row)
                        ? row.state() == Row.State.PRESENT
                        : op.type() != OperationType.INSERT)) {
                  existing.put(
                      List.of(row.table(), row.key()),
                      new LinkedHashMap<>(Map.of("pk", literal(row.key()))));
                }
              });
    }
    for (Row row : reads) {
      Map<String, String> before =
          existing.getOrDefault(List.of(row.table(), row.key()), new HashMap<>());
      cells(row).entrySet().stream()
          .filter(
              cell ->
                  !written.contains(
                      List.of(row.table(), row.key(), cell.getKey(), cell.getValue())))
          .forEach(cell -> before.putIfAbsent(cell.getKey(), cell.getValue()));
    }
    return existing;
  }

  private static Stream<Row> rows(Operation op) {
    return Stream.concat(op.reads().stream(), op.writes().stream());
  }

  /** Without their semicolons. Empty where the trace does not say enough. */
  List<String> of(Operation op) {
    String savepoint = name(Objects.requireNonNullElse(op.savepoint(), "s"));
    String level =
        op.level() == null ? "" : " ISOLATION LEVEL " + op.level().name().replace('_', ' ');
    return switch (op.type()) {
      case START -> List.of("START TRANSACTION" + level);
      case COMMIT, ROLLBACK -> List.of(op.type().name());
      case SAVEPOINT, ROLLBACK_TO_SAVEPOINT, RELEASE_SAVEPOINT ->
          List.of(op.type().name().replace('_', ' ') + " " + savepoint);
      default ->
          recorded && op.sql() != null
              ? List.of(op.sql().strip().replaceFirst(";$", ""))
              : written(op);
    };
  }

  /** The recorded SQL, where other SQL stands for it. */
  Optional<String> original(Operation op) {
    return Optional.ofNullable(op.sql()).filter(sql -> !recorded && op.type().isStatement());
  }

  private List<String> written(Operation op) {
    String lock =
        switch (op.lock()) {
          case NONE -> "";
          case KEY_SHARE -> " FOR KEY SHARE";
          case SHARE -> " FOR SHARE";
          case EXCLUSIVE -> " FOR UPDATE";
        };
    if (op.writes().isEmpty() && op.predicate() != null) {
      return List.of(
          "SELECT * FROM "
              + name(op.predicate().table())
              + " WHERE "
              + withoutCollations(op.predicate().where()).replace(Predicate.UNDECIDED, "1 = 0")
              + lock);
    }
    List<String> sql = new ArrayList<>();
    op.reads().stream()
        .collect(
            Collectors.groupingBy(
                Row::table,
                TreeMap::new,
                Collectors.mapping(row -> literal(row.key()), Collectors.joining(", "))))
        .forEach(
            (table, keys) ->
                sql.add("SELECT * FROM " + name(table) + " WHERE pk IN (" + keys + ")" + lock));
    for (Row row : op.writes()) {
      String where = " WHERE pk = " + literal(row.key());
      boolean inserts =
          op.type() == OperationType.INSERT
              || creations.contains(List.of(op.id(), row.table(), row.key()));
      Map<String, String> cells =
          new LinkedHashMap<>(inserts ? Map.of("pk", literal(row.key())) : Map.of());
      cells.putAll(cells(row));
      if (row.state() == Row.State.ABSENT) {
        sql.add("DELETE FROM " + name(row.table()) + where);
      } else if (inserts) {
        sql.add(insert(row.table(), cells));
      } else {
        sql.add(
            "UPDATE "
                + name(row.table())
                + " SET "
                + (cells.isEmpty()
                    ? "pk = pk"
                    : cells.entrySet().stream()
                        .map(cell -> name(cell.getKey()) + " = " + cell.getValue())
                        .collect(Collectors.joining(", ")))
                + where);
      }
    }
    return sql;
  }

  private static String insert(String table, Map<String, String> cells) {
    return "INSERT INTO "
        + name(table)
        + " ("
        + cells.keySet().stream().map(Statements::name).collect(Collectors.joining(", "))
        + ") VALUES ("
        + String.join(", ", cells.values())
        + ")";
  }

  /** The known columns, each with an expression for its value. */
  private static Map<String, String> cells(Row row) {
    Map<String, String> cells = new LinkedHashMap<>();
    for (int i = 0; i < row.columns().size(); i++) {
      String column = row.columns().names().get(i);
      if (row.kind(i) != Row.Kind.UNKNOWN) {
        cells.put(
            column,
            (row.kind(i) == Row.Kind.DELTA ? name(column) + " + " : "") + literal(row.value(i)));
      }
    }
    return cells;
  }

  private static boolean isNumber(String text) {
    return text.matches("-?(0|[1-9]\\d{0,19})(\\.\\d{1,10})?");
  }

  /** A backslash is doubled too, since it would escape the closing quote in MySQL. */
  private static String literal(@Nullable String value) {
    return value == null
        ? "NULL"
        : isNumber(value)
            ? value
            : "'" + Terminal.escape(value).replace("\\", "\\\\").replace("'", "''") + "'";
  }

  private static String name(String name) {
    return name.matches("[A-Za-z_]\\w*")
        ? name
        : '"' + Terminal.escape(name).replace("\\", "\\\\").replace("\"", "\"\"") + '"';
  }

  /** The trace's names for collations mean nothing to a database. */
  private static String withoutCollations(String where) {
    return where.replaceAll("('[^']*')(?: COLLATE (?:exact|caseless)(?:_padded)?)?", "$1");
  }
}
