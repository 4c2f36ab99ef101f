package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.server.Levels;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.server.Server;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs and records commits, rollbacks, savepoints and settings, as JDBC calls or as SQL text. */
final class TransactionControl {
  private final ConnectionTrace trace;
  private final TransactionLog log;
  private final Levels levels;
  private final Dialect dialect;

  /** In SQLite a savepoint can begin a transaction, and its release then commits. */
  private boolean begunBySavepoint;

  TransactionControl(ConnectionTrace trace) {
    this.trace = trace;
    this.log = trace.log;
    this.levels = trace.state.levels;
    this.dialect = trace.dialect;
  }

  @Nullable Object run(Plan.Control control, SqlText text, Call call) throws SQLException {
    Span all = text.all();
    return switch (control) {
      case BEGIN -> begin(text, call);
      case COMMIT -> end(OperationType.COMMIT, all.has("and", "chain"), call);
      case ROLLBACK -> end(OperationType.ROLLBACK, all.has("and", "chain"), call);
      case SAVEPOINT -> savepoint(OperationType.SAVEPOINT, unused -> name(all, 1), call);
      case ROLLBACK_TO ->
          savepoint(OperationType.ROLLBACK_TO_SAVEPOINT, unused -> name(all, all.size() - 1), call);
      case RELEASE ->
          savepoint(OperationType.RELEASE_SAVEPOINT, unused -> name(all, all.size() - 1), call);
      case SETTING, INSPECTION, NOTHING -> withoutRows(control, text, call);
    };
  }

  /**
   * Runs a call that commits or rolls back. With {@code chains}, the next transaction begins at
   * once.
   */
  @Nullable Object end(OperationType asked, boolean chains, Call call) throws SQLException {
    trace.closeCursor(QueryRun.Ending.UNWATCHED);
    trace.diagnostics.forget();
    // After an error, PostgreSQL answers a COMMIT as usual and rolls back.
    boolean doomed =
        dialect == Dialect.POSTGRESQL
            && trace.driver.transaction() == RealDriver.Transaction.FAILED;
    OperationType type = doomed ? OperationType.ROLLBACK : asked;
    IsolationLevel level = levels.current();
    boolean recorded = log.isOpen();
    if (recorded) {
      trace.watch.touch();
    }
    long start = recorded ? trace.session.begin() : 0;
    try {
      Object result = call.run();
      trace.end(type, start, recorded ? trace.session.now() : 0);
      // MySQL's completion_type can make every commit chain.
      RealDriver.Transaction now = trace.askDriver();
      if (now == RealDriver.Transaction.OPEN || (now == RealDriver.Transaction.UNKNOWN && chains)) {
        trace.begun();
        levels.setOwn(doomed ? null : level);
        trace.state.outdate(true);
      }
      return result;
    } catch (SQLException e) {
      if (recorded) {
        endFailed(type, e, start);
      }
      throw e;
    } finally {
      trace.release();
    }
  }

  private void endFailed(OperationType type, SQLException failure, long start) throws SQLException {
    long finish = trace.session.now();
    // The transaction goes on if SQLite is busy, the driver refuses the call in autocommit mode, or
    // the database does not know the words.
    boolean goesOn =
        dialect == Dialect.SQLITE
            || "25P01".equals(failure.getSQLState())
            || (dialect != Dialect.POSTGRESQL && trace.failures.refusesText(failure));
    if (!trace.connection.isClosed()
        && (dialect == Dialect.POSTGRESQL
            || (dialect.isMySql() && trace.diagnostics.refreshStatus()))) {
      RealDriver.Transaction now = trace.driver.transaction();
      goesOn = now == RealDriver.Transaction.UNKNOWN ? goesOn : now != RealDriver.Transaction.NONE;
    }
    if (goesOn && !trace.connection.isClosed()) {
      log.failure(OperationType.SELECT, type.name(), failure, start, finish);
    } else {
      trace.end(
          type,
          failure,
          type == OperationType.COMMIT && !trace.failures.abortsCommit(failure),
          false,
          start,
          finish);
    }
  }

