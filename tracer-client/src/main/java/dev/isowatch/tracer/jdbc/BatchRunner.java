package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.WritePlan;
import dev.isowatch.tracer.internal.plan.WriteRun;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.server.Failures;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.BatchUpdateException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs a batch, and records each entry as a statement that took the whole batch's time. */
final class BatchRunner {
  /** One entry. With {@code parameters}, it can be added to another statement too. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Entry(SqlText text, Object[] slots, @Nullable Parameters parameters) {}

  private final TracedStatement statement;
  private final ConnectionTrace trace;
  private final List<Entry> entries;
  private final boolean asksForKeys;
  private final List<Plan> plans = new ArrayList<>();
  private final List<WriteRun> runs = new ArrayList<>();

  BatchRunner(TracedStatement statement, List<Entry> entries, boolean asksForKeys) {
    this.statement = statement;
    this.trace = statement.trace;
    this.entries = entries;
    this.asksForKeys = asksForKeys;
  }

  @Nullable Object run(Method method, Call call) throws SQLException {
    for (int i = 0; i < entries.size(); i++) {
      SqlText text = entries.get(i).text();
      plans.add(
          i > 0 && text.equals(entries.get(i - 1).text())
              ? plans.get(i - 1)
              : statement.plan(text));
    }
    if (!plans.stream()
        .allMatch(
            plan -> plan instanceof WritePlan && !plan.reach().may(Body.Risk.CHANGES_SESSION))) {
      return OpaqueRunner.run(trace, worstPlan(), entries.get(0).text(), call);
    }
    TellingBatch instead = tellingForm();
    long start = trace.begin();
    boolean leftOpen = false;
    try {
      Object returned;
      TellingBatch.Outcome told = null;
      try {
        told =
            instead == null
                ? null
                : instead.run(
                    method,
                    entries.stream().map(entry -> requireNonNull(entry.parameters())).toList());
        returned = told == null ? call.run() : told.counts();
      } catch (SQLException | RuntimeException e) {
        recordFailure(e, start);
        throw e;
      }
      if (told != null) {
        long finish = trace.session.now();
        told.effects()
            .forEach(effect -> trace.succeeded(effect, entries.get(0).text(), start, finish));
        return returned;
      }
      long[] counts = asLongs(returned);
      leftOpen = waitsForKeys(counts, start);
      if (!leftOpen) {
        record(counts, start, trace.session.now());
      }
      return returned;
    } finally {
      if (!leftOpen) {
        trace.release();
      }
    }
  }

  static long[] asLongs(@Nullable Object counts) {
    return counts instanceof int[] small
        ? Arrays.stream(small).asLongStream().toArray()
        : (long[]) requireNonNull(counts);
  }

  /** Null if the entries name their rows, or if the batch must run as it is. */
  private @Nullable TellingBatch tellingForm() {
    try {
      List<WriteRun> writes = IntStream.range(0, entries.size()).mapToObj(this::write).toList();
      if (entries.stream().anyMatch(entry -> entry.parameters() == null)
          || plans.stream().distinct().count() > 1
          || writes.stream().allMatch(WriteRun::isIdentified)) {
        return null;
      }
      return TellingBatch.of(statement, (WritePlan) plans.get(0), entries.get(0).text(), writes);
    } catch (RuntimeException e) {
      return null;
    }
  }

  /**
   * In autocommit mode the entries may be one transaction or one each. One each claims less, and
   * their equal intervals claim no order.
   */
  private void record(long[] counts, long start, long finish) {
    for (int i = 0; i < entries.size(); i++) {
      int index = i;
      long count = counts.length == entries.size() ? counts[i] : WriteRun.NO_COUNT;
      trace.succeeded(
          ConnectionTrace.safely(() -> write(index).byCount(count, trace.driver.countsFoundRows())),
          entries.get(i).text(),
          start,
          finish);
    }
  }

