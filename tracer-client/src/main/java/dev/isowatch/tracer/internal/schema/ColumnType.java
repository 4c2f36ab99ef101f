package dev.isowatch.tracer.internal.schema;

/**
 * How a column stores and compares values, so that what was bound is spelled like what is read
 * back. A bound value counts only where the column provably stores it unchanged.
 */
public sealed interface ColumnType permits NumberType, TextType, TimeType, SimpleType {
  /** A value that the driver fetched from the column. */
  Value fetched(Object value);

  /** A value that the server sent as text. */
  Value parsed(String text);

  /** What the column holds once this has been stored in it; unknown if that may be another. */
  Value stored(Object bound);

  /** The value with which the server compares the column's, given this; unknown if in doubt. */
  default Value compared(Object bound) {
    return stored(bound);
  }
}
