package dev.isowatch.partitioner;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Milestone;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.trace.TransactionContext.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Folds one transaction's operations into what its later steps must carry. */
final class OpenTransaction {
  /** An id is checked against so many before it. A power of two. */
  private static final int REMEMBERED_IDS = 64;

  /** The index is 0 for one from before any table was used, since no step lies before it. */
  private record Savepoint(@Nullable String name, int index) {}

  final long id;
  final long nameFingerprint;

  /** The index after which no operation will come, or -1 if that is not known. */
  final int lastIndex;

  /** The shards that have had a step of it. */
  final BitSet touched = new BitSet();

  // Links of OpenTransactions, which is in the order of begin times.
  @Nullable OpenTransaction earlier;
  @Nullable OpenTransaction later;

  private final long client;
  private @Nullable IsolationLevel level;
  private Snapshot snapshot = Snapshot.DEFAULT;
  private Milestone begin;
  private @Nullable Milestone firstStatement;
  private @Nullable Milestone firstRead;
  private @Nullable TransactionContext context;
  private boolean statementCertain;
  private boolean readCertain;

  private Operation last;
  private int count;
  private boolean started;
  private boolean beginCertain;

  /** A statement that still stands has certainly used a table. */
  private boolean usedTable;

  private boolean wrote;
  private long lastSuccessStart;
  private boolean failedSinceSuccess;
  private boolean afterError;
  private int undoAfter;
  private @Nullable List<Savepoint> savepoints;
  private String[] ids = new String[16];
  private long idFilter;

  /** The first operation must still be given to {@link #add}. */
  OpenTransaction(long client, long id, Operation first, long nameFingerprint, int lastIndex) {
    this.client = client;
    this.id = id;
    this.nameFingerprint = nameFingerprint;
    this.lastIndex = lastIndex;
    this.begin = new Milestone(first.id(), first.start(), first.finish());
    this.last = first;
    this.lastSuccessStart = first.start();
  }

  Operation last() {
    return last;
  }

  /** The index of the last operation added. */
  int index() {
    return count - 1;
  }

  long beginStart() {
    return begin.start();
  }

  boolean wrote() {
    return wrote;
  }

  /** Takes the next operation, or throws TraceFormatException if it cannot be the next. */
  void add(Operation operation) {
    rememberId(operation);
    OperationType type = operation.type();
    boolean failed = operation.error() != null;
    if (!beginCertain) {
      extendBegin(operation, failed);
    }
    if (type.isStatement()) {
      addStatement(operation, failed);
    } else if (type == OperationType.SET_SNAPSHOT) {
      snapshot = Snapshot.UNKNOWN;
      context = null;
    } else if (!failed) {
      addControl(operation);
    }
    // In PostgreSQL a failed savepoint command frees locks just as a failed statement does.
    if (failed && !type.isEnd()) {
      failedSinceSuccess = true;
      afterError = true;
    }
    if (operation.level() != null && operation.level() != level) {
      level = operation.level();
      context = null;
    }
    last = operation;
    count++;
  }

  TransactionContext context() {
    TransactionContext current = context;
    if (current == null) {
      current =
          new TransactionContext(client, id, level, snapshot, begin, firstStatement, firstRead);
      context = current;
    }
    return current;
  }

  /** The step of the rollback to a savepoint that was added last. */
  Step undoStep() {
    return new Step(context(), index(), withoutRows(last), heldUntil(last), undoAfter, false, 0);
  }

  /**
   * Whether that rollback may drop a snapshot, as it does in InnoDB. Then the shards that the
   * transaction has yet to touch need it too.
   */
  boolean mayDropSnapshot() {
    return undoAfter == 0 && readCertain;
  }

  /** The step of an end: the operation added last, or one made up to follow it. */
  Step endStep(Operation end, int index, boolean counted) {
    return new Step(
        context(), index, withoutRows(end), heldUntil(end), 0, afterError, counted ? count : 0);
  }

  private long heldUntil(Operation release) {
    boolean doubtful = failedSinceSuccess || release.error() != null || release.outcomeUnknown();
    return doubtful ? lastSuccessStart : release.start();
  }

  private static Operation withoutRows(Operation operation) {
    return hasRows(operation) ? operation.withRows(List.of(), List.of()) : operation;
  }

  private static boolean hasRows(Operation operation) {
    return !operation.reads().isEmpty() || !operation.writes().isEmpty();
  }

  private static boolean isObserved(Operation statement) {
    Predicate predicate = statement.predicate();
    // MySQL opens no table for a condition that cannot hold, and an undecided one may be such.
    return statement.error() == null
        && (hasRows(statement)
            || (predicate != null && !predicate.where().contains(Predicate.UNDECIDED)));
  }

