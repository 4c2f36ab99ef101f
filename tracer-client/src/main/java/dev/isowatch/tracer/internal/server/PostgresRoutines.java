package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.NewRow;
import dev.isowatch.tracer.internal.schema.RelationDraft;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's functions and procedures, and what each may do. */
final class PostgresRoutines {
  private static final String ROUTINES =
      """
      SELECT p.oid, p.proname, l.lanname, p.prosrc, p.provolatile = 'v', e.extname
      FROM pg_catalog.pg_proc p JOIN pg_catalog.pg_language l ON l.oid = p.prolang
        LEFT JOIN pg_catalog.pg_depend d
          ON d.classid = 'pg_catalog.pg_proc'::regclass AND d.objid = p.oid AND d.deptype = 'e'
        LEFT JOIN pg_catalog.pg_extension e ON e.oid = d.refobjid
      WHERE p.oid >= 16384
      """;

  /** What aggregates, standard SQL bodies, operators, casts and domains use. */
  private static final String USES =
      """
      SELECT d.classid = 'pg_catalog.pg_proc'::regclass, d.objid,
        d.refclassid = 'pg_catalog.pg_proc'::regclass, d.refobjid
      FROM pg_catalog.pg_depend d
      WHERE d.objid >= 16384 AND d.refobjid >= 16384
        AND d.refclassid IN ('pg_catalog.pg_proc'::regclass, 'pg_catalog.pg_class'::regclass)
        AND (d.classid IN ('pg_catalog.pg_proc'::regclass, 'pg_catalog.pg_operator'::regclass,
            'pg_catalog.pg_cast'::regclass, 'pg_catalog.pg_type'::regclass)
          OR d.classid = 'pg_catalog.pg_constraint'::regclass
            AND d.objid IN (SELECT oid FROM pg_catalog.pg_constraint WHERE contypid <> 0))
      """;

  private static final String AGGREGATES =
      "SELECT DISTINCT lower(proname) FROM pg_catalog.pg_proc WHERE proretset OR prokind IN ('a',"
          + " 'w')";

  /** Extensions whose volatile functions are written in C, and write no table. */
  private static final Set<String> HARMLESS_EXTENSIONS =
      Set.of(
          "uuid-ossp", "pgcrypto", "pg_trgm", "pg_stat_statements", "pg_prewarm", "pg_buffercache");

  private record Routine(String name, String language, @Nullable Span source, boolean isVolatile) {}

  private final Map<String, Routine> routines = new HashMap<>();
  private final Map<String, Body> bodies = new HashMap<>();
  private final Functions functions;
  private Body ambient = Body.NOTHING;

  PostgresRoutines(Connection connection, Map<String, RelationDraft> relations)
      throws SQLException {
    for (Queries.Answer row : Queries.rows(connection, ROUTINES)) {
      String language = row.text(2);
      boolean readable = language.equals("sql") || language.equals("plpgsql");
      Span source = readable ? SqlText.of(row.text(3), Lexicon.of(Dialect.POSTGRESQL)).all() : null;
      Routine routine =
          new Routine(row.text(1).toLowerCase(Locale.ROOT), language, source, row.isTrue(4));
      routines.put(row.text(0), routine);
      // A stable function in SQL cannot write, but it can call one that does. So bodies are always
      // read.
      boolean harmless =
          isCompiled(routine)
              && (!routine.isVolatile() || HARMLESS_EXTENSIONS.contains(row.text(5)));
      add(routine, source != null ? Body.of(source) : harmless ? Body.NOTHING : Body.ANYTHING);
    }
    for (Queries.Answer row : Queries.rows(connection, USES)) {
      Routine user = row.isTrue(0) ? routines.get(row.text(1)) : null;
      Routine called = row.isTrue(2) ? routines.get(row.text(3)) : null;
      RelationDraft table = row.isTrue(2) ? null : relations.get(row.text(3));
      if (user != null && table != null) {
        add(user, Body.of(List.of(Action.of(Action.Kind.READ, table.schema, table.name))));
        add(
            user,
            user.isVolatile() ? Body.of(Action.writesOf(table.schema, table.name)) : Body.NOTHING);
      } else if (user != null && called != null) {
        add(user, call(row.text(3)));
      } else if (called != null && !isCompiled(called)) {
        ambient = ambient.and(call(row.text(3)));
      }
    }
    Set<String> aggregates =
        Queries.rows(connection, AGGREGATES).stream()
            .map(row -> row.text(0))
            .collect(Collectors.toSet());
    functions = new Functions(true, aggregates, true, Set.of());
  }

  Map<String, Body> bodies() {
    return bodies;
  }

  Functions functions() {
    return functions;
  }

  Body ambient() {
    return ambient;
  }

  /** A call of the routine with this id. The built-in ones write no table. */
  Body call(String id) {
    Routine routine = routines.get(id);
    return routine == null
        ? Body.NOTHING
        : Body.of(List.of(Action.of(Action.Kind.CALL, null, routine.name())));
  }

  /** The columns of the new row that a trigger's function may set. */
  List<Column> columnsSetBy(String id, List<Column> columns) {
    Routine routine = routines.get(id);
    return routine == null || routine.source() == null
        ? columns
        : NewRow.columnsSetBy(routine.source(), columns);
  }

  private void add(Routine routine, Body body) {
    bodies.merge(routine.name(), body, Body::and);
  }

  private static boolean isCompiled(Routine routine) {
    return routine.language().equals("c") || routine.language().equals("internal");
  }
}
