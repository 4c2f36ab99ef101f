package dev.isowatch.tracer.programs.generator;

import java.util.List;

/**
 * Generated tables, and the statements that make them.
 *
 * @param tables the first is {@code t}, which the routines and the other tables refer to
 * @param views those that have the columns of {@code t}
 * @param routines the names of the functions and procedures that the server accepted
 * @param hasTwin whether the other schema has a table {@code t} too
 */
public record Schema(
    boolean postgresql,
    List<Table> tables,
    List<Table> views,
    List<String> routines,
    boolean hasTwin,
    List<String> setup,
    List<String> refill) {

  /**
   * A column.
   *
   * @param values the few that it is given and compared with, so that conditions match rows
   * @param supplied whether an insert gives it a value. The server fills in the others.
   */
  record Column(String name, ColumnType type, List<String> values, boolean supplied) {}

  /**
   * A table. Each has the integers {@code g}, which puts rows in three groups, and {@code v}, to
   * which every write gives a new value, so that a read shows which write it saw.
   *
   * @param key the columns that programs name rows by, whether or not they are declared unique
   * @param hides whether {@code *} leaves out a column
   */
  record Table(String name, List<Column> key, List<Column> columns, boolean hides) {
    Table named(String other) {
      return new Table(other, key, columns, hides);
    }

    List<Column> supplied() {
      return columns.stream().filter(Column::supplied).toList();
    }

    Column column(String name) {
      return columns.stream().filter(each -> each.name().equals(name)).findFirst().orElseThrow();
    }
  }

  Table main() {
    return tables.get(0);
  }

  static String names(List<Column> columns) {
    return String.join(", ", columns.stream().map(Column::name).toList());
  }
}
