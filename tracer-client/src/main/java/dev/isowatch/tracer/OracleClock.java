package dev.isowatch.tracer;

import static java.util.Objects.requireNonNull;

import dev.isowatch.oracle.ClientSecurity;
import dev.isowatch.oracle.OracleClient;
import dev.isowatch.oracle.OracleUnavailableException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The timestamp oracle. After one call has failed, all fail at once until a thread of this clock
 * has reached the oracle again, so an outage delays the application by one timeout at most.
 */
final class OracleClock implements Clock {
  private static final long RETRY_MILLIS = 50;

  /**
   * How long a spare timestamp may serve as a start. Asking for one puts it about as far ahead of
   * the call: by the way back from the oracle, and the wait for a core.
   */
  private static final long FRESH_NANOS = 50_000;

  /** A timestamp that no finish has, and by when it had arrived. */
  private record Spare(long time, long nanos) {}

  private final OracleClient client;
  private final String address;
  private final Duration timeout;
  private final AtomicReference<Spare> latest =
      new AtomicReference<>(new Spare(0, System.nanoTime()));
  private final AtomicBoolean warned = new AtomicBoolean();
  private final Thread prober = new Thread(this::probe, "isowatch-oracle");
  private volatile @Nullable String name;
  private volatile boolean away = true;
  private volatile boolean closed;

  OracleClock(String address, ClientSecurity security, Duration timeout) {
    this.client = OracleClient.connect(address, security);
    this.address = address;
    this.timeout = timeout;
    prober.setDaemon(true);
    prober.start();
  }

  @Override
  public long floor() {
    return requireNonNull(latest.get()).time();
  }

  @Override
  public long now() {
    return away ? Session.LATER : ask(timeout);
  }

  /** Calls that follow each other closely need one round trip each, and not two. */
  @Override
  public long start(long after) {
    Spare spare = requireNonNull(latest.get());
    return spare.time() > after && System.nanoTime() - spare.nanos() < FRESH_NANOS
        ? spare.time()
        : now();
  }

  private long ask(Duration patience) {
    // An interrupt is meant for the application's own call, and is no outage.
    boolean interrupted = Thread.interrupted();
    try {
      long time = client.next(2, patience);
      String current = client.clock();
      if (name == null) {
        name = current;
      } else if (!current.equals(name)) {
        return fail("it has lost its state, and is another clock now");
      }
      latest.accumulateAndGet(
          new Spare(time + 1, System.nanoTime()),
          (one, other) -> one.time() > other.time() ? one : other);
      return time;
    } catch (OracleUnavailableException | RuntimeException e) {
      return fail(String.valueOf(e.getMessage()));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private long fail(String cause) {
    away = true;
    if (!closed && warned.compareAndSet(false, true)) {
      Log.warn("no timestamps from the oracle at " + address + ": " + cause);
    }
    return Session.LATER;
  }

  private void probe() {
    while (!closed) {
      if (away && ask(timeout.plusSeconds(5)) != Session.LATER) {
        away = false;
        if (warned.getAndSet(false)) {
          Log.info("the oracle at " + address + " answers");
        }
      }
      Pause.millis(RETRY_MILLIS);
    }
  }

  @Override
  public String name() {
    return String.valueOf(name);
  }

  @Override
  public void close() {
    closed = true;
    away = true;
    client.close();
  }
}
