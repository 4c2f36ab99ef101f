package dev.isowatch.files.json;

import dev.isowatch.trace.Field;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.trace.internal.Operations;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An operation's fields, which come in any order. */
final class Draft {
  /**
   * For an operation whose place in its file is not known yet. {@link #numbered} then gives it one.
   */
  static final long UNNUMBERED = 0;

  /** No file's id is this very object. */
  private static final String NO_ID = String.valueOf(new char[] {'#'});

  @Nullable String thread;
  @Nullable String transaction;
  @Nullable String id;
  @Nullable OperationType type;
  long start;
  long finish;
  boolean hasStart;
  boolean hasFinish;
  List<Row> reads = List.of();
  List<Row> writes = List.of();
  @Nullable String lock;
  @Nullable Predicate predicate;
  @Nullable String predicateLock;
  @Nullable IsolationLevel level;
  @Nullable String sql;
  @Nullable String site;
  @Nullable String error;
  @Nullable String savepoint;
  boolean outcomeUnknown;
  boolean aborted;
  boolean snapshot;
  boolean unfollowed;
  boolean onlyDeletes;
  boolean keyless;
  @Nullable String reason;
  List<String> unknownTables = List.of();

  /** Makes it as new. */
  void clear() {
    thread = transaction = id = lock = predicateLock = sql = error = savepoint = reason = null;
    site = null;
    type = null;
    predicate = null;
    level = null;
    reads = writes = List.of();
    unknownTables = List.of();
    hasStart = hasFinish = outcomeUnknown = aborted = snapshot = unfollowed = false;
    onlyDeletes = keyless = false;
  }

  /** Makes the operation, which is the one of this number in its file. */
  Operation complete(long number) {
    OperationType known = type;
    if (known == null) {
      throw JsonValues.missing("the operation", Field.TYPE);
    }
    String owner = transaction == null ? "" : transaction;
    if (owner.isEmpty() && type != OperationType.NOTE) {
      throw JsonValues.missing("the operation", Field.TRANSACTION);
    }
    if (!hasStart || !hasFinish) {
      throw JsonValues.missing("the operation", hasStart ? Field.FINISH : Field.START);
    }
    if (finish < start) {
      throw new TraceFormatException(
          "finishTimestamp " + finish + " is before startTimestamp " + start);
    }
    if (aborted && error == null && type != OperationType.ROLLBACK) {
      error = "aborted";
    }
    settleRows(known);
    return new Operation(
        thread == null ? owner : thread,
        owner,
        id != null ? id : number == UNNUMBERED ? NO_ID : owner + "#" + number,
        known,
        start,
        finish,
        reads,
        writes,
        type == OperationType.SELECT ? mode(lock) : LockMode.NONE,
        predicate,
        predicateLock,
        level,
        sql,
        error,
        savepoint,
        outcomeUnknown,
        snapshot,
        unfollowed,
        unknownTables,
        reason,
        site,
        onlyDeletes,
        keyless);
  }

  private static LockMode mode(@Nullable String text) {
    return text == null || text.equals("NON_LOCK") ? LockMode.NONE : Spellings.lock(text);
  }

  private void settleRows(OperationType type) {
    boolean hasRows = !reads.isEmpty() || !writes.isEmpty();
    if (type == OperationType.ROLLBACK) {
      // Leopard's tools log a failed statement so: the rows it meant to write, and the error text
      // in the place of a predicate lock.
      if (error == null && (hasRows || predicateLock != null)) {
        error = predicateLock == null ? "the statement failed" : predicateLock;
      }
      predicateLock = null;
      reads = List.of();
      writes = List.of();
    } else if (type == OperationType.DELETE) {
      List<Row> deleted = new ArrayList<>(writes.size());
      for (Row row : writes) {
        deleted.add(row.state() == Row.State.PRESENT ? Row.absent(row.table(), row.key()) : row);
      }
      writes = List.copyOf(deleted);
    } else if (hasRows && !type.isStatement() && type != OperationType.NOTE) {
      throw new TraceFormatException(
          "a " + type + " cannot read or write rows; give them an operation of their own");
    }
  }

  @SuppressWarnings("ReferenceEquality") // That is how NO_ID is told from an id.
  static Operation numbered(Operation op, long number) {
    return op.id() != NO_ID
        ? op
        : Operations.copy(
                op, op.transaction(), op.transaction() + "#" + number, op.start(), op.finish())
            .build();
  }
}
