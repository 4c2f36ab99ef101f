package dev.isowatch.tracer;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.internal.sites.CallSites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One client of the verifier: it takes operations from sessions and sends them on, in bounded
 * memory and off the application's threads. Thread-safe. docs/tracer.md lists the settings.
 */
@API(status = API.Status.STABLE)
public final class Recorder implements AutoCloseable {
  private static final int LOGGED_STATEMENTS = 10;
  private static final int NAME_CHARACTERS = 8;
  private static final Pattern QUOTED = Pattern.compile("'[^']*+'?");

  private final Settings settings;
  private final String name;
  private final Counts counts = new Counts();
  private final List<Lane> lanes = new ArrayList<>();
  private final Clock clock;
  private final Pump pump;
  private final @Nullable Masking masking;

  /** Its owner takes the batches itself, and so can ask for the statistics too. */
  private final boolean embedded;

  private boolean closed;

  /**
   * Opens a recorder. It waits up to {@code connect-timeout} for Kafka and the oracle, and then
   * goes on without them.
   *
   * @param settings keys have no {@code isowatch.} prefix
   * @throws IllegalArgumentException with a message for users, if a setting is wrong
   */
  public static Recorder open(Map<String, String> settings) {
    return new Recorder(new Settings(settings), null);
  }

  /**
   * Opens a recorder that also gives its batches to {@code out}, from one thread of its own. The
   * last has been given when {@link #close} returns.
   */
  public static Recorder open(
      Map<String, String> settings, ShardRules rules, Consumer<StepBatch> out) {
    return new Recorder(new Settings(settings), new DirectOutlet(rules, out));
  }

  private Recorder(Settings settings, @Nullable Outlet direct) {
    this.settings = settings;
    embedded = direct != null;
    clock = clockFor(settings, direct);
    long client = new SecureRandom().nextLong() >>> 2 | 1L << 62;
    String digits = Long.toString(client, Character.MAX_RADIX);
    name = digits.substring(digits.length() - NAME_CHARACTERS);
    try {
      masking = settings.hashKey == null ? null : new Masking(settings.hashKey);
      addLanes(client, direct);
    } catch (RuntimeException e) {
      lanes.forEach(Lane::abandon);
      clock.close();
      throw e;
    }
    pump = new Pump(name, settings, clock, counts, lanes);
    lanes.forEach(Lane::start);
    if (!Pause.until(
        () -> pump.announced() && clock.now() != Session.LATER, settings.connectTimeout)) {
      Log.warn("going on before Kafka or the oracle is ready; still trying in the background");
    }
    pump.start();
  }

  private static Clock clockFor(Settings settings, @Nullable Outlet direct) {
    if (direct == null && settings.file == null && settings.bootstrap == null) {
      throw new IllegalArgumentException(
          "the trace has nowhere to go: set isowatch.file, or isowatch.bootstrap and"
              + " isowatch.stream");
    }
    return settings.oracle == null
        ? new LocalClock()
        : new OracleClock(settings.oracle, settings.oracleSecurity, settings.oracleTimeout);
  }

  /** The file comes last, so that a wrong setting leaves none behind. */
  private void addLanes(long client, @Nullable Outlet direct) {
    if (direct != null) {
      Sink sink = new BatchSink(client, direct);
      lanes.add(new Lane(name, "the verifier", sink, settings, true, clock, counts));
    }
    if (settings.bootstrap != null && settings.topics != null) {
      String target = "stream " + settings.topics.stream();
      Outlet kafka =
          new KafkaOutlet(settings.bootstrap, settings.topics, settings, counts.lossesOf(target));
      addLane(target, new BatchSink(client, kafka));
    }
    if (settings.file != null) {
      Path file = path(settings.file);
      addLane(file.toString(), new FileSink(file, name));
    }
  }

  private void addLane(String target, Sink sink) {
    try {
      lanes.add(new Lane(name, target, sink, settings, false, clock, counts));
    } catch (RuntimeException e) {
      sink.close();
      throw e;
    }
  }

  private Path path(String pattern) {
    return Path.of(pattern.replace("{id}", name));
  }

  /** A new session, for one connection. Close it with the connection. */
  public Session session() {
    return pump.session();
  }

  /** For the JDBC driver, which spares itself the frame of {@link Session#callSite}. */
  @API(status = API.Status.INTERNAL)
  public CallSites sites() {
    return settings.sites;
  }

  /** Counts a statement whose rows the tracer could tell. */
  public void followed() {
    counts.followed.increment();
  }

  /** Counts a statement that the tracer could not follow, by its text. */
  public void unfollowed(String statement, String reason) {
    if (masking == null) {
      counts.unfollowed(statement, reason);
    } else {
      synchronized (masking) {
        counts.unfollowed("statement " + masking.hash(statement), "hidden by hash-key");
      }
    }
  }

  public Statistics statistics() {
    return counts.snapshot();
  }

  /** Delivers what is left, and logs the statistics. Later operations are not recorded. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    boolean interrupted = Thread.interrupted();
    pump.close();
    lanes.forEach(Lane::beginClosing);
    lanes.forEach(Lane::await);
    clock.close();
    report(statistics());
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void report(Statistics statistics) {
    List<String> lines = new ArrayList<>(List.of(statistics.summary()));
    for (Statistics.Unfollowed each : statistics.unfollowedStatements()) {
      // A quoted literal may be a password.
      String text = QUOTED.matcher(each.statement()).replaceAll("'...'");
      lines.add(
          Log.printable("not followed " + each.count() + "x (" + each.reason() + "): " + text));
    }
    lines.stream().limit(1 + LOGGED_STATEMENTS).forEach(embedded ? Log::info : Log::last);
    if (settings.statistics != null) {
      try {
        Files.write(path(settings.statistics), lines);
      } catch (IOException e) {
        Log.last("" + Settings.cannot("write", settings.statistics, e).getMessage());
      }
    }
  }
}
