package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.sharp.Event.Access;
import dev.isowatch.verifier.sharp.Event.Kind;
import dev.isowatch.verifier.sharp.Event.Lock;
import dev.isowatch.verifier.sharp.Event.View;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One transaction, with its outcome decided, as the events that a promise makes of it. */
final class Program {
  final List<Event> events = new ArrayList<>();
  final boolean commits;

  /** Under timestamp ordering. It bears on no other event, so it is placed after them all. */
  Event timestamp;

  private final Promise promise;
  private final List<String> keys;
  private final List<Operation> operations;

  /** For an access, the rollback to a savepoint that undoes it. */
  private final Map<Integer, Integer> undoneBy = new HashMap<>();

  private final Map<String, Integer> savepoints = new HashMap<>();
  private final Map<Integer, List<Row>> written = new HashMap<>();

  /** The events of all earlier operations. */
  private long earlier;

  private int transactionSnapshot = -1;
  private int readLocksLost = -1;

  Program(Promise promise, List<String> keys, List<Operation> operations, boolean commits) {
    this.promise = promise;
    this.keys = keys;
    this.operations = operations;
    this.commits = commits;
    // After an error, what the transaction holds may be gone well before the client hears of it.
    long lastSuccess = operations.get(0).start();
    boolean failed = false;
    for (Operation operation : operations) {
      failed |= operation.error() != null;
      if (operation.error() != null) {
        continue;
      } else if (operation.type().isStatement()) {
        lastSuccess = operation.start();
        failed = false;
        statement(operation);
      } else if (operation.type() == OperationType.SAVEPOINT) {
        savepoints.put(operation.savepoint(), events.size());
      } else if (operation.type() == OperationType.ROLLBACK_TO_SAVEPOINT) {
        undo(operation, failed ? lastSuccess : operation.start());
      }
      earlier = all();
    }
    Operation last = operations.get(operations.size() - 1);
    boolean unknown = last.outcomeUnknown() || !last.type().isEnd();
    long from = last.type().isEnd() ? last.start() : last.finish();
    long to = unknown ? Long.MAX_VALUE : last.finish();
    if (commits && (failed || unknown)) {
      readLocksLost = add(Kind.UNDO, lastSuccess, to, earlier, null);
    }
    add(Kind.END, !commits && (failed || unknown) ? lastSuccess : from, to, all(), null);
    if (commits) {
      serialise(last);
    }
    for (int i = 0; i < events.size(); i++) {
      Access access = events.get(i).access();
      if (access != null && access.write() != null && !undone(i, all())) {
        written.computeIfAbsent(access.row(), unused -> new ArrayList<>()).add(access.write());
      }
    }
  }

  /** The outcomes that the client's record leaves possible: true for a commit. */
  static List<Boolean> outcomes(Promise promise, List<Operation> operations) {
    Operation last = operations.get(operations.size() - 1);
    if (last.outcomeUnknown() || !last.type().isEnd()) {
      return List.of(false, true);
    } else if (last.type() == OperationType.ROLLBACK || last.error() != null) {
      return List.of(false);
    }
    boolean afterError =
        operations.size() > 1 && operations.get(operations.size() - 2).error() != null;
    return afterError && promise.has("error-aborts") ? List.of(true, false) : List.of(true);
  }

  long all() {
    return (1L << events.size()) - 1;
  }

  /** Whether an access has been rolled back once the events in {@code done} have happened. */
  boolean undone(int access, long done) {
    Integer undo = undoneBy.get(access);
    return undo != null && (done >> undo & 1) != 0;
  }

  /** Whether an access has lost its locks. A write that is to be committed keeps them. */
  boolean freed(int access, long done) {
    boolean lost = readLocksLost >= 0 && (done >> readLocksLost & 1) != 0;
    return undone(access, done) || (lost && events.get(access).access().write() == null);
  }

