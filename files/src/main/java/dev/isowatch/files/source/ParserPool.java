package dev.isowatch.files.source;

import dev.isowatch.console.UserError;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;

/**
 * The threads that parse ahead of a reader. What they make reaches it through memory, which costs
 * more than parsing in place, so they get work only while the reader's consumer is short of input.
 */
public final class ParserPool {
  public final ExecutorService pool;
  private final BooleanSupplier demand;

  public ParserPool(ExecutorService pool, BooleanSupplier demand) {
    this.pool = pool;
    this.demand = demand;
  }

  public boolean wanted() {
    return demand.getAsBoolean();
  }

  /** What a helper has made of a part of a file. */
  public static <T> T await(Future<T> parsed, TraceFile file) {
    try {
      return parsed.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UserError("interrupted while reading " + file.name(), e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw new IllegalStateException(e);
    }
  }
}
