package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.rows.PackedRows;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import dev.isowatch.tracer.internal.sql.Write;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes MariaDB's UPDATE, which has no RETURNING, note the keys of its rows in a user variable.
 *
 * <p>One more assignment goes at the start of SET. It gives a column that the statement is about to
 * set its own value, and on the way appends the key to the variable:
 *
 * <pre>UPDATE t SET v = IF((@isowatch := CONCAT(@isowatch, id)) IS NULL, v, v), v = 9 WHERE ...
 * </pre>
 *
 * The WHERE and the set of columns written are unchanged, and so are the plan and the locks. The
 * assignment must come first. At the end it could also note the new values, but wherever the server
 * computes all assignments from the old row, it would then undo the application's own.
 */
public final class Capture {
  public static final String VARIABLE = "@isowatch";

  /** Well under the smallest max_allowed_packet in use, beyond which CONCAT warns. */
  private static final int LONGEST = 500_000;

  /** Types besides the tracked ones whose values pass through IF unchanged. */
  private static final Set<String> OTHER_CARRIERS =
      Set.of("timestamp", "time", "longtext", "blob", "mediumblob", "longblob", "double");

  private final Relation table;
  private final Span setSpan;
  private final String assignment;

  private Capture(Relation table, Span setSpan, String assignment) {
    this.table = table;
    this.setSpan = setSpan;
    this.assignment = assignment;
  }

  /** Null if no column that it sets can take its own value unchanged. */
  static @Nullable Capture of(Scope scope, Relation table, Write write) {
    Column carrier = null;
    for (Write.Assignment each : write.sets()) {
      Scope.Field field = scope.field(each.column());
      if (field != null && rank(field.column()) > (carrier == null ? 0 : rank(carrier))) {
        carrier = field.column();
      }
    }
    if (carrier == null) {
      return null;
    }
    String key = PackedRows.hexFields("", table.key());

    return new Capture(
        table,
        write.setSpan(),
        String.format(
            Locale.ROOT,
            " %1$s = IF((%2$s := IF(LENGTH(%2$s) > %3$d, %2$s, CONCAT(%2$s, %4$s, ';'))) IS NULL,"
                + " %1$s, %1$s), ",
            Dialect.MARIADB.quote(carrier.name()),
            VARIABLE,
            LONGEST,
            key));
  }

  /** Numbers and texts are best. Another type may hold an old value that the server now refuses. */
  private static int rank(Column column) {
    if (column.is(Column.Trait.GENERATED)
        || column.is(Column.Trait.COUNTER)
        || column.typeName().equals("bit")) {
      return 0;
    }
    if (column.type() instanceof NumberType
        || (column.type() instanceof TextType text && text.form() != TextType.Form.ENUMERATION)) {
      return 2;
    }
    return column.isTracked() || OTHER_CARRIERS.contains(column.typeName()) ? 1 : 0;
  }

  String sql(SqlText text) {
    int start = setSpan.in(text).get(0).start();
    return text.sql().substring(0, start) + assignment + text.sql().substring(start);
  }

  /** The rows in the variable, each with just its key; or null if it does not hold them all. */
  @Nullable List<@Nullable Value[]> rows(@Nullable String captured) {
    return captured == null || captured.length() > LONGEST
        ? null
        : PackedRows.ofHex(captured, table, table.key());
  }
}
