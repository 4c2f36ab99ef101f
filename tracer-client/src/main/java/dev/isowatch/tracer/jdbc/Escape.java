package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Session;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.server.Levels;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The time in which an application holds the real driver's objects, and so may write unseen. The
 * trace shows it as DDL in a transaction of its own, which leaves the tables unchecked meanwhile.
 */
final class Escape {
  private static final String WHAT = "(unwrap)";

  private final Recorder recorder;
  private final Levels levels;
  private @Nullable Window open;
  private boolean lasting;
  private int statements;

  Escape(Recorder recorder, Levels levels) {
    this.recorder = recorder;
    this.levels = levels;
  }

  /** A time in which some tables may be written. Any thread may close it, and more than once. */
  final class Window {
    private final Session session = recorder.session();
    private boolean closed;

    private Window(List<String> tables, String sql) {
      record(
          operation(OperationType.DDL, sql)
              .unfollowed(true)
              .reason(Unfollowed.DRIVER_OBJECT.code())
              .unknownTables(tables));
    }

    synchronized void close() {
      if (!closed) {
        closed = true;
        record(operation(OperationType.COMMIT, "COMMIT"));
        session.close();
      }
    }

    private Operation.Builder operation(OperationType type, String sql) {
      long time = session.begin();
      return Operation.builder(
              session.name(),
              session.name(),
              session.name() + "." + type,
              type,
              time,
              session.now())
          .level(levels.current())
          .sql(sql);
    }

    private void record(Operation.Builder operation) {
      session.record(operation.build());
      session.release();
    }
  }

  /** Opens a window that its caller closes. */
  Window window(List<String> tables, String sql) {
    recorder.unfollowed(WHAT, Unfollowed.DRIVER_OBJECT.reason());
    return new Window(tables, sql);
  }

  boolean isOpen() {
    return open != null;
  }

  boolean lastsUntilClosed() {
    return lasting;
  }

  /** The application has the connection itself, and may use it until it is closed. */
  void ofConnection() {
    lasting = true;
    begin();
  }

  /**
   * The application has a statement, until {@link #statementClosed} and the end of a transaction.
   */
  void ofStatement() {
    statements++;
    begin();
  }

  void statementClosed() {
    statements--;
  }

  /** One that goes on is renewed, as the verifier would in the end give up on a single long one. */
  void transactionEnded() {
    Window ending = open;
    if (ending != null) {
      open = lasting || statements > 0 ? new Window(Reach.ALL_TABLES, WHAT) : null;
      ending.close();
    }
  }

  void connectionClosing() {
    lasting = false;
    statements = 0;
  }

  private void begin() {
    open = open == null ? window(Reach.ALL_TABLES, WHAT) : open;
  }
}
