package dev.isowatch.checker;

import dev.isowatch.console.UserError;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.ShardReport;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An {@link Engine} whose shards and certifier work on threads of their own, behind short queues.
 * Its findings are the same, since the certifier's do not depend on how the shards' reports
 * interleave.
 */
final class ParallelEngine implements Consumer<StepBatch>, AutoCloseable {
  /**
   * Batches or reports that may wait for one thread. More would only be copied by the collector.
   */
  private static final int QUEUED = 4;

  private static final int LEFT_TO_THE_CALLER = 3;

  private final Engine engine;
  private final List<Stage> shards = new ArrayList<>();

  /**
   * Null with few cores. The caller then certifies whenever it would have to wait, and the one
   * shard thread does the rest, so that both keep busy whichever has more to do.
   */
  private final @Nullable Stage certifier;

  private final BlockingQueue<ShardReport> uncertified = new LinkedBlockingQueue<>();
  private final ReentrantLock certifying = new ReentrantLock();
  private volatile @Nullable Throwable failure;
  private volatile boolean hungry;

  ParallelEngine(Engine engine, int shardCount) {
    this.engine = engine;
    int threads = Math.min(shardCount, Math.max(1, Runtime.getRuntime().availableProcessors() / 2));
    for (int i = 0; i < threads; i++) {
      shards.add(new Stage("isowatch-shard", QUEUED * (shardCount / threads)));
    }
    certifier =
        Runtime.getRuntime().availableProcessors() < 4
            ? null
            : new Stage("isowatch-certifier", QUEUED * shardCount);
  }

  @Override
  public void accept(StepBatch batch) {
    throwIfFailed();
    Stage stage = shards.get(batch.shard() % shards.size());
    hungry = stage.queue.isEmpty();
    if (stage.queue.remainingCapacity() == 0) {
      certifyDownTo(0);
    }
    stage.add(
        () -> {
          ShardReport report = engine.check(batch);
          if (certifier == null) {
            uncertified.add(report);
            certifyDownTo(LEFT_TO_THE_CALLER);
          } else {
            certifier.add(() -> engine.certify(report));
          }
        });
  }

  private void certifyDownTo(int left) {
    while (uncertified.size() > left) {
      certifying.lock();
      try {
        ShardReport report = uncertified.poll();
        if (report != null) {
          engine.certify(report);
        }
      } finally {
        certifying.unlock();
      }
    }
  }

  /** Whether the last batch found no other waiting, so that the input is what limits it. */
  boolean isHungry() {
    return hungry;
  }

  /** Waits until all that it has been given is verified. */
  Report report() {
    close();
    throwIfFailed();
    certifyDownTo(0);
    return engine.report();
  }

  @Override
  public void close() {
    shards.forEach(Stage::finish);
    if (certifier != null) {
      certifier.finish();
    }
  }

  private void throwIfFailed() {
    if (failure instanceof Error error) {
      throw error;
    }
    if (failure instanceof RuntimeException exception) {
      throw exception;
    }
  }

  /** After a failure anywhere it only empties its queue, so that nobody waits for room. */
  private final class Stage extends Thread {
    private final BlockingQueue<Runnable> queue;
    private boolean open = true;

    Stage(String name, int capacity) {
      super(name);
      queue = new ArrayBlockingQueue<>(capacity);
      setDaemon(true);
      start();
    }

    @Override
    public void run() {
      while (true) {
        try {
          Runnable task = queue.take();
          if (task == this) {
            return;
          }
          if (failure == null) {
            task.run();
          }
        } catch (InterruptedException e) {
          return;
        } catch (RuntimeException | Error e) {
          failure = e;
        }
      }
    }

    void add(Runnable task) {
      try {
        queue.put(task);
      } catch (InterruptedException e) {
        throw interrupted(e);
      }
    }

    void finish() {
      if (open) {
        open = false;
        add(this);
        try {
          join();
        } catch (InterruptedException e) {
          throw interrupted(e);
        }
      }
    }

    private UserError interrupted(InterruptedException e) {
      Thread.currentThread().interrupt();
      return new UserError("interrupted", e);
    }
  }
}