  /**
   * Without a START, a database may begin the transaction only when it first needs one. TiDB begins
   * none for {@code SELECT 1}. Watermarks rest on the first operation's start, so that stays.
   */
  private void extendBegin(Operation operation, boolean failed) {
    OperationType type = operation.type();
    beginCertain = type.isEnd() || (type == OperationType.START ? !failed : isObserved(operation));
    if (count > 0 ? beginCertain : !beginCertain) {
      begin = extend(begin, operation, beginCertain);
      context = null;
    }
  }

  private void addStatement(Operation statement, boolean failed) {
    boolean observed = isObserved(statement);
    usedTable |= observed || (!failed && !statement.unknownTables().isEmpty());
    if (!statementCertain) {
      statementCertain = observed || (!failed && !statement.unfollowed());
      if (statementCertain || firstStatement == null) {
        firstStatement = extend(firstStatement, statement, statementCertain);
        context = null;
      }
    }
    boolean plainRead =
        statement.type() == OperationType.SELECT && statement.lock() == LockMode.NONE;
    if (!readCertain && (plainRead || statement.unfollowed())) {
      readCertain = plainRead && observed;
      if (readCertain || firstRead == null) {
        firstRead = extend(firstRead, statement, readCertain);
        context = null;
      }
    }
    if (!failed) {
      // A recorder may only have assumed that it ran, in a transaction that the failure had ended.
      if (!failedSinceSuccess || !statement.unfollowed()) {
        lastSuccessStart = statement.start();
        failedSinceSuccess = false;
      }
      afterError = false;
      wrote =
          wrote
              || !statement.writes().isEmpty()
              || !statement.unknownTables().isEmpty()
              || statement.type() == OperationType.DDL;
    }
  }

  private static Milestone extend(@Nullable Milestone span, Operation operation, boolean certain) {
    long finish = certain ? operation.finish() : Milestone.OPEN;
    return span == null
        ? new Milestone(operation.id(), operation.start(), finish)
        : new Milestone(span.operation(), span.start(), finish);
  }

  private void addControl(Operation operation) {
    switch (operation.type()) {
      case START -> addStart(operation);
      case SAVEPOINT ->
          savepoints().add(new Savepoint(operation.savepoint(), usedTable ? count : 0));
      case ROLLBACK_TO_SAVEPOINT -> {
        int found = findSavepoint(operation);
        undoAfter = savepoints().get(found).index();
        savepoints().subList(found + 1, savepoints().size()).clear();
        afterError = false;
        usedTable &= undoAfter > 0;
      }
      case RELEASE_SAVEPOINT ->
          savepoints().subList(findSavepoint(operation), savepoints().size()).clear();
      default -> {}
    }
  }

  private void addStart(Operation start) {
    if (started) {
      throw impossible(start, "is a second START");
    }
    started = true;
    if (count > 0) {
      // Watermarks already rest on the first operation's start, so the span grows to hold both.
      begin =
          new Milestone(begin.operation(), begin.start(), Math.max(begin.finish(), start.finish()));
    }
    if (start.snapshot() && snapshot == Snapshot.DEFAULT) {
      snapshot = Snapshot.AT_BEGIN;
    }
    context = null;
  }

  private List<Savepoint> savepoints() {
    if (savepoints == null) {
      savepoints = new ArrayList<>();
    }
    return savepoints;
  }

  private int findSavepoint(Operation operation) {
    String wanted = operation.savepoint();
    for (int i = savepoints().size() - 1; i >= 0; i--) {
      String name = savepoints().get(i).name();
      if (wanted == null ? name == null : wanted.equalsIgnoreCase(name)) {
        return i;
      }
    }
    throw impossible(
        operation,
        wanted == null
            ? "names no savepoint, and none without a name is set"
            : "names the savepoint \"" + wanted + "\", which is not set");
  }

  private void rememberId(Operation operation) {
    String operationId = operation.id();
    int hash = operationId.hashCode();
    // Ids that count up fall on different bits, so the search is rare.
    long bit = 1L << (hash & 63);
    if ((idFilter & bit) != 0) {
      for (int i = Math.min(count, ids.length) - 1; i >= 0; i--) {
        if (ids[i].hashCode() == hash && ids[i].equals(operationId)) {
          throw impossible(operation, "has the id of an earlier operation of that transaction");
        }
      }
    }
    idFilter |= bit;
    if (count == ids.length && count < REMEMBERED_IDS) {
      ids = Arrays.copyOf(ids, REMEMBERED_IDS);
    }
    ids[count & (REMEMBERED_IDS - 1)] = operationId;
  }

  static TraceFormatException impossible(Operation operation, String cause) {
    return new TraceFormatException(
        "operation \""
            + operation.id()
            + "\" of transaction \""
            + operation.transaction()
            + "\" "
            + cause);
  }
}