  /** Runs {@code setAutoCommit}, which commits if it turns the mode on. */
  @Nullable Object setAutoCommit(boolean on, Call call) throws SQLException {
    trace.closeCursor(QueryRun.Ending.UNWATCHED);
    if (on
        && !trace.isInAutocommitMode()
        && !(dialect.isMySql() && trace.connection.getAutoCommit())) {
      return end(OperationType.COMMIT, false, call);
    }
    if (!dialect.isMySql()) {
      return call.run();
    }
    // MySQL's driver may believe in another mode than the server has, and may or may not tell it.
    return withoutRows(Plan.Control.SETTING, trace.scan("SET", true), call);
  }

  /** Runs {@code setTransactionIsolation}. */
  @Nullable Object setLevel(int level, Call call) throws SQLException {
    trace.closeCursor(QueryRun.Ending.UNWATCHED);
    boolean commits =
        dialect == Dialect.H2
            || (dialect == Dialect.DERBY && level != trace.connection.getTransactionIsolation());
    Object result = commits ? end(OperationType.COMMIT, false, call) : call.run();
    boolean inTransaction = trace.inTransaction();
    if (dialect.isMySql() && inTransaction && !log.hasRows() && !trace.begunBySql) {
      // Without a table, statements begin no transaction there.
      inTransaction =
          !trace.diagnostics.refreshStatus()
              || trace.driver.transaction() != RealDriver.Transaction.NONE;
      if (!inTransaction) {
        endEmpty();
      }
    }
    trace.state.levelSet(Server.level(level), inTransaction);
    if (dialect == Dialect.OTHER && inTransaction) {
      splitNow("setTransactionIsolation");
    }
    return result;
  }

  /** Runs {@code setSchema} or {@code setCatalog}. */
  @Nullable Object setSchema(Call call) throws SQLException {
    trace.closeCursor(QueryRun.Ending.UNWATCHED);
    try {
      return call.run();
    } finally {
      if (dialect == Dialect.POSTGRESQL && trace.askDriver() == RealDriver.Transaction.OPEN) {
        levels.begin();
      }
      trace.state.outdate(trace.inTransaction());
    }
  }

  /** Runs a savepoint command; {@code name} gives the savepoint's name from the call's result. */
  @Nullable Object savepoint(OperationType type, Function<Object, String> name, Call call)
      throws SQLException {
    long start = trace.begin();
    try {
      Object result = call.run();
      long finish = trace.session.now();
      if (dialect == Dialect.SQLITE
          && type == OperationType.SAVEPOINT
          && !log.isOpen()
          && trace.isAutocommit()) {
        begunBySavepoint = true;
        trace.begun();
      }
      if (trace.isAutocommit()) {
        trace.state.transactionEnded(false);
      } else if (!log.savepoint(
              type, name.apply(Objects.requireNonNullElse(result, "")), start, finish)
          && type != OperationType.RELEASE_SAVEPOINT) {
        log.split(Unfollowed.UNKNOWN_STATEMENT, type.name(), start, finish);
      }
      if (type == OperationType.ROLLBACK_TO_SAVEPOINT) {
        trace.state.mayBeUndone();
      }
      if (begunBySavepoint && trace.begunBySql && !log.hasSavepoints()) {
        begunBySavepoint = false;
        trace.end(OperationType.COMMIT, start, finish);
      }
      return result;
    } catch (SQLException e) {
      failed(type.name(), e, start);
      throw e;
    } finally {
      trace.release();
    }
  }

  /** A savepoint's name as the server tells it from others. */
  String savepointName(String given) {
    return dialect.isMySql() || dialect == Dialect.SQLITE ? given.toLowerCase(Locale.ROOT) : given;
  }

  private String name(Span statement, int index) {
    Name name = Name.at(statement.part(index, index + 1), 0);
    return name == null ? "" : savepointName(name.last());
  }

