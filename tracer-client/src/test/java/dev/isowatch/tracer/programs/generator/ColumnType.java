package dev.isowatch.tracer.programs.generator;

import java.util.List;

/**
 * A type of the server.
 *
 * @param values texts that it takes, though perhaps only after rounding or clipping
 * @param operators what compares two values
 * @param functions what takes one value
 */
record ColumnType(
    String sql,
    Family family,
    List<String> values,
    List<String> operators,
    List<String> functions) {

  /** Decides how a value is written and bound. */
  enum Family {
    INTEGER,
    FRACTION,
    TEXT,
    BOOLEAN,
    DATE,
    TIMESTAMP,
    UUID,
    BYTES,
    OTHER;

    boolean numeric() {
      return this == INTEGER || this == FRACTION;
    }
  }

  ColumnType spelled(String other) {
    return new ColumnType(other, family, values, operators, functions);
  }
}
