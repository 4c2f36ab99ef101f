package dev.isowatch.tracer.jdbc;

import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * A statement that has run, and is recorded once the application has read its result. The tracer
 * looks at each row as the application moves to it, and never moves the result itself.
 */
final class Cursor {
  /** What a statement makes of its result. */
  interface Reader {
    /** Looks at the result's current row. */
    void row(ResultSet result) throws SQLException;

    /** What the statement did, as far as the rows seen show. */
    Effect effect(QueryRun.Ending ending);
  }

  final Reader reader;
  final SqlText text;
  final @Nullable String site;
  final long start;
  final long finish;

  /** The server is still at work while the result is read, so the statement has not finished. */
  final boolean stillReading;

  final long openedNanos = System.nanoTime();

  /** The result, if asking it whether a row is its last costs nothing. */
  @Nullable ResultSet buffered;

  Cursor(
      Reader reader,
      SqlText text,
      @Nullable String site,
      long start,
      long finish,
      boolean stillReading) {
    this.reader = reader;
    this.text = text;
    this.site = site;
    this.start = start;
    this.finish = finish;
    this.stillReading = stillReading;
  }

  /** An application that wants one row often does not ask whether there is another. */
  QueryRun.Ending improve(QueryRun.Ending ending) {
    try {
      return ending != QueryRun.Ending.EXHAUSTED && buffered != null && buffered.isLast()
          ? QueryRun.Ending.EXHAUSTED
          : ending;
    } catch (SQLException | RuntimeException closed) {
      return ending;
    }
  }
}
