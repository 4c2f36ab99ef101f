package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.Session;
import dev.isowatch.tracer.internal.plan.Plan;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.rows.Circumstances;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.server.Diagnostics;
import dev.isowatch.tracer.internal.server.Failures;
import dev.isowatch.tracer.internal.server.RealDriver;
import dev.isowatch.tracer.internal.server.Server;
import dev.isowatch.tracer.internal.sites.CallSites;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tracer's view of one connection: its transaction, and the one statement whose result the
 * application may still be reading. Hold {@link #lock} to use it.
 */
final class ConnectionTrace {
  private static final long LONGEST_CURSOR_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long NO_START = Long.MIN_VALUE;

  final ReentrantLock lock = new ReentrantLock();
  final Connection connection;
  final Server server;
  final Dialect dialect;
  final RealDriver driver;
  final Failures failures;
  final Diagnostics diagnostics;
  final SessionTracker state;
  final SchemaWatch watch;
  final Session session;
  final CallSites sites;
  final TransactionLog log;
  final Escape escape;
  final Preparation preparation;

  /** SQL text began the transaction, so the connection's autocommit mode does not apply. */
  boolean begunBySql;

  /** The transaction has run DDL, so the catalog must be read again when it ends. */
  boolean changedSchema;

  private final JdbcTracer tracer;

  /** SQLite's results that keep their snapshot alive, whatever is committed meanwhile. */
  private final Set<ResultSet> unfinishedResults =
      Collections.newSetFromMap(new IdentityHashMap<>());

  /** The server may have begun a transaction, even if the log has nothing of it. */
  private boolean busy;

  /** MySQL's own autocommit mode; null where the driver's word must do. */
  private @Nullable Boolean serverAutocommit;

  /** {@link SchemaWatch#changes} when the transaction was first planned for. */
  private int changesSeen;

  private long earlyStart = NO_START;
  private @Nullable Cursor open;

  /** {@code watches} finds the watch of a database, given its server and its name. */
  ConnectionTrace(
      JdbcTracer tracer,
      Connection connection,
      java.util.function.BiFunction<Server, String, SchemaWatch> watches)
      throws SQLException {
    DatabaseMetaData metadata = connection.getMetaData();
    this.tracer = tracer;
    this.connection = connection;
    this.server = Server.of(metadata);
    this.dialect = server.dialect();
    this.driver = new RealDriver(connection, metadata);
    this.failures = new Failures(dialect);
    this.diagnostics = new Diagnostics(server, connection);
    this.state = new SessionTracker(server, connection);
    state.ask(false);
    endOwnQueries();
    diagnostics.owe(state.rowCountBeforeAsking());
    this.serverAutocommit = state.isStale() ? null : driver.autocommit();
    this.watch = watches.apply(server, state.database());
    this.session = tracer.recorder.session();
    this.sites = tracer.recorder.sites();
    this.log = new TransactionLog(session, state);
    this.escape = new Escape(tracer.recorder, state.levels);
    this.preparation = new Preparation(this);
  }

  /** A text's tokens in this session's modes. Those of a prepared statement are kept. */
  SqlText scan(String sql, boolean prepared) {
    return prepared ? tracer.scan(sql, state.lexicon()) : SqlText.of(sql, state.lexicon());
  }

  /** Whether the next statement is a transaction by itself. */
  boolean isAutocommit() {
    return !begunBySql && isInAutocommitMode();
  }

  boolean isInAutocommitMode() {
    try {
      return serverAutocommit != null ? serverAutocommit : connection.getAutoCommit();
    } catch (SQLException closed) {
      return false;
    }
  }

  Circumstances circumstances() {
    return log.circumstances(isAutocommit());
  }

  boolean inTransaction() {
    return busy;
  }

  /** Whether the tracer can run a transaction of its own on the connection, unnoticed. */
  boolean isIdle() {
    return !state.preparedNextTransaction && hasNothingOpen();
  }

  private boolean hasNothingOpen() {
    unfinishedResults.removeIf(ConnectionTrace::isClosed);
    return !busy
        && !log.isOpen()
        && unfinishedResults.isEmpty()
        && !escape.isOpen()
        && (dialect != Dialect.POSTGRESQL
            || !Set.of(RealDriver.Transaction.OPEN, RealDriver.Transaction.FAILED)
                .contains(driver.transaction()));
  }

  /** Ends the transaction that only the tracer's own queries were in. */
  void endOwnQueries() {
    try {
      if (!connection.getAutoCommit()) {
        connection.commit();
      } else if (Boolean.FALSE.equals(serverAutocommit)) {
        try (Statement statement = connection.createStatement()) {
          statement.execute("COMMIT AND NO CHAIN NO RELEASE");
        }
      }
    } catch (SQLException | RuntimeException e) {
      // The application's next call will meet whatever is wrong.
    }
  }

  /** Takes the server's word on its transaction. In MySQL, call it only after a success. */
  RealDriver.Transaction askDriver() {
    RealDriver.Transaction transaction = driver.transaction();
    if (transaction != RealDriver.Transaction.UNKNOWN) {
      serverAutocommit = driver.autocommit();
      busy = transaction != RealDriver.Transaction.NONE;
      begunBySql = busy && isInAutocommitMode();
    }
    return transaction;
  }

  /** Notes a transaction that the server has begun by itself, or for SQL text. */
  void begun() {
    begunBySql = true;
    busy = true;
  }

  /**
   * Whether a statement of the tracer's was refused without harm. The application's own can then
   * still run, and succeed or fail in its own words. In PostgreSQL any error ruins a transaction.
   */
  boolean mayFallBack(SQLException failure) {
    return failures.refusesText(failure) && (dialect != Dialect.POSTGRESQL || isAutocommit());
  }

  /** Gets ready to run a statement, and says what it is. */
  Plan prepareFor(SqlText text) {
    closeCursor(QueryRun.Ending.UNWATCHED);
    int changes = watch.changes();
    Plan plan = preparation.planFor(text);
    if (!log.hasStatement()) {
      // Preparing may itself have found the change, and then has planned with the new catalog.
      changesSeen =
          watch.changes() == changes || plan.equals(preparation.planAsIs(text))
              ? watch.changes()
              : changes;
    }
    diagnostics.before(text, plan.reach());
    return plan;
  }

  /** Takes the next statement's start timestamp now. */
  void beginEarly() {
    earlyStart = earlyStart == NO_START ? session.begin() : earlyStart;
  }

  /** Takes a statement's start timestamp. {@link #release} must follow. */
  long begin() {
    watch.touch();
    log.snapshotUnknown |= !unfinishedResults.isEmpty() && !log.hasStatement();
    busy = !isAutocommit();
    state.levels.begin();
    long start = earlyStart == NO_START ? session.begin() : earlyStart;
    earlyStart = NO_START;
    return start;
  }

  void release() {
    session.release();
  }

  /** Notes what a statement may do to the session, whether or not it succeeds. */
  void mayReach(Reach reach, SqlText text) {
    if (!reach.risks().isEmpty()
        && reach.may(Body.Risk.CHANGES_SESSION)
        && !SessionSettings.setsOnlyOwnSettings(text.all())) {
      state.outdateWithLevel(busy);
    }
    state.temporariesCreated(reach.temporaries());
  }

  /** What a statement did; or if working that out fails, that it may have written anything. */
  static Effect safely(Supplier<Effect> effect) {
    try {
      return effect.get();
    } catch (RuntimeException e) {
      return Effect.unfollowed(OperationType.UPDATE, Unfollowed.RESULT, Reach.ALL_TABLES);
    }
  }

  /** Records a statement that succeeded, and its commit if it had one to itself. */
  void succeeded(Effect effect, SqlText text, long start, long finish) {
    state.disconnection.clear();
    count(effect, text);
    log.statement(effect, text.sql(), start, finish);
    if (isAutocommit()) {
      end(OperationType.COMMIT, start, finish);
    } else {
      doubtCatalog(start, finish);
    }
  }

  /**
   * Records a statement that failed.
   *
   * @param attempted what it was to do, in case the failure leaves open whether it did
   */
  void failed(Effect attempted, SqlText text, Exception failure, long start) {
    long finish = session.now();
    boolean unknown = failures.leavesOutcomeOpen(failure);
    boolean autocommit = !busy;
    if (!unknown
        && failure instanceof SQLException error
        && error.getErrorCode() == 0
        && !driver.askedServerBefore(error)) {
      diagnostics.notSent();
    }
    if (autocommit && !unknown && log.hasStatement()) {
      // What was just recorded as in doubt, such as a batch's first entries, outlasts the failure.
      end(OperationType.COMMIT, null, false, false, start, finish);
    }
    if (unknown && attempted.mayWrite()) {
      log.statement(attempted.inDoubt(Unfollowed.FAILURE), text.sql(), start, finish);
    }
    log.failure(
        text.all().is(0, "insert") ? OperationType.INSERT : attempted.type(),
        text.sql(),
        failure,
        start,
        finish);
    if (autocommit) {
      boolean mayCommit = unknown && attempted.mayWrite();
      end(
          mayCommit ? OperationType.COMMIT : OperationType.ROLLBACK,
          failure,
          mayCommit,
          false,
          start,
          finish);
    } else if (failure instanceof SQLException error) {
      noteRollback(error, text, start, finish);
    }
  }

  /** Ends the transaction in the log if an error has ended it in the server. */
  void noteRollback(SQLException failure, SqlText text, long start, long finish) {
    Failures.Transaction after = failures.transactionAfter(failure, state.timeoutRollsBack());
    RealDriver.Transaction server = RealDriver.Transaction.UNKNOWN;
    if (dialect == Dialect.POSTGRESQL
        ? !failures.leavesOutcomeOpen(failure)
        : after != Failures.Transaction.GOES_ON
            && after != Failures.Transaction.ROLLED_BACK
            && diagnostics.refreshStatus()) {
      server = askDriver();
    }
    if (after == Failures.Transaction.UNKNOWABLE) {
      log.split(Unfollowed.FAILURE, text.sql(), start, finish);
      if (server == RealDriver.Transaction.NONE) {
        end(OperationType.COMMIT, null, false, false, start, finish);
      }
    } else if (after == Failures.Transaction.ROLLED_BACK || server == RealDriver.Transaction.NONE) {
      end(OperationType.ROLLBACK, null, false, false, start, finish);
    } else if (after == Failures.Transaction.IN_DOUBT && server == RealDriver.Transaction.UNKNOWN) {
      log.split(Unfollowed.FAILURE, text.sql(), start, finish);
    }
  }

  void count(Effect effect, SqlText text) {
    Unfollowed why = effect.anyUnfollowed();
    if (why == null) {
      tracer.recorder.followed();
    } else {
      tracer.recorder.unfollowed(text.shape(), why.reason());
    }
  }

  /** The schema changed while the transaction ran, so its earlier statements may have done more. */
  private void doubtCatalog(long start, long finish) {
    int changes = watch.changes();
    if (changes != changesSeen && log.hasStatement()) {
      Effect change =
          Effect.unfollowed(OperationType.UPDATE, Unfollowed.SCHEMA_CHANGE, Reach.ALL_TABLES);
      log.at(null, () -> log.statement(change, "(a change of the schema)", start, finish));
    }
    changesSeen = changes;
  }

  /** Ends the transaction in the usual way. */
  void end(OperationType type, long start, long finish) {
    end(type, null, false, log.hasRows() || begunBySql, start, finish);
  }

  /**
   * Ends the transaction.
   *
   * @param usual the server certainly had a transaction, and a COMMIT or ROLLBACK ended it
   */
  void end(
      OperationType type,
      @Nullable Exception failure,
      boolean outcomeUnknown,
      boolean usual,
      long start,
      long finish) {
    if (type == OperationType.COMMIT) {
      doubtCatalog(start, finish);
    }
    log.end(type, failure, outcomeUnknown, start, finish);
    state.transactionEnded(usual);
    busy = false;
    begunBySql = false;
    preparation.namesInDoubt = false;
    if (changedSchema) {
      changedSchema = false;
      watch.cache.outdate();
    }
    escape.transactionEnded();
  }

  /** Leaves a statement open until its result has been read, or the connection is used again. */
  Cursor openCursor(Cursor.Reader reader, SqlText text, long start, boolean stillReading) {
    open =
        new Cursor(
            reader, text, log.site, start, stillReading ? start : session.now(), stillReading);
    return open;
  }

  boolean isOpen(@Nullable Cursor cursor) {
    return cursor != null && cursor == open;
  }

  void closeCursor(QueryRun.Ending ending) {
    Cursor closing = open;
    if (closing != null) {
      open = null;
      long finish = closing.stillReading ? session.now() : closing.finish;
      Effect effect = safely(() -> closing.reader.effect(closing.improve(ending)));
      log.at(closing.site, () -> succeeded(effect, closing.text, closing.start, finish));
      release();
    }
  }

  /** Records the open statement without its rows, which may be only partly known. */
  void abandonCursor() {
    Cursor closing = requireNonNull(open);
    open = null;
    Effect partial = safely(() -> closing.reader.effect(QueryRun.Ending.UNWATCHED));
    List<String> tables =
        partial.type() == OperationType.SELECT ? partial.unknownTables() : Reach.ALL_TABLES;
    Effect effect = Effect.unfollowed(partial.type(), Unfollowed.RESULT, tables);
    log.at(closing.site, () -> succeeded(effect, closing.text, closing.start, session.now()));
    release();
  }

  void noteResult(ResultSet result, boolean hasMore) {
    if (hasMore) {
      unfinishedResults.add(result);
    } else {
      unfinishedResults.remove(result);
    }
  }

  /** The open statement failed while its result was being read. */
  void failCursor(SQLException failure) {
    Cursor failing = open;
    if (failing != null && failing.stillReading) {
      open = null;
      Effect attempted = safely(() -> failing.reader.effect(QueryRun.Ending.UNWATCHED));
      log.at(failing.site, () -> failed(attempted, failing.text, failure, failing.start));
      release();
    }
  }

  /** Lets the stream's watermark pass a result that the application has left open. */
  void closeOverdueCursor() {
    if (lock.tryLock()) {
      try {
        if (open != null && System.nanoTime() - open.openedNanos > LONGEST_CURSOR_NANOS) {
          closeCursor(QueryRun.Ending.UNWATCHED);
        }
      } finally {
        lock.unlock();
      }
    }
  }

  /** Runs a call for which the driver may query the server, and so take the snapshot. */
  @Nullable Object aside(String what, Call call) throws SQLException {
    lock.lock();
    try {
      if (isAutocommit()
          || open != null
          || (log.hasStatement() && (log.hasPlainRead() || !dialect.isMySql()))) {
        return call.run();
      }
      if (state.isStale() && isIdle()) {
        state.ask(false);
        endOwnQueries();
      }
      preparation.lend();
      long start = begin();
      try {
        return call.run();
      } finally {
        // Often the driver has answered by itself, and the server has begun nothing.
        if (log.isOpen() || driver.transaction() != RealDriver.Transaction.NONE) {
          log.mayTakeSnapshot(what, start, session.now());
        } else {
          busy = false;
          state.transactionEnded(false);
        }
        release();
      }
    } finally {
      lock.unlock();
    }
  }

  /** The connection is about to close. */
  void closing() {
    if (tracer.isLast(this) && lock.tryLock()) {
      try {
        closeCursor(QueryRun.Ending.CLOSED);
        boolean lends = hasNothingOpen() && watch.cache.canBeWatched() && !connection.isClosed();
        watch.settle(lends ? connection : null);
        if (lends && !isInAutocommitMode()) {
          endOwnQueries();
        }
      } catch (SQLException e) {
        // It is closed already.
      } finally {
        lock.unlock();
      }
    }
  }

  /** The connection has closed, and the server rolls back what was open when it notices. */
  void closed() {
    escape.connectionClosing();
    closeCursor(QueryRun.Ending.CLOSED);
    long start = session.begin();
    boolean mayCommit = dialect == Dialect.OTHER;
    end(
        mayCommit ? OperationType.COMMIT : OperationType.ROLLBACK,
        new SQLException("closed", "08003"),
        mayCommit,
        true,
        start,
        session.now());
    release();
    session.close();
    tracer.forget(this);
  }

  private static boolean isClosed(ResultSet result) {
    try {
      return result.isClosed();
    } catch (SQLException e) {
      return true;
    }
  }
}
