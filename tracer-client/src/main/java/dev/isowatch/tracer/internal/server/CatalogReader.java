package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.RelationDraft;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads a database's catalog. No query of a reader locks a row, or waits for a row lock. */
interface CatalogReader {
  /**
   * What is to be read.
   *
   * @param schemas where a reader does not read all
   * @param tables in lower case, where a reader does not read a whole schema
   * @param declaredKeys tables in lower case, each with the column that is its key if it has none
   */
  record Wanted(Set<String> schemas, Set<String> tables, Map<String, String> declaredKeys) {
    /** Gives a table without a key the one that the program has declared for it. */
    void declareKey(RelationDraft table) {
      String column = declaredKeys.get(table.name.toLowerCase(Locale.ROOT));
      if (table.key.isEmpty() && column != null) {
        table.key =
            table.columns.stream().filter(each -> each.name().equalsIgnoreCase(column)).toList();
      }
    }
  }

  /** Something that changes whenever the catalog does; null if the reader cannot tell. */
  @Nullable Object version(Connection connection, Wanted wanted) throws SQLException;

  /** Reads the catalog, just after {@link #version} has returned {@code version}. */
  Catalog read(Connection connection, Wanted wanted, @Nullable Object version) throws SQLException;
}