  private void recordFailure(Exception thrown, long start) {
    Exception failure =
        thrown instanceof BatchUpdateException batch && batch.getNextException() != null
            ? batch.getNextException()
            : thrown;
    Effect attempted = plans.get(0).givenUp(Unfollowed.FAILURE).effect();
    boolean undone =
        trace.inTransaction() && isFromServer(failure) && trace.driver.undoesAllOfFailure();
    if (!undone) {
      // Drivers do not agree on which entries of a failed batch took effect.
      long finish = trace.session.now();
      // After a deadlock, MySQL's drivers may run the later entries in a new transaction.
      if (trace.inTransaction()
          && trace.dialect.isMySql()
          && entries.size() > 1
          && mayHaveRolledBack(thrown)) {
        trace.log.split(Unfollowed.FAILURE, entries.get(0).text().sql(), start, finish);
        trace.count(attempted, entries.get(0).text());
        if (trace.diagnostics.refreshStatus() && trace.askDriver() == RealDriver.Transaction.NONE) {
          trace.end(OperationType.COMMIT, null, false, false, start, finish);
        }
        return;
      }
      for (int i = 0; i < entries.size(); i++) {
        int index = i;
        trace.log.statement(
            ConnectionTrace.safely(() -> write(index).inDoubt(Unfollowed.FAILURE)),
            entries.get(i).text().sql(),
            start,
            finish);
      }
      trace.count(attempted, entries.get(0).text());
    }
    trace.failed(attempted, entries.get(0).text(), failure, start);
  }

  /** Whether the error may have ended the transaction, with later entries in another. */
  private boolean mayHaveRolledBack(Exception thrown) {
    return !(thrown instanceof SQLException failure)
        || trace.failures.transactionAfter(failure, trace.state.timeoutRollsBack())
            != Failures.Transaction.GOES_ON;
  }

  /** The classes of error that only the server raises: constraints, and conflicts. */
  private static boolean isFromServer(Exception failure) {
    return failure instanceof SQLException sql
        && sql.getSQLState() != null
        && sql.getSQLState().matches("23...|40001|40P01");
  }

  private WriteRun write(int index) {
    while (runs.size() <= index) {
      runs.add(
          new WriteRun(
              (WritePlan) plans.get(runs.size()),
              entries.get(runs.size()).slots(),
              trace.circumstances()));
    }
    return runs.get(index);
  }

  /** One-row inserts whose keys the application will read become one statement with many rows. */
  private boolean waitsForKeys(long[] counts, long start) {
    boolean keysTellRows = trace.dialect == Dialect.POSTGRESQL || trace.dialect == Dialect.H2;
    if (!asksForKeys
        || !keysTellRows
        || !((WritePlan) plans.get(0)).insertsOneRow()
        || trace.isAutocommit()
        || write(0).isIdentified()
        || counts.length != entries.size()
        || Arrays.stream(counts).anyMatch(count -> count != 1)) {
      return false;
    }
    List<WriteRun> writes = IntStream.range(0, entries.size()).mapToObj(this::write).toList();
    statement.keysCursor =
        trace.openCursor(new GeneratedKeys(writes, 1, trace), entries.get(0).text(), start, false);
    return true;
  }

  /** One plan for a batch that is not all writes that can be followed. It may fail half-way. */
  private Plan.Opaque worstPlan() {
    List<Plan.Opaque> all =
        plans.stream().map(plan -> plan.givenUp(Unfollowed.SYNTAX)).distinct().toList();
    if (all.stream()
        .anyMatch(
            plan ->
                plan.mayControlTransaction()
                    || (plan.kind() != Plan.Opaque.Kind.ATOMIC
                        && plan.kind() != Plan.Opaque.Kind.PROCEDURE))) {
      boolean onlyDdl = all.stream().allMatch(plan -> plan.kind() == Plan.Opaque.Kind.DDL);
      return onlyDdl
          ? new Plan.Opaque(Unfollowed.DDL, Plan.Opaque.Kind.DDL, Reach.ANYTHING, null)
          : Plan.Opaque.anything(Unfollowed.UNKNOWN_STATEMENT);
    }
    Reach reach =
        all.size() == 1 ? all.get(0).reach() : Plan.Opaque.anyWrite(Unfollowed.SYNTAX).reach();
    return new Plan.Opaque(
        all.get(0).why(),
        Plan.Opaque.Kind.PROCEDURE,
        reach.without(Body.Risk.CONTROLS_TRANSACTION),
        null);
  }
}
