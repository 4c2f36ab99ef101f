package dev.isowatch.verifier.internal.versions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Milestone;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.internal.profiles.Rules;
import org.jspecify.annotations.Nullable;

/**
 * When a read looked at its rows: at some instant from {@code lo} to {@code hi}. This is Leopard's
 * visible snapshot time interval (Definition 2), for every way of reading that a profile can name.
 *
 * @param takenBy the id of the operation that opens the window
 */
public record Window(Kind kind, long lo, long hi, String takenBy) {
  public enum Kind {
    /** One instant for the whole transaction. */
    TRANSACTION,
    /** One instant for the whole statement. */
    STATEMENT,
    /** An instant for each row. */
    ROW,
    /** An instant for each row, at which uncommitted writes show. */
    DIRTY,
    /** Uncommitted writes show, and so do versions that were overwritten before {@code lo}. */
    ANY
  }

  /** The window of a statement's reads. */
  public static Window of(Transaction transaction, Step step) {
    Rules rules = transaction.rules;
    Operation op = step.operation();
    if (rules.reads() == Rules.Reads.ANY) {
      return new Window(Kind.ANY, transaction.begin, op.finish(), op.id());
    }
    if (op.type() == OperationType.SELECT && op.lock() == LockMode.NONE) {
      return switch (rules.reads()) {
        case SNAPSHOT, ROW_SNAPSHOT -> snapshotRead(transaction, step);
        case DIRTY -> new Window(Kind.DIRTY, op.start(), op.finish(), op.id());
        default -> latest(op);
      };
    }
    boolean lockIgnored =
        op.lock() == LockMode.SHARE && rules.shareLocks() == Rules.ShareLocks.NONE;
    if (rules.lockingReads() == Rules.LockingReads.SNAPSHOT) {
      return snapshotRead(transaction, step);
    }
    if (rules.lockingReads() == Rules.LockingReads.EITHER || lockIgnored) {
      return latest(op).since(snapshot(rules, step).lo());
    }
    return latest(op);
  }

  private static Window snapshotRead(Transaction transaction, Step step) {
    Rules rules = transaction.rules;
    Window span = snapshot(rules, step);
    if (transaction.mayHaveNewSnapshot(step.index())) {
      span = new Window(Kind.STATEMENT, span.lo, step.operation().finish(), span.takenBy);
    }
    return rules.reads() == Rules.Reads.ROW_SNAPSHOT
        ? new Window(Kind.ROW, span.lo, span.hi, span.takenBy)
        : span;
  }

  /** From the begin to the end of a transaction that has ended. */
  public static Window wholeLife(Transaction transaction, Operation op) {
    Kind kind = transaction.rules.reads() == Rules.Reads.ANY ? Kind.ANY : Kind.ROW;
    return new Window(
        kind, transaction.begin, requireNonNull(transaction.end).operation().finish(), op.id());
  }

  public static Window latest(Operation op) {
    return new Window(Kind.ROW, op.start(), op.finish(), op.id());
  }

  /** The snapshot that a transaction has, or takes, at a step. */
  public static Window snapshot(Rules rules, Step step) {
    TransactionContext context = step.transaction();
    Operation op = step.operation();
    Rules.Anchor from = rules.snapshotFrom();
    Rules.Anchor by = rules.snapshotBy();
    if (context.snapshot() == TransactionContext.Snapshot.AT_BEGIN
        && by != Rules.Anchor.STATEMENT) {
      from = Rules.Anchor.BEGIN;
      by = Rules.Anchor.BEGIN;
    }
    Milestone first = milestone(context, from);
    Milestone last = milestone(context, by);
    long lo = first == null ? op.start() : first.start();
    String takenBy = first == null ? op.id() : first.operation();
    return last == null || last.finish() == Milestone.OPEN
        ? new Window(Kind.STATEMENT, lo, op.finish(), takenBy)
        : new Window(Kind.TRANSACTION, lo, last.finish(), takenBy);
  }

  private static @Nullable Milestone milestone(TransactionContext context, Rules.Anchor anchor) {
    return switch (anchor) {
      case BEGIN -> context.begin();
      case FIRST_STATEMENT -> context.firstStatement();
      case FIRST_READ -> context.firstRead();
      case STATEMENT -> null;
    };
  }

  private Window since(long time) {
    return new Window(kind, Math.min(lo, time), hi, takenBy);
  }

  /**
   * The window for the columns that the reader's own write of the row leaves alone. Some databases
   * show them as the snapshot has them, and others as the write found them.
   */
  Window including(Write own, Rules rules) {
    // Under its lock the row stays as the write found it, so only an older snapshot widens it.
    long from = rules.locksWholeRows() ? lo : Math.min(lo, own.first.start());
    return new Window(
        showsUncommitted() ? kind : Kind.ROW, from, Math.max(hi, own.op.finish()), takenBy);
  }

  public boolean showsUncommitted() {
    return kind == Kind.DIRTY || kind == Kind.ANY;
  }

  public boolean isSnapshot() {
    return kind == Kind.TRANSACTION || kind == Kind.STATEMENT;
  }
}
