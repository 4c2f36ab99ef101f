package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides what kind of statement a text is, for one catalog and one state of a session. A statement
 * is followed only if it is wholly understood. Any other gets a plan that says what it can reach.
 * Thread-safe.
 */
public final class Planner {
  private static final int MOST_PLANS = 4096;
  private static final int LONGEST_KEPT_SHAPE = 20_000;

  private static final Set<String> QUERIES = Set.of("select", "(", "values", "table", "with");
  private static final Set<String> WRITES =
      Set.of("insert", "update", "delete", "replace", "merge", "upsert");

  final Catalog catalog;
  final SessionState session;
  final Dialect dialect;
  private final String namePrefix;
  private final Map<String, Plan> plans = new ConcurrentHashMap<>();

  /** {@code namePrefix} comes before the name of each table in the trace. */
  public Planner(Catalog catalog, SessionState session, String namePrefix) {
    this.catalog = catalog;
    this.session = session;
    this.dialect = session.dialect();
    this.namePrefix = namePrefix;
  }

  /** Whether a text is one query or one write, which takes a snapshot wherever any query would. */
  public static boolean isRowStatement(SqlText text) {
    Span all = text.all();
    return QUERIES.contains(all.word(0)) || WRITES.contains(all.word(0));
  }

  public boolean isFor(Catalog someCatalog, SessionState someSession) {
    return catalog.equals(someCatalog) && session.equals(someSession);
  }

  public Plan plan(SqlText text) {
    Plan plan = plans.get(text.shape());
    if (plan == null) {
      plan = planAnew(text);
      if (plans.size() >= MOST_PLANS) {
        plans.clear();
      }
      if (text.shape().length() <= LONGEST_KEPT_SHAPE) {
        plans.put(text.shape(), plan);
      }
    }
    return plan;
  }

  private Plan planAnew(SqlText text) {
    Span all = text.all();
    List<Span> statements = all.split(";");
    if (statements.size() > 1) {
      return OtherStatements.several(this, statements, all);
    }
    Plan plan = planOne(all);
    // The server may run what a comment holds, or may not.
    return text.isDoubtful()
            && !(plan instanceof Plan.Opaque opaque && opaque.kind() != Plan.Opaque.Kind.ATOMIC)
        ? doubtful(all)
        : plan;
  }

  private Plan doubtful(Span all) {
    return isRowStatement(all.text())
        ? opaque(all, Unfollowed.SYNTAX)
        : Plan.Opaque.anything(Unfollowed.UNKNOWN_STATEMENT);
  }

  Plan planOne(Span statement) {
    String verb = statement.word(0);
    if (!QUERIES.contains(verb) && !WRITES.contains(verb)) {
      return new OtherStatements(this, statement).plan();
    }
    if (statement.is(1, "or", "fail") || statement.is(1, "or", "rollback")) {
      return Plan.Opaque.anything(
          Unfollowed.SYNTAX); // SQLite keeps a part, or ends the transaction
    }
    if (dialect == Dialect.POSTGRESQL && QUERIES.contains(verb) && selectsInto(statement)) {
      return new Plan.Opaque(Unfollowed.DDL, Plan.Opaque.Kind.DDL, reach(Body.of(statement)), null);
    }
    if (session.is(SessionState.Mode.NOT_UNDERSTOOD)) {
      return opaque(statement, Unfollowed.SESSION);
    }
    Scope scope = new Scope(this);
    try {
      if (QUERIES.contains(verb) && statement.find(Set.of("union")) < statement.size()) {
        return QueryPlanner.union(this, statement);
      }
      return QUERIES.contains(verb)
          ? new QueryPlanner(this, scope, statement).plan()
          : new WritePlanner(this, scope, statement).plan();
    } catch (NotUnderstood e) {
      Plan.Opaque plan = opaque(statement, e.why());
      return new Plan.Opaque(
          e.why(), plan.kind(), withSchema(plan.reach(), scope.unreadSchema), scope.missingTable);
    }
  }

  private static boolean selectsInto(Span statement) {
    int into = statement.find(Set.of("into"));
    return into < statement.size() && !WRITES.contains(statement.word(into - 1));
  }

  private static Reach withSchema(Reach reach, @Nullable String schema) {
    return schema == null
        ? reach
        : new Reach(
            reach.tables(), reach.reads(), reach.risks(), reach.temporaries(), Set.of(schema));
  }

  Plan.Opaque opaque(Span statement, Unfollowed why) {
    return new Plan.Opaque(why, Plan.Opaque.Kind.ATOMIC, reach(Body.of(statement)), null);
  }

  Reach reach(Body body) {
    // The catalog does not have what a temporary view or trigger does.
    boolean unknown =
        session.temporaries().contains(SessionState.ACTIVE_TEMPORARY)
            && body.actions().stream()
                .anyMatch(action -> session.temporaries().contains(action.name()));
    Body known =
        body.and(
            new Body(
                Set.of(),
                unknown ? Set.of(Body.Risk.WRITES_ANY_TABLE) : Set.of(),
                session.temporaries()));
    Reach reach = catalog.reach(known);
    Set<String> created = new HashSet<>(reach.temporaries());
    created.removeAll(session.temporaries());
    return new Reach(
        reach.tables().equals(Reach.ALL_TABLES)
            ? reach.tables()
            : reach.tables().stream().map(table -> namePrefix + table).toList(),
        reach.reads(),
        reach.risks(),
        created,
        reach.unreadSchemas());
  }

  String traceName(Relation relation) {
    return namePrefix + catalog.traceName(relation);
  }
}
