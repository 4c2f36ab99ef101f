package dev.isowatch.checker;

import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.reports.Findings;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Limits;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.ShardReport;
import dev.isowatch.verifier.ShardVerifier;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * The whole verifier in this process: the same merges, shards and certifier as behind Kafka, wired
 * by plain calls. It serves a trace that is still growing; {@link Checker} is simpler for one that
 * is complete. Not thread-safe.
 */
public final class Engine implements Consumer<StepBatch> {
  private final Contract contract;
  private final List<BatchMerge> merges = new ArrayList<>();
  private final List<ShardVerifier> shards = new ArrayList<>();
  private final Certifier certifier;
  private final Findings findings;

  public Engine(Contract contract, int shardCount) {
    this(contract, shardCount, Mutes.NONE);
  }

  public Engine(Contract contract, int shardCount, Mutes mutes) {
    this(contract, shardCount, Limits.forHeap(Runtime.getRuntime().maxMemory(), shardCount), mutes);
  }

  public Engine(Contract contract, int shardCount, Limits limits) {
    this(contract, shardCount, limits, Mutes.NONE);
  }

  Engine(Contract contract, int shardCount, Limits limits, Mutes mutes) {
    this.findings = new Findings(mutes);
    this.contract = contract;
    for (int shard = 0; shard < shardCount; shard++) {
      ShardVerifier verifier = new ShardVerifier(contract, shard, RowStore.inMemory(), limits);
      shards.add(verifier);
      merges.add(new BatchMerge(verifier));
    }
    certifier = new Certifier(contract, shardCount, limits);
  }

  @Override
  public void accept(StepBatch batch) {
    certify(check(batch));
  }

  /** The first half of {@link #accept}. Different shards may be checked on different threads. */
  public ShardReport check(StepBatch batch) {
    merges.get(batch.shard()).accept(batch);
    return shards.get(batch.shard()).drain();
  }

  /** The second half, which may have a thread of its own. */
  public void certify(ShardReport report) {
    certifier.accept(report).forEach(findings);
  }

  public Summary summary() {
    return findings.unmuted(certifier.summary());
  }

  /** The findings so far, less the first so many. */
  public List<Finding> findingsAfter(int seen) {
    return findings.after(seen);
  }

  /** What has been found so far. It is final once every client has closed every shard. */
  public Report report() {
    return findings.report(contract, certifier.summary());
  }
}