  /** The writes of a row that a commit installs. */
  List<Row> writes(int row) {
    return written.getOrDefault(row, List.of());
  }

  private int add(Kind kind, long from, long to, long after, Access access) {
    if (events.size() == Long.SIZE - 1) {
      throw new IllegalArgumentException("the transaction is too long for the search");
    }
    events.add(new Event(kind, from, to, after, access));
    return events.size() - 1;
  }

  private void undo(Operation rollback, long from) {
    int undo = add(Kind.UNDO, from, rollback.finish(), earlier, null);
    for (int i = savepoints.get(rollback.savepoint()); i < undo; i++) {
      undoneBy.putIfAbsent(i, undo);
    }
  }

  private void serialise(Operation last) {
    Event end = events.get(events.size() - 1);
    if (promise.is("certifier", "commit-order") && installsNothing()) {
      add(Kind.TIMESTAMP, operations.get(0).start(), end.to(), 0, null);
    } else if (promise.is("certifier", "timestamp-order")) {
      List<Operation> statements = statements();
      Operation opens = statements.isEmpty() ? last : statements.get(0);
      Operation closes = statements.isEmpty() ? last : statements.get(statements.size() - 1);
      Operation from = milestone(span()[0], opens, false);
      Operation to = milestone(span()[1], closes, true);
      timestamp = new Event(Kind.TIMESTAMP, from.start(), to.finish(), 0, null);
    }
  }

  /** Whether a commit would change no row. */
  boolean installsNothing() {
    for (int i = 0; i < events.size(); i++) {
      Access access = events.get(i).access();
      if (access != null && access.write() != null && !undone(i, all())) {
        return false;
      }
    }
    return true;
  }

  private void statement(Operation operation) {
    boolean plain = isPlainRead(operation);
    if (plain && promise.is("reads", "any")) {
      return;
    }
    Where where = operation.predicate() == null ? null : Where.parse(operation.predicate().where());
    Lock readLock = readLock(operation);
    View view = view(plain, readLock);
    boolean validates = promise.has("first-updater-wins") && !plain;
    boolean perRow = plain && view == View.SNAPSHOT && promise.is("reads", "row-snapshot");
    boolean needsSnapshot = validates || view == View.SNAPSHOT || view == View.EITHER;
    int snapshot = needsSnapshot && !perRow ? snapshot(operation, true) : -1;
    for (int row = 0; row < keys.size(); row++) {
      Row read = find(operation.reads(), row);
      Row write = find(operation.writes(), row);
      if (read == null && write == null && where == null) {
        continue;
      }
      if (perRow) {
        snapshot = snapshot(operation, false);
      }
      boolean found = read != null && read.state() == Row.State.PRESENT;
      Lock writeLock = promise.has("write-locks") ? Lock.EXCLUSIVE : Lock.NONE;
      Lock lock = write != null ? writeLock : found ? readLock : Lock.NONE;
      boolean inserts = operation.type() == OperationType.INSERT;
      Boolean mustExist = null;
      if (write != null && operation.type() != OperationType.UPDATE) {
        mustExist = !inserts;
      }
      Where guard = null;
      if (promise.has("predicate-locks") && readLock.compareTo(Lock.SHARED) >= 0) {
        // A key that was looked up in vain is a predicate that any row of that key meets.
        guard = read != null && !found ? new Where(List.of()) : where;
      }
      boolean exempt = inserts && promise.has("insert-may-follow-delete");
      boolean validated = validates && !exempt && (write != null || lock != Lock.NONE);
      Access access =
          new Access(
              row,
              read,
              write,
              mustExist,
              where,
              snapshot < 0 && view != View.DIRTY ? View.LATEST : exempt ? View.LATEST : view,
              snapshot,
              lock,
              guard,
              validated && snapshot >= 0,
              standing(row));
      long after = snapshot < 0 ? earlier : earlier | 1L << snapshot;
      add(Kind.ACCESS, operation.start(), operation.finish(), after, access);
    }
  }

