package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Session;
import dev.isowatch.tracer.internal.plan.Planner;
import dev.isowatch.tracer.internal.plan.SessionState;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.Reach;
import dev.isowatch.tracer.internal.server.CatalogCache;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one database's catalog current, and makes DDL from elsewhere harmless.
 *
 * <p>A migration can add a trigger at any moment, and the tracer would then miss its writes. So the
 * trace is held back until a look at the catalog has shown that nothing changed. If something did,
 * the tables concerned are recorded as unknown from the last good look on:
 *
 * <pre>
 *   look       CREATE TRIGGER   UPDATE t   SELECT c   look
 *   |-----------------------------------------------|  t and c are unknown
 * </pre>
 *
 * The looks use a connection of the tracer's own. Where it has none, the application's connections
 * lend themselves between transactions, and the trace is held for half a second at most.
 */
final class SchemaWatch {
  private static final long LEAST_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final long GREATEST_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Looks take at most this part of the time, while the interval allows. */
  private static final int INTERVALS_PER_LOOK = 30;

  private static final long LONGEST_WAIT_FOR_A_LENDER_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private static final int MOST_SESSION_STATES = 256;

  final CatalogCache cache;
  private final Recorder recorder;
  private final OwnConnection own;
  private final String namePrefix;
  private final BooleanSupplier callsUnderWay;
  private final Map<SessionState, Planner> planners = new ConcurrentHashMap<>();
  private final ReentrantLock looking = new ReentrantLock();

  private volatile int changes;
  private volatile boolean active;
  private volatile boolean used;
  private volatile long lookedAtNanos = System.nanoTime();
  private volatile long intervalNanos = LEAST_INTERVAL_NANOS;

  /** Holds the trace back since the last good look; null while nothing waits to be confirmed. */
  private volatile @Nullable Hold hold;

  // Guarded by this.
  private final Deque<Session> spareSessions = new ArrayDeque<>();

  private record Hold(Session session, long since, long sinceNanos) {}

  SchemaWatch(
      Recorder recorder,
      CatalogCache cache,
      OwnConnection own,
      String namePrefix,
      BooleanSupplier callsUnderWay) {
    this.recorder = recorder;
    this.cache = cache;
    this.own = own;
    this.namePrefix = namePrefix;
    this.callsUnderWay = callsUnderWay;
  }

  /**
   * How often a change has mattered. A transaction that has seen this grow used a wrong catalog.
   */
  int changes() {
    return changes;
  }

  Planner planner(Catalog catalog, SessionState session) {
    Planner planner = planners.get(session);
    if (planner == null || !planner.isFor(catalog, session)) {
      if (planners.size() >= MOST_SESSION_STATES) {
        planners.clear();
      }
      planner = new Planner(catalog, session, namePrefix);
      planners.put(session, planner);
    }
    return planner;
  }

  /** Notes that a statement is about to rely on the catalog. */
  void touch() {
    if (!active) {
      used = true;
      active = true;
    }
    if (hold == null && cache.canBeWatched()) {
      synchronized (this) {
        hold = hold == null ? newHold() : hold;
      }
    }
  }

  /** Whether the application should lend a connection, if it has one without a transaction. */
  boolean wantsLender() {
    return !own.isAvailable() && (cache.isDue() || isTimeToLook());
  }

  /** Reads the catalog now, if that is due and the tracer has its own connection. */
  void catchUp() {
    if (cache.isDue() && own.isAvailable()) {
      look(null, false);
    }
  }

  /** Called a few times a second. */
  void tick() {
    if (own.isAvailable()) {
      if (isTimeToLook()) {
        look(null, true);
      }
    } else {
      Hold held = hold;
      if (held != null
          && System.nanoTime() - held.sinceNanos() > LONGEST_WAIT_FOR_A_LENDER_NANOS
          && looking.tryLock()) {
        try {
          active = false;
          replaceHold(null, false);
        } finally {
          looking.unlock();
        }
      }
    }
  }

  /**
   * Confirms what is still held back, since no more may come.
   *
   * @param lent a connection without a transaction, or null
   */
  void settle(@Nullable Connection lent) {
    if (hold != null && (own.isAvailable() || lent != null)) {
      look(own.isAvailable() ? null : lent, true);
    }
  }

  /** Confirms what it can, and lets go of the trace. The watch can be used again. */
  void finish() {
    settle(null);
    looking.lock();
    try {
      active = false;
      replaceHold(null, false);
    } finally {
      looking.unlock();
    }
  }

