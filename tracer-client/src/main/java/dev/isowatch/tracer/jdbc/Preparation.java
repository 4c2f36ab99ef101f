package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.Planner;
import dev.isowatch.tracer.internal.plan.QueryPlan;
import dev.isowatch.tracer.internal.plan.SessionState;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gets a connection ready for a statement: it brings the session's state and the catalog up to date
 * where that is harmless, and finds the statement's plan.
 */
final class Preparation {
  /** Until the transaction ends, a name may not mean what the catalog says. */
  boolean namesInDoubt;

  private final ConnectionTrace trace;
  private final SessionTracker state;
  private final SchemaWatch watch;
  private @Nullable Planner planner;
  private @Nullable Catalog catalog;

  /** A query of the tracer's would make MySQL forget the answer to FOUND_ROWS(). */
  private boolean countedRows;

  Preparation(ConnectionTrace trace) {
    this.trace = trace;
    this.state = trace.state;
    this.watch = trace.watch;
  }

  /** Reads the catalog for a new connection, which has no transaction open. */
  void connected() {
    state.state().path().forEach(watch.cache::wantSchema);
    watch.catchUp();
    lend();
    catalog = watch.cache.catalog();
  }

  /** Never throws: a statement that cannot be planned may do anything. */
  Plan planFor(SqlText text) {
    try {
      return prepare(text);
    } catch (RuntimeException e) {
      return Plan.Opaque.anything(Unfollowed.SYNTAX);
    }
  }

  /** The plan as things stand, without a word to the server. */
  Plan planAsIs(SqlText text) {
    Catalog newest = watch.cache.catalog();
    SessionState session = state.state();
    Planner current = planner;
    if (current == null || !current.isFor(newest, session)) {
      current = watch.planner(newest, session);
      planner = current;
    }
    return current.plan(text);
  }

  private Plan prepare(SqlText text) {
    boolean rows = Planner.isRowStatement(text);
    boolean quiet = (state.isStale() || watch.wantsLender()) && trace.diagnostics.areReadBy(text);
    if (rows || needsCatalog(text)) {
      catchUp(text, quiet);
    }
    if (!quiet) {
      askIfStale(text, rows);
    }
    // The answer may have changed how the text is cut into tokens.
    if (!text.lexicon().equals(state.lexicon()) && !sameTokens(text)) {
      return Plan.Opaque.anything(Unfollowed.SESSION);
    }
    Plan plan = planAsIs(text);
    if (want(plan) && catchUp(text, quiet)) {
      if (!quiet) {
        askIfStale(text, rows);
      }
      plan = planAsIs(text);
    }
    if (plan instanceof QueryPlan || text.all().is(0, "select")) {
      countedRows = text.all().is(1, "sql_calc_found_rows");
    }
    if (plan instanceof Plan.Control
        || (plan instanceof Plan.Opaque opaque && opaque.kind() != Plan.Opaque.Kind.ATOMIC)) {
      return namesInDoubt
              && plan instanceof Plan.Opaque opaque
              && opaque.kind() == Plan.Opaque.Kind.PROCEDURE
              && !opaque.mayControlTransaction()
          ? new Plan.Opaque(
              Unfollowed.DDL,
              opaque.kind(),
              Plan.Opaque.anyWrite(Unfollowed.DDL, opaque.reach().temporaries()).reach(),
              null)
          : plan;
    }
    if (namesInDoubt || watch.cache.isOutdated()) {
      return Plan.Opaque.anyWrite(Unfollowed.DDL, plan.reach().temporaries());
    }
    return trace.escape.lastsUntilClosed() ? plan.givenUp(Unfollowed.DRIVER_OBJECT) : plan;
  }

  private boolean sameTokens(SqlText text) {
    return SqlText.of(text.sql(), state.lexicon()).shape().equals(text.shape())
        && text.sql().indexOf('\\') < 0
        && !text.all().has("||");
  }

  /** A transaction that is about to begin is the last chance to borrow the connection. */
  private static boolean needsCatalog(SqlText text) {
    return Set.of(
            "begin", "start", "savepoint", "call", "{", "copy", "load", "explain", "analyze", "do")
        .contains(text.all().word(0));
  }

  /** Asks for what a plan lacked. Says whether the catalog is now due to be read. */
  private boolean want(Plan plan) {
    if (!plan.reach().unreadSchemas().isEmpty()) {
      plan.reach().unreadSchemas().forEach(watch.cache::wantSchema);
    }
    if (plan instanceof Plan.Opaque opaque && opaque.missingTable() != null && !namesInDoubt) {
      watch.cache.wantTable(opaque.missingTable());
    }
    return watch.cache.isDue()
        && !(plan instanceof Plan.Control)
        && !(plan instanceof Plan.Opaque opaque && opaque.kind() == Plan.Opaque.Kind.DDL);
  }

  /** Says whether the catalog is another now. */
  @SuppressWarnings("ReferenceEquality") // a catalog that was read again may have new rights
  private boolean catchUp(SqlText text, boolean quiet) {
    watch.catchUp();
    boolean overwritesDiagnostics =
        text.all().is(0, "select") ? text.all().has("from") : !countedRows;
    if (watch.wantsLender() && !quiet && (overwritesDiagnostics || !trace.dialect.isMySql())) {
      lend();
    }
    Catalog before = catalog;
    catalog = watch.cache.catalog();
    if (catalog != before) {
      state.catalogChanged();
    }
    return catalog != before;
  }

  /** Lets the watch use the connection, if it wants to and no transaction is open. */
  void lend() {
    if (watch.wantsLender() && trace.isIdle() && !state.disconnection.isReported()) {
      Consumer<Exception> onFailure = state.disconnection::note;
      trace.diagnostics.keepingFoundRows(
          () -> watch.lookThrough(trace.connection, onFailure), onFailure);
      trace.endOwnQueries();
    }
  }

  private void askIfStale(SqlText text, boolean rows) {
    if (!state.isStale()) {
      return;
    }
    Span all = text.all();
    if (trace.dialect.isMySql() && state.mayAskInTransaction()) {
      if (!all.is(0, "set") && !all.is(0, "commit") && !all.is(0, "rollback")) {
        state.ask(trace.inTransaction());
        trace.diagnostics.overwrote(state.isStale() ? -1 : state.rowCountBeforeAsking());
      }
    } else if (trace.isIdle()) {
      state.ask(false);
      trace.endOwnQueries();
    } else if (state.mayAskInTransaction()
        && (rows || takesSnapshot(all))
        && trace.driver.transaction() != RealDriver.Transaction.FAILED) {
      // The question takes the snapshot that the statement would take, so it is part of its
      // interval.
      trace.beginEarly();
      state.ask(true);
    }
    if (!state.isStale()) {
      state.state().path().forEach(watch.cache::wantSchema);
    }
  }

  private static boolean takesSnapshot(Span all) {
    return Set.of(
            "call",
            "{",
            "do",
            "execute",
            "copy",
            "declare",
            "explain",
            "create",
            "alter",
            "drop",
            "truncate")
        .contains(all.word(0));
  }
}
