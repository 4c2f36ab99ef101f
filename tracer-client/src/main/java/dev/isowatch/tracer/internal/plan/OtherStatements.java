package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.TemporaryTables;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Plans the statements that are neither queries nor writes. One that is not listed may do anything.
 */
final class OtherStatements {
  private static final Set<String> TWO_PHASE = Set.of("prepared", "force");

  /** Objects whose creation runs a query. */
  private static final Set<String> FILLED = Set.of("table", "materialized");

  private static final Set<String> WITH_BODIES =
      Set.of("function", "procedure", "trigger", "event", "rule", "package", "view", "policy");

  private final Planner planner;
  private final Span statement;
  private final Dialect dialect;

  OtherStatements(Planner planner, Span statement) {
    this.planner = planner;
    this.statement = statement;
    this.dialect = planner.dialect;
  }

  /** Plans a text with semicolons in it: several statements, or one with a body. */
  static Plan several(Planner planner, List<Span> statements, Span all) {
    if (all.is(0, "create")
        && definesRoutine(all)
        && planner.dialect != Dialect.POSTGRESQL
        && all.is(all.size() - 1, "end")) {
      return new Plan.Opaque(Unfollowed.DDL, Plan.Opaque.Kind.DDL, Reach.ANYTHING, null);
    }
    boolean ddl = false;
    boolean controls = false;
    for (Span each : statements) {
      if (each.isEmpty()) {
        continue;
      }
      Plan plan = planner.planOne(each);
      if (plan instanceof Plan.Opaque opaque) {
        ddl |= opaque.kind() == Plan.Opaque.Kind.DDL;
        controls |=
            opaque.mayControlTransaction() || opaque.kind() == Plan.Opaque.Kind.COMMITS_FIRST;
      } else if (plan instanceof Plan.Control control) {
        controls |= control != Plan.Control.INSPECTION && control != Plan.Control.NOTHING;
      }
    }
    if (controls || all.text().isDoubtful() || (ddl && !planner.dialect.hasTransactionalDdl())) {
      return Plan.Opaque.anything(Unfollowed.UNKNOWN_STATEMENT);
    }
    return ddl
        ? new Plan.Opaque(Unfollowed.DDL, Plan.Opaque.Kind.DDL, Reach.ANYTHING, null)
        : new Plan.Opaque(
            Unfollowed.SYNTAX,
            Plan.Opaque.Kind.PROCEDURE,
            planner.reach(Body.of(all)).without(Body.Risk.CONTROLS_TRANSACTION),
            null);
  }

  Plan plan() {
    return switch (statement.word(0)) {
      case "begin", "start" ->
          statement.has("atomic")
                  || (statement.is(0, "start") && !statement.is(1, "transaction"))
                  || (dialect == Dialect.OTHER && statement.size() > 2)
              ? anything()
              : Plan.Control.BEGIN;
      case "commit", "end" -> statement.hasAny(TWO_PHASE) ? anything() : Plan.Control.COMMIT;
      case "rollback", "abort" ->
          statement.hasAny(TWO_PHASE)
              ? anything()
              : statement.has("to") ? Plan.Control.ROLLBACK_TO : Plan.Control.ROLLBACK;
      case "savepoint" -> Plan.Control.SAVEPOINT;
      case "release" -> Plan.Control.RELEASE;
      case "set" -> set();
      case "use", "pragma" -> Plan.Control.SETTING;
      case "reset", "discard" -> dialect.isMySql() ? anything() : Plan.Control.SETTING;
      case "show" -> dialect == Dialect.POSTGRESQL ? Plan.Control.NOTHING : inspection();
      case "listen", "unlisten", "notify", "checkpoint", "close" -> Plan.Control.NOTHING;
      case "deallocate" -> Plan.Control.INSPECTION;
      case "prepare" ->
          statement.is(1, "transaction") || statement.is(1, "commit")
              ? anything()
              : Plan.Control.INSPECTION;
      case "get" -> statement.has("diagnostics") ? inspection() : anything();
      case "explain", "describe", "desc" ->
          statement.has("analyze") || statement.has("analyse") || hasQuotedOption()
              ? planner.opaque(statement, Unfollowed.SYNTAX)
              : inspection();
      case "declare", "fetch", "move" ->
          dialect == Dialect.POSTGRESQL ? planner.opaque(statement, Unfollowed.SYNTAX) : anything();
      case "handler" -> planner.opaque(statement, Unfollowed.SYNTAX);
      case "copy", "load" -> bulkLoad();
      case "call", "{" -> procedure(Body.of(statement).and(called()));
      case "do" ->
          dialect.isMySql()
              ? planner.opaque(statement, Unfollowed.SYNTAX)
              : procedure(Body.ANYTHING);
      case "execute" -> procedure(Body.ANYTHING);
      case "lock" -> dialect.isMySql() ? commitsFirst() : Plan.Control.NOTHING;
      case "unlock" -> Plan.Control.SETTING;
      case "analyze", "analyse", "vacuum", "optimize", "check", "flush", "reindex", "cluster" ->
          maintenance();
      case "create" -> create();
      case "comment", "grant", "revoke" -> ddl(Reach.NOTHING);
      case "drop" -> drop();
      case "alter" -> addsConstraint() ? definition() : ddl(Reach.ANYTHING);
      case "truncate", "rename", "refresh" -> ddl(Reach.ANYTHING);
      default -> statement.isEmpty() ? Plan.Control.NOTHING : anything();
    };
  }