  /** Closes the tracer's connection if it has not been used for so long. */
  void closeConnectionAfter(long idleNanos) {
    looking.lock();
    try {
      if (System.nanoTime() - lookedAtNanos >= idleNanos) {
        own.close();
      }
    } finally {
      looking.unlock();
    }
  }

  /** Gives up the tracer's connection, for the application to have. Says whether there was one. */
  boolean yieldConnection() {
    looking.lock();
    try {
      return own.giveUp();
    } finally {
      looking.unlock();
    }
  }

  private boolean isTimeToLook() {
    return hold != null && System.nanoTime() - lookedAtNanos > intervalNanos;
  }

  /** Looks at the catalog through a connection of the application's that has no transaction. */
  void lookThrough(Connection lent, Consumer<Exception> onFailure) {
    look(lent, true, onFailure);
  }

  private void look(@Nullable Connection lent, boolean anyway) {
    look(lent, anyway, unused -> {});
  }

  /**
   * Looks at the catalog. It never throws.
   *
   * @param lent a connection without a transaction, or null for the tracer's own
   * @param anyway even if nothing is known to be lacking
   */
  private void look(@Nullable Connection lent, boolean anyway, Consumer<Exception> onFailure) {
    looking.lock();
    Hold next = null;
    boolean busy = false;
    try {
      if (!anyway && !cache.isDue()) {
        return; // another thread was first
      }
      next = cache.canBeWatched() ? newHold() : null;
      active = false;
      busy = callsUnderWay.getAsBoolean();
      boolean routine = !cache.isDue();
      Connection connection = lent != null ? lent : own.get();
      long began = System.nanoTime();
      Catalog before = cache.catalog();
      List<String> changed = cache.refresh(connection);
      if (routine && before.equals(cache.catalog())) {
        long interval = INTERVALS_PER_LOOK * (System.nanoTime() - began);
        intervalNanos =
            Math.max(
                LEAST_INTERVAL_NANOS,
                Math.min(Math.min(interval, 2 * intervalNanos), GREATEST_INTERVAL_NANOS));
      }
      if (!changed.isEmpty() && next != null && used) {
        recordChange(Objects.requireNonNullElse(hold, next), changed);
      }
    } catch (SQLException | RuntimeException e) {
      own.close();
      onFailure.accept(e);
      recorder.unfollowed("(reading the catalog)", e.getClass().getSimpleName());
    } finally {
      lookedAtNanos = System.nanoTime();
      if (next != null) {
        replaceHold(next, busy);
      }
      looking.unlock();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // only a thread that is looking writes it
  private void recordChange(Hold from, List<String> tables) {
    changes++;
    Session session = from.session();
    String transaction = session.name() + "." + changes;
    long finish = session.now();
    recorder.unfollowed("(a change of the schema)", Unfollowed.SCHEMA_CHANGE.reason());
    session.record(
        Operation.builder(
                session.name(),
                transaction,
                transaction + ".0",
                OperationType.DDL,
                from.since(),
                finish)
            .level(IsolationLevel.READ_COMMITTED)
            .sql("(a change of the schema)")
            .unfollowed(true)
            .reason(Unfollowed.SCHEMA_CHANGE.code())
            .unknownTables(
                tables.equals(Reach.ALL_TABLES)
                    ? tables
                    : tables.stream().map(name -> namePrefix + name).toList())
            .build());
    long end = session.begin();
    session.record(
        Operation.builder(
                session.name(),
                transaction,
                transaction + ".1",
                OperationType.COMMIT,
                end,
                session.now())
            .build());
  }

  private synchronized Hold newHold() {
    Session session = spareSessions.isEmpty() ? recorder.session() : spareSessions.remove();
    return new Hold(session, session.begin(), System.nanoTime());
  }

  /**
   * Ends the hold. The next one takes over if anything has run since it began, or was running then.
   */
  private synchronized void replaceHold(@Nullable Hold next, boolean busy) {
    Hold ended = hold;
    // Cleared before "active" is read: touch() sets that first, so one of the two sees the other.
    hold = null;
    if (next != null && (busy || active)) {
      hold = next;
    } else if (next != null) {
      release(next);
    }
    if (ended != null) {
      release(ended);
    }
  }

  private void release(Hold ended) {
    ended.session().release();
    spareSessions.add(ended.session());
  }
}
