package dev.isowatch.campaigns;

import dev.isowatch.console.UserError;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Many trials, on several threads, until all are done or one fails. Which trials there are depends
 * on the seed alone, not on the threads.
 */
public abstract class Campaign {
  private static final long PROGRESS_SECONDS = 10;

  /** What went wrong, and the command lines that show it. */
  public record Failure(String what, List<String> replay) {}

  final Totals totals = new Totals();
  private volatile @Nullable Failure failure;

  /** The next trial, or null at the end. One thread calls it at a time. */
  public abstract @Nullable Trial next();

  /** Runs the trial through {@link #verify}, and says what is wrong if anything is. */
  public abstract @Nullable Failure judge(Trial trial);

  final Trial.Result verify(Trial trial) {
    Trial.Result result;
    try {
      result = trial.run(operation -> {});
    } catch (RuntimeException | AssertionError e) {
      fail(new Failure("internal error: " + e, List.of(trial.replay())));
      throw new Stopped();
    }
    totals.add(trial, result);
    return result;
  }

  /** Returns the first failure, or null. Now and then it shows the totals to {@code progress}. */
  public final @Nullable Failure run(int jobs, Consumer<Totals> progress) {
    ExecutorService pool = Executors.newFixedThreadPool(jobs);
    try {
      List<Future<?>> workers = new ArrayList<>();
      for (int i = 0; i < jobs; i++) {
        workers.add(pool.submit(this::work));
      }
      pool.shutdown();
      while (!pool.awaitTermination(PROGRESS_SECONDS, TimeUnit.SECONDS)) {
        progress.accept(totals);
      }
      for (Future<?> worker : workers) {
        worker.get();
      }
      return failure;
    } catch (ExecutionException e) {
      throw e.getCause() instanceof UserError mistake
          ? mistake
          : new IllegalStateException(e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UserError("the campaign was interrupted", e);
    } finally {
      pool.shutdownNow();
    }
  }

  private void work() {
    for (Trial trial = take(); trial != null; trial = take()) {
      try {
        fail(judge(trial));
      } catch (Stopped e) {
        return;
      } catch (RuntimeException | Error e) {
        fail(new Failure(e.toString(), List.of(trial.replay())));
      }
    }
  }

  private synchronized @Nullable Trial take() {
    return failure == null && !Thread.currentThread().isInterrupted() ? next() : null;
  }

  private synchronized void fail(@Nullable Failure found) {
    if (failure == null) {
      failure = found;
    }
  }

  /** Leaves a trial whose failure has been noted. */
  private static final class Stopped extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }
}
