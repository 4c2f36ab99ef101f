package dev.isowatch.verifier.internal.shard;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.mechanisms.Dependencies;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.storage.Forgetting;
import dev.isowatch.verifier.internal.storage.GarbageCollector;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.Author;
import dev.isowatch.verifier.internal.versions.DiscardedWrite;
import dev.isowatch.verifier.internal.versions.PendingWrites;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns the writes of a transaction that has ended into versions, or discards them. */
final class Commits {
  private final Outbox outbox;
  private final RowCache cache;
  private final GarbageCollector collector;
  private final Dependencies dependencies;

  Commits(Outbox outbox, RowCache cache, GarbageCollector collector, Dependencies dependencies) {
    this.outbox = outbox;
    this.cache = cache;
    this.collector = collector;
    this.dependencies = dependencies;
  }

  /**
   * With {@code abandoned}, the transaction's last steps are lost, so no write of it is certain.
   */
  void end(Transaction transaction, Operation end, boolean abandoned) {
    if (transaction.writes.isEmpty()) {
      return;
    }
    Author author =
        new Author(transaction.id, end, transaction.terms.inGraph(), transaction.terms.certified());
    for (PendingWrites pending : transaction.writes) {
      pending.unlink();
      if (outbox.replaying) {
        continue;
      }
      RowState row = pending.row;
      if (row.epoch != row.table.epoch) {
        cache.row(row.table, row.key);
      }
      Write last = transaction.outcome == Transaction.Outcome.ABORTED ? null : pending.current();
      discardAllBut(last, pending, author);
      if (last != null && abandoned) {
        Forgetting.addUnplaced(row, last, outbox);
      } else if (last != null) {
        install(transaction, author, row, last);
      }
      collector.changed(row, end.finish());
    }
  }

  private void discardAllBut(@Nullable Write kept, PendingWrites pending, Author author) {
    PendingWrites.Change newest = requireNonNull(pending.newest());
    if (newest.earlier() == null && newest.write() == kept) {
      return;
    }
    boolean aborted = pending.transaction.outcome == Transaction.Outcome.ABORTED;
    Operation end = author.end();
    // A rollback that failed leaves the writes in place until the server notices.
    long until =
        end.type() == OperationType.ROLLBACK && end.error() != null ? Long.MAX_VALUE : end.finish();
    DiscardedWrite.Reason reason = DiscardedWrite.Reason.ABORTED;
    Rules rules = pending.transaction.rules;
    List<DiscardedWrite> newestFirst = new ArrayList<>();
    for (PendingWrites.Change change = newest; change != null; change = change.earlier()) {
      Write write = change.write();
      if (write != null && write != kept) {
        // An abort undoes the writes one by one, so a dirty read may see each of them again.
        newestFirst.add(
            new DiscardedWrite(
                author, write, aborted ? DiscardedWrite.Reason.ABORTED : reason, until));
      }
      boolean tookLock =
          write != null
              && write.step == change.step().index()
              && pending.before(write.step) == null;
      Step freedBy = tookLock ? pending.transaction.releaseOf(change.step()) : null;
      boolean undone = freedBy != null && (aborted || !freedBy.operation().type().isEnd());
      if (write != null
          && freedBy != null
          && undone
          && rules.locksWholeRows()
          && !rules.judgesOnlyCommitted()) {
        dependencies.ofDiscarded(
            pending.transaction,
            pending.row,
            new Version(author, write, freedBy.heldUntil(), until, write.op.finish()));
      }
      Operation op = change.step().operation();
      boolean undoes = op.type() == OperationType.ROLLBACK_TO_SAVEPOINT;
      reason = undoes ? DiscardedWrite.Reason.UNDONE : DiscardedWrite.Reason.INTERMEDIATE;
    }
    if (pending.row.discarded.isEmpty()) {
      pending.row.discarded = new ArrayList<>(newestFirst.size());
    }
    for (int i = newestFirst.size() - 1; i >= 0; i--) {
      pending.row.discarded.add(newestFirst.get(i));
    }
  }

  private void install(Transaction writer, Author author, RowState row, Write write) {
    Operation end = author.end();
    long hi = end.outcomeUnknown() ? Long.MAX_VALUE : end.finish();
    long predecessorsCommittedBy = predecessorsCommittedBy(writer, write, hi);
    Write overtaken = row.takeUnplaced();
    if (overtaken != null) {
      Forgetting.addUnplaced(row, overtaken, outbox);
    }
    // Otherwise it is the last version until the next comes, so that a read can prove and place it.
    if (predecessorsCommittedBy == Long.MAX_VALUE && writer.rules.reads() == Rules.Reads.ANY) {
      Forgetting.addUnplaced(row, write, outbox);
      return;
    }
    Version version = new Version(author, write, end.start(), hi, predecessorsCommittedBy);
    version.lockedColumns = writer.rules.writeLocks() && !writer.rules.locksWholeRows();
    version.unproven = writer.outcome == Transaction.Outcome.UNKNOWN;

    int index = row.install(version);
    boolean settlesUnplaced =
        !row.unplacedWrites.isEmpty()
            && writer.rules.locksWholeRows()
            && !version.unproven
            && write.first.start() > row.unseenWritesUntil;
    if (settlesUnplaced) {
      row.unplacedWrites =
          List.of(); // they held the lock before, so they have landed or never will
    }
    row.table.dirtyReads.forget(row);
    boolean mayHaveCopies = write.op.keyless() && row.unseenWritesUntil >= writer.begin;
    if (settlesUnplaced
        || mayHaveCopies
        || (row.unseenWritesUntil != Long.MIN_VALUE
            && version.installedFrom <= row.unseenWritesUntil)) {
      Forgetting.forget(row, version.installedFrom, outbox);
      return;
    }
    dependencies.ofVersion(writer, row, index);
    row.table.index.add(row, index);
  }

  /** By when the versions before this one had committed. */
  private static long predecessorsCommittedBy(Transaction writer, Write write, long commitFinish) {
    if (writer.rules.locksWholeRows()) {
      return write.first.finish();
    }
    Window snapshot = Window.snapshot(writer.rules, requireNonNull(writer.end));
    return writer.rules.firstUpdaterWins()
            && writer.rules.conflicts() != Rules.Conflicts.COLUMN
            && snapshot.kind() == Window.Kind.TRANSACTION
        ? snapshot.hi()
        : commitFinish;
  }
}