  private Plan set() {
    if (statement.is(1, "statement")
        || statement.is(1, "password")
        || statement.is(1, "default", "role")) {
      return anything();
    }
    Reach reach = planner.reach(callsAndReads());
    if (dialect.isMySql() && (reach.touchesRows() || reach.may(Body.Risk.READS_DIAGNOSTICS))) {
      return SessionSettings.mayMatter(statement)
          ? anything()
          : new Plan.Opaque(Unfollowed.SUBQUERY, Plan.Opaque.Kind.ATOMIC, reach, null);
    }
    return dialect == Dialect.POSTGRESQL || !reach.touchesRows()
        ? Plan.Control.SETTING
        : anything();
  }

  /** SHOW and EXPLAIN may evaluate the functions that they name. */
  private Plan inspection() {
    Reach reach = planner.reach(callsAndReads());
    return reach.tables().isEmpty()
        ? Plan.Control.INSPECTION
        : new Plan.Opaque(Unfollowed.SIDE_EFFECT, Plan.Opaque.Kind.ATOMIC, reach, null);
  }

  private Body callsAndReads() {
    Body all = Body.of(statement);
    Set<Body.Risk> risks = new HashSet<>(all.risks());
    risks.retainAll(Set.of(Body.Risk.READS_DIAGNOSTICS));
    return new Body(all.actions(), risks, Set.of())
        .keeping(action -> action.kind() == Action.Kind.CALL || action.kind() == Action.Kind.READ);
  }

  private boolean hasQuotedOption() {
    return SessionSettings.names(statement, Set.of("analyze"));
  }

  /** PostgreSQL's COPY and MySQL's LOAD DATA. */
  private Plan bulkLoad() {
    int into = statement.find(Set.of("into"));
    boolean copy = statement.is(0, "copy");
    Name table = Name.at(statement, copy ? 1 : into + 2);
    if (copy && (table == null || statement.find(Set.of("from")) > statement.find(Set.of("to")))) {
      return planner.opaque(statement.after(1), Unfollowed.SYNTAX);
    }
    if (table == null || (!copy && !statement.is(into, "into", "table"))) {
      return anything();
    }
    Body body =
        Body.of(
            copy
                ? List.of(Action.of(Action.Kind.INSERT, table.qualifier(), table.last()))
                : Action.writesOf(table.qualifier(), table.last()));
    return new Plan.Opaque(
        Unfollowed.ROWS_UNKNOWN,
        Plan.Opaque.Kind.ATOMIC,
        planner.reach(body.and(callsAndReads())),
        null);
  }

  /** JDBC's braces hold {@code call p}, {@code ? = call f}, or something unknown. */
  private Body called() {
    Span call = statement.is(0, "{") ? statement.inside(0) : statement;
    int at = call.find(Set.of("call"));
    Name routine = Name.at(call, at + 1);
    return routine == null
        ? Body.ANYTHING
        : Body.of(List.of(Action.of(Action.Kind.CALL, routine.qualifier(), routine.last())));
  }

  private Plan procedure(Body body) {
    Reach reach = planner.reach(body);
    // PostgreSQL lets a routine commit only in autocommit mode, where the call is recorded whole.
    return new Plan.Opaque(
        body.equals(Body.ANYTHING) ? Unfollowed.UNKNOWN_STATEMENT : Unfollowed.SIDE_EFFECT,
        Plan.Opaque.Kind.PROCEDURE,
        dialect == Dialect.POSTGRESQL ? reach.without(Body.Risk.CONTROLS_TRANSACTION) : reach,
        null);
  }