  private @Nullable Object begin(SqlText text, Call call) throws SQLException {
    Span all = text.all();
    boolean nested = trace.inTransaction() && (trace.begunBySql || log.isOpen());
    long start = trace.begin();
    try {
      Object result = call.run();
      long finish = trace.session.now();
      if (nested && dialect.isMySql()) {
        trace.end(OperationType.COMMIT, null, false, false, start, finish);
        levels.begin();
      }
      IsolationLevel level = SessionSettings.levelIn(all);
      if (level != null) {
        // PostgreSQL applies the modes of a second BEGIN too, or fails it.
        levels.setOwn(level);
      }
      log.snapshotUnknown |= all.has("as", "of");
      trace.begun();
      if (!log.isOpen()) {
        log.start(text.sql(), all.has("consistent", "snapshot"), start, finish);
      }
      return result;
    } catch (SQLException e) {
      failed("BEGIN", e, start);
      throw e;
    } finally {
      trace.release();
    }
  }

  /** Runs a statement that touches no row. */
  private @Nullable Object withoutRows(Plan.Control control, SqlText text, Call call)
      throws SQLException {
    Span all = text.all();
    boolean wasAutocommit = trace.isAutocommit();
    boolean wasBusy = trace.inTransaction();
    long start = trace.begin();
    try {
      Object result = call.run();
      long finish = trace.session.now();
      if (control == Plan.Control.INSPECTION
          && !wasAutocommit
          && (!log.hasStatement() || (dialect.isMySql() && !log.hasPlainRead()))) {
        log.mayTakeSnapshot(all.word(0).toUpperCase(Locale.ROOT), start, finish);
      }
      RealDriver.Transaction now = trace.askDriver();
      if (now == RealDriver.Transaction.NONE
          || (now == RealDriver.Transaction.UNKNOWN && trace.isAutocommit())) {
        // SET autocommit and UNLOCK TABLES may commit. Otherwise the server had no transaction.
        ended(control, wasBusy, start, finish);
      }
      if (control == Plan.Control.SETTING) {
        settingRan(all);
      }
      return result;
    } catch (SQLException e) {
      failed(all.word(0).toUpperCase(Locale.ROOT), e, start);
      throw e;
    } finally {
      trace.release();
    }
  }

  private void ended(Plan.Control control, boolean wasBusy, long start, long finish) {
    if (log.isOpen()
        || control == Plan.Control.INSPECTION
        || !dialect.isMySql()
        || (wasBusy && !trace.state.preparedNextTransaction)) {
      trace.end(OperationType.COMMIT, null, false, log.hasRows(), start, finish);
    } else if (!trace.state.preparedNextTransaction) {
      levels.reset();
    }
  }

  private void settingRan(Span setting) {
    boolean inTransaction = trace.inTransaction();
    trace.state.settingRan(setting, inTransaction);
    log.snapshotUnknown |=
        setting.is(0, "set", "transaction")
            && (setting.has("snapshot") || setting.has("as", "of"))
            && dialect != Dialect.OTHER;
    boolean known = dialect == Dialect.POSTGRESQL || dialect.isMySql();
    if (!known && log.isOpen() && setting.has("isolation")) {
      splitNow("SET ISOLATION"); // Derby and H2 commit when the level changes
    } else if (!known && !log.isOpen() && dialect != Dialect.OTHER) {
      trace.end(
          OperationType.COMMIT, 0, 0); // nothing has run yet, so the driver can be asked again
    } else if (!known && setting.has("isolation")) {
      levels.setOwn(null);
    }
  }

  private void failed(String what, SQLException failure, long start) {
    long finish = trace.session.now();
    if (trace.inTransaction()) {
      if (log.isOpen()) {
        log.failure(OperationType.SELECT, what, failure, start, finish);
      }
      trace.noteRollback(failure, trace.scan(what, true), start, finish);
    } else {
      trace.state.transactionEnded(false);
    }
  }

  private void endEmpty() {
    long now = trace.session.begin();
    trace.end(OperationType.COMMIT, null, false, false, now, trace.session.now());
    trace.release();
  }

  private void splitNow(String what) {
    long now = trace.session.begin();
    log.split(Unfollowed.SESSION, what, now, trace.session.now());
    trace.release();
  }
}
