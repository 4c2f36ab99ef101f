package dev.isowatch.tracer.internal.rows;

import dev.isowatch.tracer.internal.schema.Value;
import org.jspecify.annotations.Nullable;

/** The current row of a result, whatever protocol brought it. */
public interface ResultRow {
  /** One column's value; unknown if it cannot be read. */
  Value value(Output output);

  /** The text at an index, from 1; null for NULL, or if it cannot be read. */
  @Nullable String text(int index);
}
