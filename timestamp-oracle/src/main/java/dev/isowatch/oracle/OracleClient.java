package dev.isowatch.oracle;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.isowatch.proto.TimestampRange;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Takes timestamps from an oracle. Thread-safe; it reconnects by itself, starts only daemon threads
 * and logs nothing.
 *
 * <p>One request is out at a time. Callers that come meanwhile may not join it, because the oracle
 * may have answered it before they began; they gather in the next one.
 */
@API(status = API.Status.STABLE)
public final class OracleClient implements AutoCloseable {
  private static final long RETRY_NANOS = Duration.ofMillis(100).toNanos();

  /** A handshake is costly for both sides, and a refusal is not mended in a moment. */
  private static final long REFUSED_RETRY_NANOS = Duration.ofSeconds(2).toNanos();

  private static final Pattern ADDRESS =
      Pattern.compile("(\\[[\\p{XDigit}:.]+]|[\\w.-]+):(\\d{1,5})");

  /** The callers that share a request. The latch publishes the outcome. */
  private static final class Batch {
    final CountDownLatch done = new CountDownLatch(1);
    int count;
    long sentAt;
    long first;
    @Nullable String failure;
  }

  private final String host;
  private final int port;
  private final ClientSecurity security;
  private final Object lock = new Object();
  private @Nullable OracleLink link;
  private @Nullable Batch sent;
  private @Nullable Batch gathering;
  private @Nullable String failure;
  private long retryAt;
  private boolean finished;
  private long last;
  private volatile String clock = "";

  private OracleClient(String host, int port, ClientSecurity security) {
    this.security = security;
    this.host = host;
    this.port = port;
  }

  /**
   * Begins to connect, and returns at once whether or not the oracle is there.
   *
   * @throws IllegalArgumentException if the address is not {@code HOST:PORT}
   */
  public static OracleClient connect(String hostPort) {
    return connect(hostPort, ClientSecurity.NONE);
  }

  /**
   * The same with TLS, a token or both. An oracle that refuses the client counts as unavailable.
   */
  public static OracleClient connect(String hostPort, ClientSecurity security) {
    Matcher address = ADDRESS.matcher(hostPort);
    int port = address.matches() ? Integer.parseInt(address.group(2)) : 0;
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException(
          "the oracle's address must be HOST:PORT, not '" + hostPort + "'");
    }
    OracleClient client = new OracleClient(address.group(1), port, security);
    Batch greeting = new Batch();
    greeting.count = 1;
    client.gathering = greeting;
    client.dispatch();
    return client;
  }

  /**
   * A timestamp that the oracle issued after this call began, so greater than every one that any
   * client had received by then.
   *
   * @throws OracleUnavailableException after the timeout or an interrupt, and at once if the oracle
   *     has just failed or has already been silent for as long as the timeout
   */
  public long next(Duration timeout) throws OracleUnavailableException {
    return next(1, timeout);
  }

  /**
   * The first of {@code count} consecutive timestamps, each as from {@link #next(Duration)}.
   *
   * @throws IllegalArgumentException unless the count is from 1 to 1,048,576
   */
  public long next(int count, Duration timeout) throws OracleUnavailableException {
    if (count < 1 || count > OracleService.MAX_COUNT) {
      throw new IllegalArgumentException("count must be from 1 to " + OracleService.MAX_COUNT);
    }
    long patience = NANOSECONDS.convert(timeout);
    Batch batch;
    int place;
    boolean idle;
    synchronized (lock) {
      refuseIfAway(count, patience);
      if (gathering == null) {
        gathering = new Batch();
      }
      batch = gathering;
      place = batch.count;
      batch.count += count;
      idle = sent == null;
    }
    if (idle) {
      dispatch();
    }
    try {
      if (!batch.done.await(patience, NANOSECONDS)) {
        throw unavailable("no answer within " + timeout.toMillis() + " ms");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw unavailable("interrupted while waiting for it");
    }
    if (batch.failure != null) {
      throw unavailable(batch.failure);
    }
    return batch.first + place;
  }

  /**
   * The id of the oracle's state, which restarts keep. Only timestamps of one clock compare. It is
   * empty until the first answer and never changes afterwards.
   */
  public String clock() {
    return clock;
  }

  private void refuseIfAway(int count, long patience) throws OracleUnavailableException {
    long now = System.nanoTime();
    if (failure != null && (finished || now - retryAt < 0)) {
      throw unavailable(failure);
    }
    if (sent != null && now - sent.sentAt > patience) {
      throw unavailable("no answer for " + NANOSECONDS.toMillis(now - sent.sentAt) + " ms");
    }
    if (gathering != null && gathering.count > OracleService.MAX_COUNT - count) {
      throw unavailable("too many calls are waiting for it");
    }
  }

  /** Sends the gathered request, unless one is out. gRPC is never called under the lock. */
  private void dispatch() {
    OracleLink current;
    boolean fresh;
    int count;
    synchronized (lock) {
      if (sent != null || gathering == null) {
        return;
      }
      sent = gathering;
      gathering = null;
      sent.sentAt = System.nanoTime();
      count = sent.count;
      fresh = link == null;
      if (link == null) {
        link = new OracleLink(security, this::answered, (from, why) -> failed(from, why, false));
      }
      current = link;
    }
    try {
      if (fresh) {
        current.open(host, port, count);
      } else {
        current.ask(count);
      }
    } catch (RuntimeException e) {
      failed(current, e.toString(), false);
    }
  }

  private void answered(OracleLink from, TimestampRange range) {
    Batch batch;
    String objection;
    synchronized (lock) {
      batch = sent;
      if (from != link || batch == null) {
        return;
      }
      objection = objection(batch, range);
      if (objection == null) {
        if (clock.isEmpty()) {
          clock = range.getClock();
        }
        batch.first = range.getFirst();
        last = batch.first + batch.count - 1;
        failure = null;
        sent = null;
      }
    }
    if (objection != null) {
      failed(from, objection, true);
      return;
    }
    dispatch();
    batch.done.countDown();
  }

  /** Timestamps that do not follow the earlier ones would blame the database, so none is used. */
  private @Nullable String objection(Batch batch, TimestampRange range) {
    if (!clock.isEmpty() && !range.getClock().isEmpty() && !clock.equals(range.getClock())) {
      return "its state was replaced, and the new clock does not compare with the old";
    }
    if (range.getFirst() <= last) {
      return "its clock went back, as when its state is restored from a copy";
    }
    return range.getCount() == batch.count ? null : "it sent the wrong number of timestamps";
  }

  /** Fails every waiting call. A null link stands for whichever is current. */
  private void failed(@Nullable OracleLink from, String why, boolean forGood) {
    OracleLink broken;
    synchronized (lock) {
      if (from != null && from != link) {
        return;
      }
      broken = link;
      link = null;
      failure = why;
      retryAt =
          System.nanoTime() + (from != null && from.refused() ? REFUSED_RETRY_NANOS : RETRY_NANOS);
      finished |= forGood;
      abandon(sent, why);
      abandon(gathering, why);
      sent = null;
      gathering = null;
    }
    if (broken != null) {
      broken.close();
    }
  }

  private static void abandon(@Nullable Batch batch, String why) {
    if (batch != null) {
      batch.failure = why;
      batch.done.countDown();
    }
  }

  private OracleUnavailableException unavailable(String why) {
    return new OracleUnavailableException(
        "the oracle at " + host + ":" + port + " is unavailable: " + why);
  }

  @Override
  public void close() {
    failed(null, "this client is closed", true);
  }
}
