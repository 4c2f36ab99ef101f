package dev.isowatch.tracer;

import static java.util.Objects.requireNonNull;

import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Splits operations by shard, as one client of a stream. */
final class BatchSink implements Sink {
  private final long client;
  private final Outlet outlet;
  private @Nullable Splitter splitter;
  private long beatNanos;
  private long flushed;
  private boolean dirty;

  BatchSink(long client, Outlet outlet) {
    this.client = client;
    this.outlet = outlet;
  }

  /**
   * The HELLO promises nothing, so it stops each shard where it is. No shard is then past a time
   * that had been issued before the acknowledgement, and any timestamp taken after it is in time.
   */
  @Override
  public void announce(Clock clock) throws IOException {
    Outlet.Terms terms = outlet.connect();
    if (!Pause.until(() -> clock.now() != Session.LATER, Pause.FOR_EVER)) {
      throw new InterruptedIOException();
    }
    beatNanos = terms.beat().toNanos();
    splitter =
        new Splitter(
            client,
            terms.rules(),
            Map.of(),
            clock.name(),
            Splitter.streamBatchOperations(terms.rules()),
            this::send);
    splitter.hello(Long.MIN_VALUE);
    outlet.flush();
    clock.now(); // So that no call starts at a time that was taken before.
    flushed = System.nanoTime();
  }

  private void send(StepBatch batch) {
    try {
      outlet.send(batch);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void accept(Operation operation) {
    dirty = true;
    requireNonNull(splitter).accept(operation);
  }

  /**
   * A batch renews the lease even if its watermark is the old one, as under a blocked statement.
   */
  @Override
  public void advance(long watermark) {
    if (dirty || System.nanoTime() - flushed >= beatNanos) {
      dirty = false;
      requireNonNull(splitter).flush(watermark);
      flushed = System.nanoTime();
    }
  }

  @Override
  public void finish() throws IOException {
    requireNonNull(splitter).finish();
    outlet.flush();
  }

  @Override
  public void close() {
    outlet.close();
  }
}
