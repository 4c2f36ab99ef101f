package dev.isowatch.tracer;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.Planner;
import dev.isowatch.tracer.internal.plan.QueryPlan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.plan.SessionState;
import dev.isowatch.tracer.internal.plan.WritePlan;
import dev.isowatch.tracer.internal.plan.WriteRun;
import dev.isowatch.tracer.internal.rows.Circumstances;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Functions;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.RelationDraft;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import dev.isowatch.tracer.internal.sql.SqlText;
import dev.isowatch.tracer.internal.sql.Token;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Gives any text to the tracer's scanner and planners, in every dialect. They must not throw, the
 * tokens must lie in order, and a rewritten statement must keep its parameters and its brackets.
 */
public final class SqlFuzzing {
  private static final Circumstances NOW =
      new Circumstances(IsolationLevel.SERIALIZABLE, true, false);

  private SqlFuzzing() {}

  /** Whether some dialect follows it. */
  public static boolean follows(String sql) {
    boolean followed = false;
    for (Dialect dialect : Dialect.values()) {
      SqlText text = SqlText.of(sql, Lexicon.of(dialect));
      checkTokens(text);
      followed |= run(planner(dialect).plan(text), text);
    }
    return followed;
  }

  private static void checkTokens(SqlText text) {
    int end = 0;
    for (int at = 0; at < text.all().size(); at++) {
      Token token = text.all().get(at);
      require(end <= token.start() && token.start() < token.end(), "tokens overlap", text);
      end = token.end();
    }
    require(end <= text.sql().length(), "a token passes the end", text);
  }

  private static boolean run(Plan plan, SqlText text) {
    Object[] slots =
        text.slots().stream()
            .map(slot -> slot instanceof SqlText.Parameter ? (Object) 7L : slot)
            .map(slot -> slot instanceof SqlText.Unread ? Value.UNKNOWN : slot)
            .toArray();
    if (plan instanceof QueryPlan query) {
      QueryRun run = new QueryRun(query, slots, NOW, 0);
      checkRewrite(text, run.withHiddenKeys(text));
      return run.effect(QueryRun.Ending.EXHAUSTED) != null;
    }
    if (plan instanceof WritePlan write) {
      WriteRun run = new WriteRun(write, slots, NOW);
      checkRewrite(text, run.withReturning(text));
      checkRewrite(text, run.withCapture(text));
      return run.byCount(1, true) != null;
    }
    return false;
  }

  private static void checkRewrite(SqlText text, String rewritten) {
    if (rewritten != null) {
      SqlText other = SqlText.of(rewritten, text.lexicon());
      require(other.parameterCount() == text.parameterCount(), "parameters differ", other);
      require(!other.isDoubtful(), "the rewrite is malformed", other);
      require(other.all().size() > text.all().size(), "a comment hides the addition", other);
    }
  }

  private static void require(boolean holds, String otherwise, SqlText text) {
    if (!holds) {
      throw new AssertionError(otherwise + " in " + text.lexicon().dialect() + ": " + text.sql());
    }
  }

  private static Planner planner(Dialect dialect) {
    boolean capitals = Set.of(Dialect.DERBY, Dialect.H2, Dialect.OTHER).contains(dialect);
    List<Relation> tables = List.of(table(capitals ? "T" : "t", dialect), table("u", dialect));
    Catalog catalog =
        new Catalog(
            dialect,
            tables,
            Map.of(),
            null,
            new Functions(true, Set.of(), false, Set.of()),
            Body.NOTHING,
            Set.of("s.t"));
    SessionState session =
        new SessionState(
            Lexicon.of(dialect),
            List.of("s"),
            Set.of(),
            SessionState.Rights.ALL,
            Long.MAX_VALUE,
            Set.of(),
            null);
    return new Planner(catalog, session, "");
  }

  private static Relation table(String name, Dialect dialect) {
    RelationDraft table = new RelationDraft("s", name, Relation.Kind.TRACED);
    NumberType integer = NumberType.integer(dialect, 32, false);
    Set<Column.Trait> nullable = Set.of(Column.Trait.NULLABLE);
    table.key = List.of(table.addColumn("id", integer, "int4", Set.of()));
    table.addColumn("v", integer, "int4", nullable);
    table.addColumn(
        "s",
        new TextType(
            TextType.Form.VARYING, 9, Collation.EXACT, TextType.Repertoire.UNICODE, true, null),
        "varchar",
        nullable);
    return table.build();
  }
}
