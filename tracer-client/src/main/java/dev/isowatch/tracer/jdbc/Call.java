package dev.isowatch.tracer.jdbc;

import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** One call into the real driver. */
interface Call {
  @Nullable Object run() throws SQLException;
}
