package dev.isowatch.tracer.internal.rows;

import dev.isowatch.tracer.internal.schema.Column;

/**
 * A table's column in a result.
 *
 * @param index its place there, from 1
 * @param asText the tracer has added it, cast to text
 */
public record Output(int index, Column column, boolean asText) {
  /**
   * An added column for PostgreSQL. As text, its type stays the same when a migration changes the
   * column's, which would otherwise fail the prepared statement.
   */
  public static String castToText(String expression) {
    return "CAST(" + expression + " AS pg_catalog.text)";
  }
}