  private View view(boolean plain, Lock lock) {
    if (plain && promise.is("reads", "dirty")) {
      return View.DIRTY;
    } else if (plain && promise.is("reads", "row-snapshot")) {
      return promise.is("snapshot", "statement") ? View.LATEST : View.SNAPSHOT;
    } else if (plain) {
      return lock == Lock.NONE ? View.SNAPSHOT : View.LATEST;
    }
    return switch (promise.get("locking-reads")) {
      case "snapshot" -> View.SNAPSHOT;
      case "either" -> View.EITHER;
      default -> View.LATEST;
    };
  }

  private Lock readLock(Operation operation) {
    if (operation.type() != OperationType.SELECT) {
      return promise.has("write-locks") ? Lock.EXCLUSIVE : Lock.NONE;
    } else if (operation.lock() == LockMode.EXCLUSIVE) {
      return promise.has("for-update-locks") ? Lock.EXCLUSIVE : Lock.NONE;
    } else if (operation.lock() == LockMode.SHARE) {
      return promise.is("share-locks", "long")
          ? Lock.SHARED
          : promise.is("share-locks", "short") ? Lock.SHORT : Lock.NONE;
    }
    Operation last = operations.get(operations.size() - 1);
    boolean autocommit = last.start() == operation.start() && last.finish() == operation.finish();
    if (autocommit && !promise.has("autocommit-reads-lock")) {
      return Lock.NONE;
    }
    return promise.is("reads", "long-lock")
        ? Lock.SHARED
        : promise.is("reads", "short-lock") ? Lock.SHORT : Lock.NONE;
  }

  /** The event that takes the statement's snapshot, or -1 if the transaction has none yet. */
  private int snapshot(Operation statement, boolean shared) {
    boolean lasting = shared && !span()[1].equals("statement");
    if (lasting && transactionSnapshot >= 0) {
      return transactionSnapshot;
    }
    Operation from = milestone(span()[0], statement, false);
    Operation to = milestone(span()[1], statement, true);
    if (to == null || operations.indexOf(to) > operations.indexOf(statement)) {
      return -1;
    }
    long after = from.equals(statement) ? earlier : 0;
    int event = add(Kind.SNAPSHOT, from.start(), to.finish(), after, null);
    if (lasting) {
      transactionSnapshot = event;
    }
    return event;
  }

  private String[] span() {
    String[] ends = promise.get("snapshot").split("\\.\\.", -1);
    return new String[] {ends[0], ends[ends.length - 1]};
  }

  /** A failed statement may have taken the snapshot, so it can open a span but not close one. */
  private Operation milestone(String name, Operation statement, boolean closing) {
    Operation first = operations.get(0);
    if (name.equals("statement")) {
      return statement;
    } else if (first.type() == OperationType.START && (name.equals("begin") || first.snapshot())) {
      return first;
    }
    return operations.stream()
        .filter(each -> each.type().isStatement() || (name.equals("begin") && !closing))
        .filter(each -> !closing || each.error() == null)
        .filter(each -> !name.equals("first-read") || isPlainRead(each))
        .findFirst()
        .orElse(name.equals("first-read") ? null : statement);
  }

  private List<Operation> statements() {
    return operations.stream().filter(each -> each.type().isStatement()).toList();
  }

  private List<Row> standing(int row) {
    List<Row> own = new ArrayList<>();
    for (int i = 0; i < events.size(); i++) {
      Access access = events.get(i).access();
      if (access != null && access.row() == row && access.write() != null && !undone(i, all())) {
        own.add(access.write());
      }
    }
    return own;
  }

  private Row find(List<Row> rows, int row) {
    return rows.stream().filter(each -> each.key().equals(keys.get(row))).findFirst().orElse(null);
  }

  private static boolean isPlainRead(Operation operation) {
    return operation.type() == OperationType.SELECT && operation.lock() == LockMode.NONE;
  }
}
