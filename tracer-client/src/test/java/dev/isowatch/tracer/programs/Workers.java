package dev.isowatch.tracer.programs;

import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** Shares numbered jobs among threads that each have a bench. */
final class Workers {
  interface Job {
    void run(Bench bench, int number) throws Exception;
  }

  private Workers() {}

  static void run(Servers servers, int workers, int jobs, Job job) throws Exception {
    AtomicInteger next = new AtomicInteger();
    Callable<Void> worker =
        () -> {
          try (Bench bench = new Bench(servers)) {
            for (int i = next.getAndIncrement(); i < jobs; i = next.getAndIncrement()) {
              job.run(bench, i);
            }
          } finally {
            // If this worker failed, the others stop too.
            next.set(jobs);
          }
          return null;
        };
    ExecutorService threads = Executors.newFixedThreadPool(workers);
    try {
      for (Future<Void> each : threads.invokeAll(Collections.nCopies(workers, worker))) {
        each.get();
      }
    } finally {
      threads.shutdown();
    }
  }
}
