package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.Session;
import dev.isowatch.tracer.internal.rows.Circumstances;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.schema.Reach;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Turns what happens on one connection into the operations of its transactions. */
final class TransactionLog {
  private static final int LONGEST_SQL = 4000;

  /** The next transaction reads from a snapshot whose time is not known. */
  boolean snapshotUnknown;

  /** The application's line whose call is being recorded. */
  @Nullable String site;

  private final Session session;
  private final SessionTracker state;
  private final List<Mark> savepoints = new ArrayList<>();
  private @Nullable String transaction;
  private long transactions;
  private int operations;
  private boolean hasStatement;
  private boolean hasRows;
  private boolean hasPlainRead;
  private boolean removedKeyless;

  /** The level that the verifier has been told, and holds the transaction to. */
  private @Nullable IsolationLevel toldLevel;

  private boolean levelTold;

  /**
   * A savepoint.
   *
   * @param name as the server tells savepoints apart
   * @param traced as the trace does, which ignores case
   */
  private record Mark(String name, String traced) {}

  TransactionLog(Session session, SessionTracker state) {
    this.session = session;
    this.state = state;
  }

  boolean isOpen() {
    return transaction != null;
  }

  boolean hasStatement() {
    return hasStatement;
  }

  /** Whether the server has certainly opened a traced table in this transaction. */
  boolean hasRows() {
    return hasRows;
  }

  /** Whether it has certainly read one without a lock. */
  boolean hasPlainRead() {
    return hasPlainRead;
  }

  void start(String sql, boolean snapshot, long start, long finish) {
    session.record(operation(OperationType.START, sql, start, finish).snapshot(snapshot).build());
  }

  Circumstances circumstances(boolean autocommit) {
    return new Circumstances(state.levels.current(), !autocommit && !hasPlainRead, removedKeyless);
  }

  void statement(Effect effect, String sql, long start, long finish) {
    for (Effect part : effect.before()) {
      statement(part, sql, start, finish);
    }
    tellLevel(sql, start, finish);
    session.record(effect.fill(operation(effect.type(), sql, start, finish)).build());
    hasStatement = true;
    hasRows |= effect.touchesTable();
    removedKeyless |=
        effect.type() == OperationType.DELETE && effect.traits().contains(Effect.Trait.KEYLESS);
    hasPlainRead |=
        effect.touchesTable()
            && effect.type() == OperationType.SELECT
            && effect.lock() == LockMode.NONE;
    for (Effect part : effect.further()) {
      statement(part, sql, start, finish);
    }
  }

  /** Records operations that belong to another line than the current call's, or to none. */
  void at(@Nullable String otherSite, Runnable recording) {
    String current = site;
    site = otherSite;
    try {
      recording.run();
    } finally {
      site = current;
    }
  }

  /** Something ran that touches no row that is traced, but may have taken the snapshot. */
  void mayTakeSnapshot(String what, long start, long finish) {
    tellLevel(what, start, finish);
    session.record(
        operation(OperationType.SELECT, what, start, finish)
            .unfollowed(true)
            .reason(Unfollowed.DRIVER_CALL.code())
            .build());
  }

  /**
   * A shard takes the level from the first step that it gets. No level is safe to assume, since a
   * snapshot is too old for a weak level and a fresh read too new for a strong one. So where the
   * level is unknown, the snapshot is too.
   */
  private void tellLevel(String sql, long start, long finish) {
    IsolationLevel level = state.levels.current();
    if (levelTold && !hasStatement && level != toldLevel) {
      end(OperationType.ROLLBACK, null, false, start, start);
      snapshotUnknown = true;
    }
    if (snapshotUnknown || (!levelTold && (level == null || state.readsThePast))) {
      snapshotUnknown = false;
      session.record(operation(OperationType.SET_SNAPSHOT, sql, start, finish).build());
    }
    toldLevel = levelTold ? toldLevel : level;
    levelTold = true;
  }

  void failure(OperationType type, String sql, Exception failure, long start, long finish) {
    session.record(operation(type, sql, start, finish).error(describe(failure)).build());
  }

  /** Records a savepoint command. Returns false if it names a savepoint that the log lacks. */
  boolean savepoint(OperationType type, String name, long start, long finish) {
    int index = savepoints.size() - 1;
    while (index >= 0 && !savepoints.get(index).name().equals(name)) {
      index--;
    }
    String traced;
    if (type == OperationType.SAVEPOINT) {
      String folded = name.toLowerCase(Locale.ROOT);
      traced = folded.equals(name) ? name : folded + " " + savepoints.size();
      savepoints.add(new Mark(name, traced));
    } else if (index < 0) {
      return false;
    } else {
      traced = savepoints.get(index).traced();
      savepoints
          .subList(type == OperationType.RELEASE_SAVEPOINT ? index : index + 1, savepoints.size())
          .clear();
    }
    session.record(
        operation(type, type.name().replace('_', ' ') + " " + name, start, finish)
            .savepoint(traced)
            .build());
    return true;
  }

  boolean hasSavepoints() {
    return !savepoints.isEmpty();
  }

  /** Ends the transaction, if one is open. */
  void end(
      OperationType type,
      @Nullable Exception failure,
      boolean outcomeUnknown,
      long start,
      long finish) {
    if (isOpen()) {
      session.record(
          operation(type, type.name(), start, finish)
              .error(failure == null ? null : describe(failure))
              .outcomeUnknown(outcomeUnknown)
              .build());
    }
    transaction = null;
    hasStatement = false;
    hasRows = false;
    hasPlainRead = false;
    removedKeyless = false;
    levelTold = false;
    savepoints.clear();
  }

  /**
   * Records something that may have committed or rolled back the transaction, and changed any row.
   * What came before gets an unknown outcome, and what follows is a transaction that proves
   * nothing.
   */
  void split(Unfollowed why, String sql, long start, long finish) {
    end(OperationType.COMMIT, null, hasRows, start, finish);
    state.levels.setOwn(null);
    statement(Effect.unfollowed(OperationType.UPDATE, why, Reach.ALL_TABLES), sql, start, finish);
  }

  private Operation.Builder operation(OperationType type, String sql, long start, long finish) {
    if (transaction == null) {
      transaction = session.name() + "." + transactions++;
      operations = 0;
    }
    String text =
        sql.length() <= LONGEST_SQL
            ? sql
            : sql.substring(0, sql.offsetByCodePoints(0, LONGEST_SQL / 2)) + "...";
    return Operation.builder(
            session.name(), transaction, transaction + "." + operations++, type, start, finish)
        .level(hasStatement ? null : state.levels.current())
        .sql(text)
        .site(site);
  }

  /** Only the codes: a message can quote values, and a failed connection's can quote its URL. */
  private static String describe(Exception failure) {
    return failure instanceof SQLException sql
        ? "SQLSTATE " + sql.getSQLState() + ", code " + sql.getErrorCode()
        : failure.getClass().getSimpleName();
  }
}