  private Plan maintenance() {
    if (!dialect.isMySql()) {
      return dialect == Dialect.POSTGRESQL ? Plan.Control.INSPECTION : ddl(Reach.NOTHING);
    }
    // MariaDB's ANALYZE runs the statement that follows it.
    boolean runsStatement =
        statement.is(0, "analyze")
            && !statement.part(1, 3).has("table")
            && !statement.part(1, 3).has("tables");
    return runsStatement ? analyzed() : commitsFirst();
  }

  private Plan analyzed() {
    return planner.opaque(statement.after(statement.is(1, "format") ? 4 : 1), Unfollowed.SYNTAX);
  }

  private Plan create() {
    Name temporary = TemporaryTables.createdBy(statement);
    if (temporary != null && (dialect == Dialect.POSTGRESQL || dialect.isMySql())) {
      return planner.opaque(statement, Unfollowed.UNKNOWN_TABLE);
    }
    Span head = statement.part(0, statement.find(Set.of("(", "as", "on")));
    if (head.hasAny(FILLED) && (statement.is(1, "or") || statement.has("execute"))) {
      return ddl(Reach.ANYTHING);
    }
    if ((statement.is(1, "or") && !definesRoutine(statement))
        || head.has("extension")
        || head.has("event")) {
      return ddl(Reach.ANYTHING);
    }
    boolean runsQuery = head.hasAny(FILLED) && (statement.has("select") || statement.has("with"));
    if (isServer()
        && !runsQuery
        && (statement.is(1, "table")
            || statement.is(1, "index")
            || statement.is(1, "unique", "index"))
        && statement.find(Set.of("as")) == statement.size()
        && !statement.has("values")
        && !statement.has("partition")) {
      return definition();
    }
    Reach reach = runsQuery ? planner.reach(Body.of(statement.after(1))) : Reach.NOTHING;
    return ddl(
        new Reach(
            reach.tables(),
            reach.reads(),
            reach.risks(),
            temporary == null ? Set.of() : Set.of(temporary.folded()),
            Set.of()));
  }

  /**
   * {@code ALTER TABLE t ADD CONSTRAINT c FOREIGN KEY} or {@code UNIQUE}, and nothing else. It
   * fails rather than change a row.
   */
  private boolean addsConstraint() {
    int at = statement.is(2, "if", "exists") ? 4 : 2;
    Name table = Name.at(statement, at);
    Span change = statement.after(table == null ? 0 : at + table.length());
    return isServer()
        && statement.is(1, "table")
        && change.is(0, "add", "constraint")
        && (change.is(3, "foreign", "key") || change.is(3, "unique"))
        && change.split(",").size() == 1;
  }

  private boolean isServer() {
    return dialect == Dialect.POSTGRESQL || dialect.isMySql();
  }

  private static Plan definition() {
    return new Plan.Opaque(Unfollowed.DDL, Plan.Opaque.Kind.DDL, Reach.NOTHING, null, true);
  }

  private Plan drop() {
    Name table = TemporaryTables.droppedBy(statement);
    boolean temporary = table != null && planner.session.temporaries().contains(table.folded());
    if (statement.is(1, "temporary") || (temporary && dialect == Dialect.POSTGRESQL)) {
      Reach reach =
          new Reach(List.of(), false, Set.of(Body.Risk.CHANGES_SESSION), Set.of(), Set.of());
      // A temporary table of PostgreSQL's may have gone by itself, and left the name to another.
      return new Plan.Opaque(
          Unfollowed.UNKNOWN_TABLE,
          Plan.Opaque.Kind.ATOMIC,
          table == null || dialect.isMySql()
              ? reach
              : planner.reach(
                  Body.of(Action.writesOf(null, table.last()))
                      .and(Body.of(Body.Risk.CHANGES_SESSION))),
          null);
    }
    return ddl(Reach.ANYTHING);
  }

  private static boolean definesRoutine(Span create) {
    Span head = create.part(0, create.find(Set.of("(", "as", "on")));
    return head.hasAny(WITH_BODIES) && !head.hasAny(FILLED);
  }

  private static Plan ddl(Reach reach) {
    return new Plan.Opaque(Unfollowed.DDL, Plan.Opaque.Kind.DDL, reach, null);
  }

  private static Plan commitsFirst() {
    return new Plan.Opaque(Unfollowed.SYNTAX, Plan.Opaque.Kind.COMMITS_FIRST, Reach.NOTHING, null);
  }

  private static Plan anything() {
    return Plan.Opaque.anything(Unfollowed.UNKNOWN_STATEMENT);
  }
}
