package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.OperationType;
import dev.isowatch.tracer.Session;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The tracer's view of one connection: its settings, its transaction, and the one statement whose
 * result the application may still be reading. Hold {@link #lock} to use it.
 */
final class ConnectionTrace {
  private static final long LONGEST_CURSOR_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final Pattern SLOT_NUMBER = Pattern.compile("\\?\\d+");

  /** One call into the real driver. */
  interface Call {
    @Nullable Object run() throws SQLException;
  }

  /** A statement that has run, and is recorded once its result has been read. */
  record Open(
      Cursor cursor,
      SqlText text,
      long start,
      long finish,
      boolean stillReading,
      long openedNanos) {}

  final ReentrantLock lock = new ReentrantLock();
  final Connection connection;
  final Dialect dialect;
  final Session session;
  final TransactionLog log;
  final Rights rights = new Rights();

  /** An UPDATE's count includes the rows that it found and left as they were. */
  final boolean countsFoundRows;

  /** The driver leaves a statement's result readable when the statement runs again. */
  final boolean keepsOldResults;

  /** SQLite's results that keep their snapshot alive, whatever is committed meanwhile. */
  private final Set<ResultSet> unfinishedResults =
      Collections.newSetFromMap(new IdentityHashMap<>());

  /** The level and schema must be asked for again, as soon as no transaction is open. */
  boolean settingsChanged = true;

  /** Until the transaction ends, a name may not mean the table that the catalog has. */
  boolean namesInDoubt;

  /** The server may have begun a transaction, even if the log has nothing of it. */
  boolean busy;

  boolean catalogChanged;

  private final JdbcTracer tracer;
  private String schema = "";
  private @Nullable Open open;
  private final Escape escape;
  private final TemporaryTables temporaryTables = new TemporaryTables();

  ConnectionTrace(JdbcTracer tracer, Connection connection) throws SQLException {
    this.tracer = tracer;
    this.connection = connection;
    DatabaseMetaData metadata = connection.getMetaData();
    this.dialect = Dialect.of(metadata);
    this.countsFoundRows =
        !(dialect.isMySql()
            && String.valueOf(metadata.getURL())
                .toLowerCase(Locale.ROOT)
                .contains("useaffectedrows=true"));
    this.keepsOldResults = metadata.getDriverName().startsWith("MariaDB");
    this.session = tracer.recorder.session();
    this.log = new TransactionLog(session);
    this.escape = new Escape(tracer.recorder, log);
  }

  boolean isAutocommit() {
    try {
      return !log.begunBySql && connection.getAutoCommit();
    } catch (SQLException closed) {
      return false;
    }
  }

  /**
   * Whether a statement of the tracer's was refused without harm. The application's own can then
   * still run, and succeed or fail in its own words. In PostgreSQL any error ruins a transaction.
   */
  boolean mayFallBack(SQLException failure) {
    return dialect.refusesText(failure) && (dialect != Dialect.POSTGRESQL || isAutocommit());
  }

  /** Gets ready to run a statement, and says what it is. */
  Plan prepareFor(SqlText text) {
    closeCursor(false);
    Plan plan = tracer.catalog().plan(text, dialect, schema);
    if (catchUp(!(plan instanceof Plan.Opaque opaque && opaque.risk() == Plan.Risk.DDL))) {
      plan = tracer.catalog().plan(text, dialect, schema);
    }
    temporaryTables.note(text);
    if (plan instanceof Plan.Opaque || plan instanceof Plan.Control) {
      return plan;
    }
    if (namesInDoubt || temporaryTables.areNamedIn(text)) {
      String reason =
          namesInDoubt
              ? "after DDL or a change of schema in the same transaction"
              : "a temporary table";
      return plan instanceof QueryPlan
          ? Plan.Opaque.read(reason)
          : Plan.Opaque.write(reason, Plan.Opaque.ALL);
    }
    return plan;
  }

  /** Reads the settings, and with {@code tables} the catalog, if that is due and now is safe. */
  boolean catchUp(boolean tables) {
    closeCursor(false);
    unfinishedResults.removeIf(ConnectionTrace::isClosed);
    boolean idle = !busy && !log.isOpen() && log.oneOffLevel == null && unfinishedResults.isEmpty();
    boolean due = idle && (settingsChanged || (tables && tracer.catalog().wantsLoading(schema)));
    if (due) {
      refresh(tables);
    }
    return due;
  }

  private void refresh(boolean tables) {
    try {
      try {
        if (settingsChanged) {
          log.sessionLevel = dialect.level(connection.getTransactionIsolation());
          schema = dialect.currentSchema(connection);
          settingsChanged = false;
        }
        if (tables && tracer.catalog().wantsLoading(schema)) {
          tracer.catalog().load(connection, dialect, schema);
        }
        if (dialect == Dialect.POSTGRESQL) {
          rights.refresh(connection);
        }
      } finally {
        if (!connection.getAutoCommit()) {
          connection.commit(); // only the tracer's own queries were in it
        }
      }
    } catch (SQLException | RuntimeException e) {
      tracer.recorder.unfollowed("(reading the catalog)", e.getClass().getSimpleName());
    }
  }

  /** Takes a statement's start timestamp. One of the methods that record it must follow. */
  long begin() {
    log.snapshotUnknown |= !unfinishedResults.isEmpty() && !log.hasStatement();
    busy = !isAutocommit();
    return session.begin();
  }

  /** Records a statement that succeeded, and its commit if it had one to itself. */
  void succeeded(Effect effect, SqlText text, long start, long finish) {
    count(effect, text);
    log.statement(effect, text.sql, start, finish);
    if (isAutocommit()) {
      end(OperationType.COMMIT, null, false, start, finish);
    }
  }

  /**
   * Records a statement that failed.
   *
   * @param attempted what it was to do, in case the failure leaves open whether it did
   */
  void failed(Effect attempted, SqlText text, Exception failure, long start) {
    long finish = session.now();
    boolean unknown = !(failure instanceof SQLException sql) || dialect.leavesOutcomeOpen(sql);
    boolean autocommit = !busy;
    if (autocommit && !unknown && log.hasStatement()) {
      // What was just recorded as in doubt, such as a batch's first entries, outlasts the failure.
      end(OperationType.COMMIT, null, false, start, finish);
    }
    if (unknown && attempted.mayWrite()) {
      log.statement(attempted.inDoubt("the reply was lost"), text.sql, start, finish);
    }
    log.failure(attempted.type(), text.sql, failure, start, finish);
    if (autocommit) {
      boolean mayCommit = unknown && attempted.mayWrite();
      end(
          mayCommit ? OperationType.COMMIT : OperationType.ROLLBACK,
          failure,
          mayCommit,
          start,
          finish);
    } else if (failure instanceof SQLException sql && dialect.endsTransaction(sql)) {
      end(OperationType.ROLLBACK, null, false, start, finish);
    }
  }

  void count(Effect effect, SqlText text) {
    String reason = effect.unfollowed();
    if (reason == null) {
      tracer.recorder.followed();
    } else {
      tracer.recorder.unfollowed(SLOT_NUMBER.matcher(text.shape()).replaceAll("?"), reason);
    }
  }

  void end(
      OperationType type,
      @Nullable Exception failure,
      boolean outcomeUnknown,
      long start,
      long finish) {
    log.end(type, failure, outcomeUnknown, start, finish);
    busy = false;
    namesInDoubt = false;
    if (catalogChanged) {
      catalogChanged = false;
      tracer.forgetCatalog();
    }
    escape.transactionEnded();
  }

  /** Leaves a statement open until its result has been read, or the connection is used again. */
  Open openCursor(Cursor cursor, SqlText text, long start, boolean stillReading) {
    open =
        new Open(
            cursor,
            text,
            start,
            stillReading ? start : session.now(),
            stillReading,
            System.nanoTime());
    return open;
  }

  @SuppressWarnings("ReferenceEquality") // two executions can be equal and still be two
  boolean isOpen(@Nullable Open cursor) {
    return cursor != null && cursor == open;
  }

  void closeCursor(boolean exhausted) {
    Open closing = open;
    if (closing != null) {
      open = null;
      long finish = closing.stillReading() ? session.now() : closing.finish();
      succeeded(closing.cursor().effect(exhausted), closing.text(), closing.start(), finish);
      session.release();
    }
  }

  /** Records the open statement without its rows, which may be only partly known. */
  void abandonCursor(String reason) {
    Open closing = requireNonNull(open);
    open = null;
    Effect partial = closing.cursor().effect(false);
    succeeded(
        Effect.unfollowed(
            partial.type(),
            reason,
            partial.type() == OperationType.SELECT ? List.of() : Plan.Opaque.ALL),
        closing.text(),
        closing.start(),
        session.now());
    session.release();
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
    Open failing = open;
    if (failing != null && failing.stillReading()) {
      open = null;
      failed(failing.cursor().effect(false), failing.text(), failure, failing.start());
      session.release();
    }
  }

  /** Lets the stream's watermark pass a result that the application has left open. */
  void closeOverdueCursor() {
    if (lock.tryLock()) {
      try {
        if (open != null && System.nanoTime() - open.openedNanos() > LONGEST_CURSOR_NANOS) {
          closeCursor(false);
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
      if (log.hasStatement() || isAutocommit() || open != null) {
        return call.run();
      }
      catchUp(true);
      long start = begin();
      try {
        return call.run();
      } finally {
        log.mayTakeSnapshot(what, start, session.now());
        session.release();
      }
    } finally {
      lock.unlock();
    }
  }

  /**
   * Through the driver's own objects anything may be written, until the next transaction ends.
   *
   * @param lasting the application has the connection itself, and may use it until it is closed
   */
  void escaped(boolean lasting) {
    lock.lock();
    try {
      closeCursor(false);
      escape.begin(lasting);
    } finally {
      lock.unlock();
    }
  }

  /** The connection has closed, and the server rolls back what was open when it notices. */
  void closed() {
    escape.connectionClosing();
    closeCursor(false);
    long start = session.begin();
    boolean mayCommit = dialect == Dialect.OTHER;
    end(
        mayCommit ? OperationType.COMMIT : OperationType.ROLLBACK,
        new SQLException("closed", "08003"),
        mayCommit,
        start,
        session.now());
    session.release();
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
