package dev.isowatch.verifier.internal.shard;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepSink;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.mechanisms.ConsistentRead;
import dev.isowatch.verifier.internal.mechanisms.Dependencies;
import dev.isowatch.verifier.internal.mechanisms.MutualExclusion;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.signals.Deductions;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.storage.GarbageCollector;
import dev.isowatch.verifier.internal.storage.Prefetcher;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.ConditionalFinding;
import dev.isowatch.verifier.internal.versions.LiveTransactions;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Weights;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Runs one shard's steps through the mechanisms.
 *
 * <p>Writes and ends take effect as their steps arrive, in the order of their starts. A statement's
 * reads and locks are checked only when the trace has passed its finish, because by then every
 * commit that it can have seen has arrived:
 *
 * <pre>
 * T1      |------ read x ------|          arrives first, and is checked here, at its finish
 * T2              |- commit -|            arrives second, and may be what T1 saw
 * </pre>
 *
 * <p>All that a shard infers is about one row, so nothing depends on which rows share it.
 */
public final class Shard implements StepSink {
  final int shard;
  final Outbox outbox;
  final RowCache cache;
  final LiveTransactions live;
  final GarbageCollector collector;
  final Gaps gaps;
  long watermark = Long.MIN_VALUE;
  long horizon = Long.MIN_VALUE;

  private final boolean needsLevels;
  private final MutualExclusion mutualExclusion;
  private final Statements statements;
  private final Commits commits;
  private final Prefetcher prefetcher = new Prefetcher();
  private final RunningStatements running = new RunningStatements();

  public Shard(Promises promises, int shard, RowStore store, Limits limits) {
    this.shard = shard;
    needsLevels = promises.needsLevels();
    outbox = new Outbox(promises);
    cache = new RowCache(store, Weights.cacheBytes(limits), outbox);
    live = new LiveTransactions(promises);
    collector = new GarbageCollector(cache, promises, limits);
    gaps = new Gaps(cache, outbox);
    promises.untracedTables().forEach(gaps::untraced);
    mutualExclusion = new MutualExclusion(outbox, cache, live);
    Dependencies dependencies = new Dependencies(promises, outbox, mutualExclusion);
    ConsistentRead consistentRead =
        new ConsistentRead(promises, outbox, collector, dependencies, live);
    statements =
        new Statements(
            new Scans(shard, outbox, cache, consistentRead, gaps.causes, collector.history),
            outbox,
            cache,
            consistentRead,
            mutualExclusion,
            gaps.causes);
    commits = new Commits(outbox, cache, collector, dependencies);
  }

  /**
   * Carries on from a {@link #checkpoint}. Only a new shard can, and its store must be as it was.
   */
  public void restore(byte[] checkpoint) {
    ShardCheckpoint.restore(checkpoint, this);
  }

  /** Writes the changed rows to the store and returns all other state. Call it after a drain. */
  public byte[] checkpoint() {
    cache.flush();
    return ShardCheckpoint.of(this);
  }

  /** All that has been found and deduced since the last call. */
  public Deductions drain() {
    long reported = watermark;
    for (int i = 0; live.waitingReads > 0 && i < live.all().size(); i++) {
      Transaction writer = live.all().get(i);
      for (Observation read : writer.waiting) {
        // The edges of a dirty read are still to come.
        reported =
            read.window.showsUncommitted() && read.reader != writer
                ? Math.min(reported, read.op().finish())
                : reported;
      }
    }
    return outbox.drain(shard, reported, horizon);
  }

  @Override
  public void accept(Step given) {
    runUntil(given.operation().start());
    Transaction transaction = live.of(given.transaction());
    // A checkpoint has the step as it was changed here.
    Step step =
        given.operation().keyless() && !outbox.replaying
            ? KeylessRows.settle(given, transaction, cache)
            : given;
    Operation op = step.operation();
    transaction.steps.add(step);
    if (op.type().isEnd()) {
      end(transaction, step, false);
    } else if (op.type() == OperationType.ROLLBACK_TO_SAVEPOINT) {
      transaction.undo(step);
      mutualExclusion.release(transaction, step, step.undoAfter());
    } else {
      begin(transaction, step);
    }
  }

  @Override
  public void expect(List<Step> steps) {
    prefetcher.steps(steps, cache);
  }

