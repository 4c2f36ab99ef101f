package dev.isowatch.tracer;

import dev.isowatch.trace.Operation;
import dev.isowatch.tracer.internal.sites.CallSites;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Merges the sessions in start order up to the watermark, on a thread of its own, and hands the
 * result to each lane.
 *
 * <p>The sessions' buffers fill when a long call holds the watermark. They then drop under every
 * policy: that call may be waiting for a lock of the very session that would be blocked.
 */
final class Pump {
  private static final long ROUND_MILLIS = 50;
  private static final int CHUNK_OPERATIONS = 2048;
  private static final Duration LAST_CALLS = Duration.ofSeconds(1);
  private static final Comparator<Entry> BY_START =
      Comparator.comparingLong(entry -> entry.operation().start());

  final Clock clock;
  final Counts counts;
  final CallSites sites;

  private final String name;
  private final List<Lane> lanes;
  private final @Nullable Masking masking;
  private final boolean blocks;
  private final long limit;
  private final Set<Session> sessions = ConcurrentHashMap.newKeySet();
  private final AtomicLong sessionCount = new AtomicLong();
  private final AtomicLong buffered = new AtomicLong();
  private final AtomicLong rounds = new AtomicLong();
  private final Thread thread = new Thread(this::run, "isowatch-recorder");
  private long watermark = Long.MIN_VALUE;
  private volatile boolean closed;

  Pump(String name, Settings settings, Clock clock, Counts counts, List<Lane> lanes) {
    this.name = name;
    this.clock = clock;
    this.counts = counts;
    this.lanes = lanes;
    sites = settings.sites;
    masking = settings.hashKey == null ? null : new Masking(settings.hashKey);
    blocks = settings.whenFull == Settings.WhenFull.BLOCK;
    limit = settings.bufferBytes;
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  Session session() {
    Session session = new Session(this, name + "-" + sessionCount.incrementAndGet());
    if (!closed) {
      sessions.add(session);
    }
    return session;
  }

  boolean closed() {
    return closed;
  }

  /** The time for a session. Only the policy to block waits for the oracle. */
  long now() {
    return orWait(closed ? clock.floor() : clock.now());
  }

  /** The same for the start of a session's call, whose last call started at {@code after}. */
  long start(long after) {
    return orWait(closed ? clock.floor() : clock.start(after));
  }

  private long orWait(long time) {
    long now = time;
    while (now == Session.LATER && blocks && !closed && !Thread.currentThread().isInterrupted()) {
      Pause.millis(10);
      now = clock.now();
    }
    return now;
  }

  /** Under the policy to block, waits for as long as the lanes are what keeps the buffers full. */
  void awaitRoom() {
    if (blocks && !(hasRoomToSpare() && announced())) {
      long enough = rounds.get() + 2;
      Pause.until(
          () -> {
            if (!announced()) {
              return closed;
            }
            LockSupport.unpark(thread);
            return closed || hasRoomToSpare() || rounds.get() >= enough;
          },
          Pause.FOR_EVER);
    }
  }

  boolean announced() {
    for (int i = 0; i < lanes.size(); i++) {
      if (!lanes.get(i).announced()) {
        return false;
      }
    }
    return true;
  }

  boolean hasRoomToSpare() {
    return buffered.get() < limit / 2;
  }

  boolean reserve(long bytes) {
    long before = buffered.getAndAdd(bytes);
    if (before >= limit) {
      buffered.addAndGet(-bytes);
      return false;
    }
    if (before < limit / 4 && before + bytes >= limit / 4) {
      LockSupport.unpark(thread);
    }
    return true;
  }

  private void run() {
    try {
      while (!closed) {
        long now = clock.now();
        watermark =
            Math.max(watermark, Math.min(now == Session.LATER ? clock.floor() : now, hold()));
        hand(collect(watermark), watermark);
        rounds.incrementAndGet();
        Pause.millis(ROUND_MILLIS);
      }
      handLast();
    } finally {
      closed = true;
      lanes.forEach(Lane::end);
    }
  }

  private long hold() {
    long hold = Session.NOT_HELD;
    for (Session session : sessions) {
      hold = Math.min(hold, session.held());
    }
    return hold;
  }

  private List<Entry> collect(long until) {
    List<Entry> entries = new ArrayList<>();
    sessions.removeIf(session -> !session.drain(until, entries));
    // The sort is stable, and merges runs that are in order already.
    entries.sort(BY_START);
    return entries;
  }

  /** A call that is still under way may write anything, and others may have seen it. */
  private void handLast() {
    long hold = Math.max(hold(), watermark);
    List<Entry> entries = collect(Long.MAX_VALUE);
    if (hold != Session.NOT_HELD) {
      Operation change = GapMarker.anyChange(name + " unfinished calls", hold);
      entries.add(0, Entry.of(change));
      entries.sort(BY_START);
      long last = entries.get(entries.size() - 1).operation().start();
      entries.add(Entry.of(GapMarker.unknownEnd(change, last)));
    }
    hand(entries, watermark);
  }

  private void hand(List<Entry> entries, long reached) {
    int from = 0;
    do {
      List<Entry> chunk = new ArrayList<>();
      long bytes = 0;
      while (from < entries.size() && chunk.size() < CHUNK_OPERATIONS && bytes < limit / 8) {
        Entry entry = entries.get(from++);
        bytes += entry.bytes();
        chunk.add(masking == null || entry.lost() ? entry : masked(masking, entry.operation()));
      }
      for (Lane lane : lanes) {
        lane.offer(chunk, from == entries.size() ? reached : Long.MIN_VALUE);
      }
      buffered.addAndGet(-bytes);
    } while (from < entries.size());
  }

  private static Entry masked(Masking masking, Operation operation) {
    return Entry.of(masking.apply(operation));
  }

  /** Gives calls that are under way a moment to end, then hands on what is left. */
  void close() {
    Pause.until(() -> hold() == Session.NOT_HELD, LAST_CALLS);
    closed = true;
    LockSupport.unpark(thread);
  }
}
