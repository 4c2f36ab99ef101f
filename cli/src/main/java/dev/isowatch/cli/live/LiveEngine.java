package dev.isowatch.cli.live;

import dev.isowatch.checker.Engine;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An engine that a recorder's thread feeds and another thread watches. A recorder swallows its
 * consumer's failures to protect the application, so they are kept here for the watcher.
 */
final class LiveEngine implements Consumer<StepBatch> {
  private final Engine engine;
  private final Consumer<Finding> found;
  private int announced;
  private volatile Summary summary;
  private volatile @Nullable Throwable failure;

  LiveEngine(Contract contract, int shards, Mutes mutes, Consumer<Finding> found) {
    this.engine = new Engine(contract, shards, mutes);
    this.found = found;
    this.summary = engine.summary();
  }

  @Override
  public synchronized void accept(StepBatch batch) {
    if (failure != null) {
      return;
    }
    try {
      engine.accept(batch);
      for (Finding finding : engine.findingsAfter(announced)) {
        announced++;
        found.accept(finding);
      }
      summary = engine.summary();
    } catch (RuntimeException | Error e) {
      failure = e;
    }
  }

  /** What is verified so far. Throws if the engine has failed. */
  Summary summary() {
    throwIfFailed();
    return summary;
  }

  /** Final once the recorder is closed. */
  synchronized Report report() {
    throwIfFailed();
    return engine.report();
  }

  private void throwIfFailed() {
    if (failure != null) {
      throw new IllegalStateException("the verifier failed: " + failure, failure);
    }
  }
}
