package dev.isowatch.verifier.internal.graph;

import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.internal.coverage.Causes;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.signals.Deductions;
import dev.isowatch.verifier.internal.signals.Signal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Joins what all shards have deduced, hands it to {@link SerializationCertifier} and {@link
 * SnapshotOrder}, and gives out every finding once.
 *
 * <p>It works up to the lowest of the shards' watermarks, in an order that depends on the trace
 * alone, so findings do not depend on sharding or batching.
 */
public final class CrossShardChecks {
  /** How many findings, proved commits and unchecked statements are remembered, to drop repeats. */
  private static final int MOST_REMEMBERED = 16_384;

  /** Spreads transactions' ids, which count up, so that adding a step's index joins no two. */
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  /** One shard's reports that wait for the other shards, and how far those taken reach. */
  static final class Inbox {
    final ArrayDeque<Deductions> queued = new ArrayDeque<>();
    long watermark = Long.MIN_VALUE;
    long horizon = Long.MIN_VALUE;
  }

  final List<Inbox> shards = new ArrayList<>();
  final Tally tally = new Tally();
  final PriorityQueue<Signal.Timed> timed = new PriorityQueue<>(new TimedOrder());
  final Set<String> reported = new LinkedHashSet<>();
  final Set<Long> proven = new LinkedHashSet<>();
  final Set<Long> countedUnchecked = new LinkedHashSet<>();
  final SerializationCertifier graph;
  final SnapshotOrder snapshots;

  private final List<Finding> findings = new ArrayList<>();
  private final Causes causes = new Causes();

  public CrossShardChecks(Promises promises, int shards, Limits limits) {
    if (shards < 1) {
      throw new IllegalArgumentException("there must be at least one shard");
    }
    for (int i = 0; i < shards; i++) {
      this.shards.add(new Inbox());
    }
    tally.lost = promises.untracedTables().isEmpty() ? 0 : 1;
    graph = new SerializationCertifier(promises, limits, tally, proven, this::report);
    snapshots = new SnapshotOrder(proven, this::report);
  }

  /** Carries on from a {@link #checkpoint}. Only a new instance can. */
  public void restore(byte[] checkpoint) {
    CertifierCheckpoint.restore(checkpoint, this);
  }

  public byte[] checkpoint() {
    return CertifierCheckpoint.of(this);
  }

  /** Takes a shard's next report, and returns the findings that are now complete. */
  public List<Finding> accept(Deductions report) {
    if (report.shard() < 0 || report.shard() >= shards.size()) {
      throw new TraceFormatException(
          "a report is from shard "
              + report.shard()
              + ", and there are "
              + shards.size()
              + " shards");
    }
    shards.get(report.shard()).queued.add(report);
    // A shard that is ahead waits, so that the graph holds only what is about to be judged.
    for (Inbox next = nextToTake(); next != null; next = nextToTake()) {
      take(next);
      advance();
    }
    List<Finding> complete = List.copyOf(findings);
    findings.clear();
    return complete;
  }

  /** Every transaction that ended before this is verified. */
  public long watermark() {
    long lowest = Long.MAX_VALUE;
    for (Inbox shard : shards) {
      lowest = Math.min(lowest, shard.watermark);
    }
    return lowest;
  }

  /** How many of a shard's reports wait on the heap for the shards that are behind it. */
  public int waiting(int shard) {
    return shards.get(shard).queued.size();
  }

  public Summary summary() {
    return tally.toSummary();
  }

  private @Nullable Inbox nextToTake() {
    long lowest = watermark();
    for (Inbox shard : shards) {
      if (shard.watermark == lowest && !shard.queued.isEmpty()) {
        return shard;
      }
    }
    return null;
  }

  private void take(Inbox shard) {
    Deductions report = shard.queued.remove();
    report.signals().forEach(this::take);
    tally.add(report.tally());
    shard.watermark = Math.max(shard.watermark, report.watermark());
    shard.horizon = Math.max(shard.horizon, report.horizon());
  }

  private void take(Signal signal) {
    if (!graph.accept(signal)) {
      timed.add((Signal.Timed) signal);
    }
  }

  /** The parts of one aggregate have one time, so they come one after the other. */
  private void addUp(Signal.Counted first) {
    List<Signal.Counted> parts = new ArrayList<>(List.of(first));
    while (timed.peek() instanceof Signal.Counted next
        && next.transaction() == first.transaction()
        && next.step() == first.step()) {
      parts.add(next);
      timed.remove();
    }
    // A shard that has lost steps may have sent no part.
    new AggregateTotal(parts, tally.lost == 0).conclusions(causes).forEach(this::take);
  }

  private void advance() {
    long watermark = watermark();
    for (Signal.Timed first = timed.peek();
        first != null && first.time() < watermark;
        first = timed.peek()) {
      timed.remove();
      graph.completeUntil(first.time());
      if (first instanceof Signal.Constraint constraint) {
        snapshots.accept(constraint);
      } else if (first instanceof Signal.Found found) {
        report(found.finding());
      } else if (first instanceof Signal.Proven proof && remember(proven, proof.transaction())) {
        graph.prove(proof);
        snapshots.retry(proof.time());
      } else if (first instanceof Signal.Unchecked unchecked) {
        count(unchecked);
      } else if (first instanceof Signal.Counted part) {
        addUp(part);
      }
    }
    graph.completeUntil(watermark);
    long horizon = watermark;
    for (Inbox shard : shards) {
      horizon = Math.min(horizon, shard.horizon);
    }
    graph.collect(horizon);
    snapshots.collect(horizon);
  }

  /** A statement may be named by several shards, and again when a read of it has waited. */
  private void count(Signal.Unchecked signal) {
    long statement = signal.transaction() * GOLDEN_RATIO + signal.step();
    if (remember(countedUnchecked, statement)) {
      tally.countUnchecked(signal.cause(), signal.read(), 1);
    }
  }

  private void report(Finding finding) {
    if (remember(reported, finding.id())) {
      tally.violations++;
      findings.add(finding);
    }
  }

  private static <T> boolean remember(Set<T> memory, T item) {
    boolean added = memory.add(item);
    if (memory.size() > MOST_REMEMBERED) {
      memory.remove(memory.iterator().next());
    }
    return added;
  }
}
