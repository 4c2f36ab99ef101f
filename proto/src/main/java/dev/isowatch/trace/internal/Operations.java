package dev.isowatch.trace.internal;

import dev.isowatch.trace.Operation;

/** The one place that copies all of an operation's fields, so that a new one is lost nowhere. */
public final class Operations {
  private Operations() {}

  /** A builder of an operation with other names and times. */
  public static Operation.Builder copy(
      Operation op, String transaction, String id, long start, long finish) {
    return Operation.builder(op.thread(), transaction, id, op.type(), start, finish)
        .reads(op.reads())
        .writes(op.writes())
        .lock(op.lock())
        .predicate(op.predicate())
        .predicateLock(op.predicateLock())
        .level(op.level())
        .sql(op.sql())
        .error(op.error())
        .savepoint(op.savepoint())
        .outcomeUnknown(op.outcomeUnknown())
        .snapshot(op.snapshot())
        .unfollowed(op.unfollowed())
        .unknownTables(op.unknownTables())
        .reason(op.reason())
        .site(op.site())
        .onlyDeletes(op.onlyDeletes())
        .keyless(op.keyless());
  }

  /** Whether a reader of the first version of the formats would draw wrong conclusions from it. */
  public static boolean hasNewMeaning(Operation op) {
    return op.keyless() || (op.predicate() != null && op.predicate().unlisted() != null);
  }
}
