package dev.isowatch.tracer;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One connection's operations. Callers serialise their calls, which may come from different
 * threads. Nothing here throws because of a sink or the clock.
 *
 * <p>Each call to the database is {@link #begin}, the call, {@link #now}, {@link #record} and
 * {@link #release}.
 */
@API(status = API.Status.STABLE)
public final class Session implements AutoCloseable {
  /** A finish that the recorder fills in once the oracle is back. */
  public static final long LATER = Long.MAX_VALUE;

  static final long NOT_HELD = Long.MAX_VALUE;

  private final Pump pump;
  private final String name;
  private volatile long held = NOT_HELD;
  private long transactions;
  private long begun;

  // Guarded by this, as the pump shares them.
  private final ArrayDeque<Entry> buffer = new ArrayDeque<>();
  private final Map<String, Operation> open = new HashMap<>();
  private @Nullable Loss loss;
  private long lastStart;
  private int losses;
  private boolean closed;

  /** A run of dropped operations. It takes the same room however long it is. */
  private static final class Loss {
    final List<String> transactions = new ArrayList<>();
    long finish;
    boolean outcomeUnknown;
  }

  Session(Pump pump, String name) {
    this.pump = pump;
    this.name = name;
  }

  /** Short, and unique across processes. */
  public String name() {
    return name;
  }

  /**
   * Takes a start timestamp, and holds the client's watermark at it until {@link #release}. A
   * second call before that keeps the earlier hold.
   */
  public long begin() {
    if (held != NOT_HELD || pump.closed()) {
      return start();
    }
    pump.awaitRoom();
    // The hold comes first. A round that misses it took its own time before this one's.
    held = pump.clock.floor();
    long start = start();
    held = start;
    return start;
  }

  private long start() {
    long now = pump.start(begun);
    begun = now == LATER ? pump.clock.floor() : now;
    return begun;
  }

  /** Takes a finish timestamp, which is {@link #LATER} while the oracle is away. */
  public long now() {
    return pump.now();
  }

  /**
   * The application's line that is calling, for {@link Operation.Builder#site}. It is null if the
   * settings turn sites off, or no frame on this thread's stack is the application's.
   */
  public @Nullable String callSite() {
    return pump.sites.find();
  }

  /** Records an operation. They come in program order, and none starts before the hold. */
  public void record(Operation operation) {
    Entry entry = Entry.of(operation);
    synchronized (this) {
      if (!closed && !pump.closed()) {
        add(entry);
      }
    }
  }

  private void add(Entry entry) {
    Operation operation = entry.operation();
    endLoss();
    lastStart = operation.start();
    if (loss == null && pump.reserve(entry.bytes())) {
      buffer.add(entry);
      pump.counts.operations.increment();
    } else {
      drop(operation);
    }
    if (operation.type().isEnd()) {
      open.remove(operation.transaction());
    } else if (operation.type() != OperationType.NOTE) {
      open.put(operation.transaction(), operation);
    }
  }

  private void drop(Operation operation) {
    Loss current = loss;
    if (current == null) {
      current = new Loss();
      loss = current;
      String whole = name + " loss " + ++losses;
      buffer.add(Entry.lost(standIn(whole, OperationType.START, lastStart).build()));
      current.transactions.addAll(open.keySet());
      current.transactions.add(whole);
    }
    current.finish = Math.max(current.finish, operation.finish());
    current.outcomeUnknown |= operation.outcomeUnknown();
    pump.counts.operations.increment();
    pump.counts.droppedBySessions.increment();
  }

  /** Recording resumes between transactions, and with room to spare. */
  private void endLoss() {
    Loss ended = loss;
    if (ended != null && open.isEmpty() && (closed || pump.hasRoomToSpare())) {
      loss = null;
      for (String transaction : ended.transactions) {
        Operation.Builder end = standIn(transaction, OperationType.COMMIT, ended.finish);
        buffer.add(Entry.lost(end.outcomeUnknown(ended.outcomeUnknown).build()));
      }
    }
  }

  private Operation.Builder standIn(String transaction, OperationType type, long finish) {
    return Operation.builder(name, transaction, transaction, type, lastStart, finish);
  }

  /** Lets the watermark move on. */
  public void release() {
    // Once the recorder has closed, a hold shows that an operation may be missing.
    if (!pump.closed()) {
      held = NOT_HELD;
    }
  }

  /** Ends the session. A transaction that is still open gets a commit of unknown outcome. */
  @Override
  public void close() {
    List<Operation> unfinished;
    synchronized (this) {
      unfinished = closed ? List.of() : List.copyOf(open.values());
    }
    if (!unfinished.isEmpty()) {
      long start = begin();
      unfinished.forEach(last -> record(GapMarker.unknownEnd(last, start)));
    }
    release();
    synchronized (this) {
      closed = true;
    }
  }

  String nextTransaction() {
    return name + "/" + ++transactions;
  }

  long held() {
    return held;
  }

  /** Moves out what starts by {@code watermark}. Returns false if no more will ever come. */
  synchronized boolean drain(long watermark, List<Entry> out) {
    endLoss();
    while (!buffer.isEmpty()) {
      long start = buffer.getFirst().operation().start();
      if (start > watermark && start != LATER) {
        return true;
      }
      out.add(buffer.removeFirst());
    }
    return !closed || held != NOT_HELD;
  }
}