  @Override
  public void advance(long newWatermark, long oldestOpen) {
    runUntil(newWatermark);
    watermark = Math.max(watermark, newWatermark);
    long needed = live.oldestBegin(oldestOpen);
    collector.collect(needed, watermark);
    gaps.causes.collect(needed);
    horizon = Math.max(horizon, needed);
    if (needed < collector.forcedHorizon && live.waitingReads > 0) {
      giveUpWaiting();
    }
  }

  @Override
  public void evidenceLost(long client) {
    outbox.tally.lost++;
    gaps.lose(client);
    List<Transaction> open = new ArrayList<>(live.all());
    open.removeIf(transaction -> transaction.client != client || transaction.ended);
    open.sort(Comparator.comparingLong(transaction -> transaction.id));
    for (Transaction transaction : open) {
      Step last = transaction.steps.get(transaction.steps.size() - 1);
      Operation op = last.operation();
      Operation unknown =
          Operation.builder(
                  op.thread(),
                  op.transaction(),
                  op.id() + "+lost",
                  OperationType.COMMIT,
                  outbox.now,
                  outbox.now)
              .outcomeUnknown(true)
              .build();
      Step end = new Step(last.transaction(), last.index() + 1, unknown, op.start(), 0, false, 0);
      transaction.steps.add(end);
      end(transaction, end, true);
    }
  }

  @Override
  public void evidenceRestored(long client, long time) {
    gaps.restore(client, time);
  }

  /** Checks the statements that finished before {@code time}. */
  void runUntil(long time) {
    while (running.firstFinish() < time) {
      Transaction transaction = running.firstTransaction();
      Step step = running.firstStep();
      outbox.now = Math.max(outbox.now, running.firstFinish());
      running.removeFirst();
      statements.finish(transaction, step);
      transaction.unfinishedChecks--;
      live.retireIfDone(transaction);
    }
    outbox.now = Math.max(outbox.now, time);
  }

  private void begin(Transaction transaction, Step step) {
    Operation op = step.operation();
    for (int i = 0; i < op.writes().size(); i++) {
      Row written = op.writes().get(i);
      RowState row = cache.row(written);
      if (gaps.noteRefill(transaction, op, row)) {
        cache.row(written);
      }
      if (written.state() == Row.State.UNKNOWN) {
        transaction.hasGaps = true;
        gaps.open(row, op);
      } else {
        transaction.write(row, step, row.table.cells(written));
      }
    }
    List<String> unknownTables = Gaps.unknownTables(op);
    if (!unknownTables.isEmpty()) {
      transaction.hasGaps = true;
      gaps.open(op);
    }
    transaction.unfinishedChecks++;
    running.add(transaction, step);
  }

  private void end(Transaction transaction, Step step, boolean abandoned) {
    transaction.end(step);
    if (step.counted() > 0) {
      outbox.tally.transactions++;
      outbox.tally.operations += step.counted();
      outbox.tally.withoutLevel += needsLevels && step.transaction().level() == null ? 1 : 0;
    }
    if (transaction.terms.inGraph()) {
      outbox.end(transaction);
    }
    commits.end(transaction, step.operation(), abandoned);
    gaps.end(transaction, step.operation());
    mutualExclusion.release(transaction, step, -1);
    for (ConditionalFinding each : transaction.conditionals) {
      outbox.reportIfCommitted(transaction, each.finding());
    }
    transaction.conditionals.clear();
    if (Statements.checksAtCommit(transaction)) {
      transaction.unfinishedChecks++;
      running.add(transaction, step);
    }
    for (int i = 0; i < transaction.waiting.size(); i++) {
      Observation read = transaction.waiting.get(i);
      statements.resume(read);
      live.stopWaiting(read);
    }
    transaction.waiting.clear();
    transaction.ended = true;
    live.retireIfDone(transaction);
  }

  /** Reads do not wait for a writer that outlives the memory limit. */
  private void giveUpWaiting() {
    for (Transaction writer : List.copyOf(live.all())) {
      if (writer.begin < collector.forcedHorizon && !writer.waiting.isEmpty()) {
        outbox.tally.lost++;
        for (Observation read : writer.waiting) {
          outbox.unchecked(read.step, UncheckedCause.Kind.MEMORY_LIMIT);
          live.stopWaiting(read);
        }
        writer.waiting.clear();
      }
    }
  }
}
