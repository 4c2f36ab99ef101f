package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import dev.isowatch.tracer.internal.sql.Write;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The forms in which a write also tells its rows. None locks or changes more than the write does.
 */
final class WriteRewrites {
  final Dialect dialect;

  /** The key, and the other columns whose values the trace should have. */
  final List<Column> wanted;

  /** Null if there is no RETURNING or the like for this write. */
  final @Nullable Returning returning;

  final @Nullable Capture capture;

  /** The start of a query that finds an UPDATE's rows afterwards, or null. */
  private final @Nullable String lookUp;

  private final Write write;

  WriteRewrites(
      SessionState session,
      Scope scope,
      Source target,
      Write write,
      Span statement,
      Set<Column> changed,
      Set<Column> named) {
    this.dialect = session.dialect();
    this.write = write;
    Relation table = target.table;
    boolean inserts =
        write.kind() == Write.Kind.INSERT
            && changed.isEmpty()
            && write.onConflict() != Write.OnConflict.MERGE;
    this.wanted =
        table.columns().stream()
            .filter(
                column ->
                    column.isReadable()
                        && (inserts || changed.contains(column) || table.key().contains(column)))
            .toList();
    // With RETURNING, row security would also ask whether the role may read the new row.
    boolean mayAdd =
        target.readable
            && !target.rowSecured
            && write.returning() == null
            && !session.is(SessionState.Mode.ONLY_PLAIN_FORMS)
            && session.selectLimit() == Long.MAX_VALUE
            // With a subquery MariaDB may run the write as a join, which has neither form.
            && !(dialect.isMySql() && QueryPlanner.hasSubquery(statement));
    this.returning = mayAdd ? Returning.of(dialect, target, write, wanted, named) : null;
    boolean captures =
        mayAdd
            && dialect == Dialect.MARIADB
            && !session.is(SessionState.Mode.ASSIGNS_AT_ONCE)
            && (write.kind() == Write.Kind.UPDATE
                || (write.onConflict() == Write.OnConflict.UPDATE && write.tuples().size() == 1));
    this.capture = captures ? Capture.of(scope, table, write) : null;
    boolean conditionSurvives =
        write.kind() == Write.Kind.UPDATE
            && !write.limited()
            && Collections.disjoint(changed, scope.mentioned(target, write.whereSpan()));
    this.lookUp =
        dialect == Dialect.DERBY && mayAdd && conditionSurvives
            ? "SELECT "
                + wanted.stream()
                    .map(column -> dialect.quote(column.name()))
                    .collect(Collectors.joining(", "))
                + " FROM "
                + statement.part(1, write.setSpan().from() - statement.from() - 1).sql()
            : null;
  }

  /**
   * For Derby, which has no RETURNING. The rows that an UPDATE wrote are locked and still match, so
   * a query that takes no lock finds them all. If it finds no more than were written, they are the
   * same.
   */
  @Nullable String lookUp(SqlText text) {
    return lookUp == null ? null : lookUp + " " + write.whereSpan().in(text).sql() + " WITH UR";
  }

  /** How many of the write's parameters the look-up lacks. */
  int parametersBeforeWhere(SqlText text) {
    Span sets = write.setSpan().in(text);
    int count = 0;
    for (int at = 0; at < sets.size(); at++) {
      int slot = sets.get(at).slot();
      count += slot >= 0 && text.slots().get(slot) instanceof SqlText.Parameter ? 1 : 0;
    }
    return count;
  }
}
