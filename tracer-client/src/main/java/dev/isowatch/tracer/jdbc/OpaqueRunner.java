package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.OperationType;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.SQLException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs a statement that the tracer cannot follow, and records what it may have done. */
final class OpaqueRunner {
  private final ConnectionTrace trace;
  private final TransactionLog log;
  private final Dialect dialect;
  private final Plan.Opaque plan;
  private final SqlText text;

  private OpaqueRunner(ConnectionTrace trace, Plan.Opaque plan, SqlText text) {
    this.trace = trace;
    this.log = trace.log;
    this.dialect = trace.dialect;
    this.plan = plan;
    this.text = text;
  }

  static @Nullable Object run(ConnectionTrace trace, Plan.Opaque plan, SqlText text, Call call)
      throws SQLException {
    return new OpaqueRunner(trace, plan, text).run(call);
  }

  private @Nullable Object run(Call call) throws SQLException {
    long start = trace.begin();
    trace.mayReach(plan.reach(), text);
    if (plan.kind() == Plan.Opaque.Kind.DDL
        || (plan.kind() == Plan.Opaque.Kind.PROCEDURE
            && plan.reach().may(Body.Risk.CHANGES_SCHEMA))) {
      trace.changedSchema = true;
      trace.preparation.namesInDoubt = true;
      trace.state.outdate(trace.inTransaction());
    }
    try {
      Object result;
      try {
        result = call.run();
      } catch (SQLException | RuntimeException e) {
        failed(e, start);
        throw e;
      }
      succeeded(start, trace.session.now());
      return result;
    } finally {
      trace.release();
    }
  }

  private void succeeded(long start, long finish) {
    Effect effect = plan.effect();
    if (text.all().is(0, "drop") || text.all().is(0, "alter") || text.all().is(0, "rename")) {
      trace.state.ddlRan(text.all());
    }
    if (plan.mayControlTransaction() || (mayCommitFirst() && !dialect.isMySql() && log.isOpen())) {
      trace.count(effect, text);
      log.split(plan.why(), text.sql(), start, finish);
      endIfServerHas(trace.askDriver(), start, finish);
    } else if (mayCommitFirst() && dialect.isMySql()) {
      trace.count(effect, text);
      log.statement(effect, text.sql(), start, finish);
      // A few kinds of DDL commit nothing. LOCK TABLES commits, and may then begin a transaction.
      if (trace.askDriver() != RealDriver.Transaction.OPEN || text.all().is(0, "lock")) {
        trace.end(OperationType.COMMIT, null, false, true, start, finish);
        if (trace.askDriver() == RealDriver.Transaction.OPEN) {
          trace.state.levels.begin();
        }
      }
    } else {
      trace.succeeded(effect, text, start, finish);
    }
  }

  private void failed(Exception failure, long start) {
    long finish = trace.session.now();
    Effect effect = plan.effect();
    boolean lost = trace.failures.leavesOutcomeOpen(failure);
    if (plan.mayControlTransaction() || (mayCommitFirst() && log.isOpen())) {
      RealDriver.Transaction now =
          !lost
                  && (dialect == Dialect.POSTGRESQL
                      || (dialect.isMySql() && trace.diagnostics.refreshStatus()))
              ? trace.askDriver()
              : RealDriver.Transaction.UNKNOWN;
      if (plan.mayControlTransaction() || now != RealDriver.Transaction.OPEN) {
        log.split(plan.why(), text.sql(), start, finish);
        if (!lost) {
          endIfServerHas(now, start, finish);
          return;
        }
      }
    } else if (plan.kind() != Plan.Opaque.Kind.ATOMIC && effect.mayWrite() && !lost) {
      log.statement(effect, text.sql(), start, finish); // it may have done much before it failed
    }
    trace.failed(effect, text, failure, start);
  }

  private boolean mayCommitFirst() {
    return plan.kind() == Plan.Opaque.Kind.COMMITS_FIRST
        || (plan.kind() == Plan.Opaque.Kind.DDL && !dialect.hasTransactionalDdl());
  }

  private void endIfServerHas(RealDriver.Transaction now, long start, long finish) {
    Span all = text.all();
    boolean ended = now == RealDriver.Transaction.NONE;
    if (now == RealDriver.Transaction.UNKNOWN) {
      // Only the text can tell.
      String last = all.word(all.size() - 1);
      ended = last.equals("commit") || last.equals("rollback");
      if (!ended && !last.equals("end") && all.find(Set.of("begin", "start")) < all.size()) {
        trace.begun();
      }
      ended |= trace.isAutocommit();
    }
    if (ended) {
      trace.end(
          OperationType.COMMIT,
          null,
          false,
          !text.all().has("transaction") && !text.all().has("isolation"),
          start,
          finish);
    }
  }
}
