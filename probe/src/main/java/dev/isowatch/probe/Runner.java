package dev.isowatch.probe;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sends one schedule's moves to their connections, and notes what becomes of each.
 *
 * <p>After each move it lets the database settle: every connection is then idle or waits for a
 * lock. With a lock view, the executed order therefore does not depend on the machine's speed.
 */
final class Runner {
  private static final long LONGEST_POLL_MICROS = 20_000;

  /** A move that has been sent. Only the runner's thread changes it. */
  private static final class Flight {
    final int index;
    final int sent;
    final Move move;
    final Lane lane;
    final long sentNanos = System.nanoTime();

    /** Since when nothing has happened that could have freed it. */
    long quietSince = sentNanos;

    boolean waited;

    /** Another statement was under way with it, as there is in a deadlock. */
    boolean accompanied;

    Flight(int index, int sent, Move move, Lane lane) {
      this.index = index;
      this.sent = sent;
      this.move = move;
      this.lane = lane;
    }
  }

  private record Landing(Flight flight, Fate fate, String result, long nanos) {
    /** An end frees locks first. A failure may be its consequence, and frees locks in turn. */
    int rank() {
      return flight.move.kind() == Move.Kind.END && !flight.waited ? 0 : fate == Fate.DONE ? 2 : 1;
    }
  }

  private final List<Move> moves;
  private final Map<Integer, Lane> lanes;
  private final Pace pace;
  private final Timing timing;
  private final Dialect dialect;
  private final @Nullable LockView view;
  private final List<Integer> unsent = new ArrayList<>();
  private final Map<Integer, Flight> busy = new LinkedHashMap<>();
  private final Set<Integer> failed = new HashSet<>();
  private final BlockingQueue<Landing> landings = new LinkedBlockingQueue<>();
  private final List<Landing> landed = new ArrayList<>();
  private final List<Event> events = new ArrayList<>();
  private int sent;

  Runner(
      List<Move> moves,
      Map<Integer, Lane> lanes,
      Pace pace,
      Timing timing,
      Dialect dialect,
      @Nullable LockView view) {
    this.moves = moves;
    this.lanes = lanes;
    this.pace = pace;
    this.timing = timing;
    this.dialect = dialect;
    this.view = view;
    IntStream.range(0, moves.size()).forEach(unsent::add);
  }

  /** Returns the events in the order in which they took effect. A move may still be waiting. */
  List<Event> run() {
    while (!unsent.isEmpty() || !busy.isEmpty()) {
      int next = nextToSend();
      if (next >= 0) {
        Move move = send(unsent.remove(next));
        if ((pace != Pace.ASYNC || move.kind() == Move.Kind.BINDING) && !settle()) {
          return giveUp(Fate.TIMEOUT);
        }
        if (pace == Pace.SYNC && !(busy.isEmpty() && failed.isEmpty())) {
          return giveUp(Fate.BLOCKED);
        }
      } else {
        Fate stuck = awaitAny();
        if (stuck != null) {
          return giveUp(stuck);
        }
      }
    }
    return events;
  }

  private int nextToSend() {
    int among = pace == Pace.STEPWISE ? unsent.size() : Math.min(1, unsent.size());
    for (int i = 0; i < among; i++) {
      if (!busy.containsKey(moves.get(unsent.get(i)).transaction())) {
        return i;
      }
    }
    return -1;
  }

  private Move send(int index) {
    Move move = moves.get(index);
    int transaction = move.transaction();
    if (failed.contains(transaction)) {
      events.add(new Event(index, sent++, transaction, "", Fate.SKIPPED, false, ""));
      if (move.kind() == Move.Kind.END) {
        failed.remove(transaction);
      }
      return move;
    }
    Flight flight = new Flight(index, sent++, move, requireNonNull(lanes.get(transaction)));
    for (Flight other : busy.values()) {
      flight.accompanied = true;
      other.accompanied |= move.kind() != Move.Kind.END;
    }
    busy.put(transaction, flight);
    var unused = flight.lane.worker.submit(() -> landings.add(fly(flight)));
    return move;
  }

  /**
   * Runs on the connection's thread. A failure ends the transaction, whatever the server would
   * allow.
   */
  private Landing fly(Flight flight) {
    flight.lane.beginMove();
    try {
      return new Landing(
          flight, Fate.DONE, flight.move.action().run(flight.lane), System.nanoTime());
    } catch (SQLException | RuntimeException e) {
      long nanos = System.nanoTime();
      String message = String.valueOf(e.getMessage());
      try {
        flight.lane.abandon();
      } catch (SQLException broken) {
        message += "; and the rollback failed: " + broken.getMessage();
      }
      return new Landing(
          flight,
          e instanceof SQLException sql ? Fate.of(sql, dialect) : Fate.ERROR,
          message,
          nanos);
    }
  }

  /** Waits until all that are busy wait for locks. Returns false if that takes too long. */
  private boolean settle() {
    long deadline = System.nanoTime() + timing.timeout().toNanos();
    boolean settled = busy.isEmpty();
    for (long micros = 2000;
        !settled && System.nanoTime() - deadline < 0;
        micros = Math.min(2 * micros, LONGEST_POLL_MICROS)) {
      settled = receive(micros) ? busy.isEmpty() : allWait() && landings.isEmpty();
    }
    if (settled) {
      busy.values().forEach(flight -> flight.waited = true);
    }
    landed.sort(Comparator.comparingInt(Landing::rank).thenComparingLong(Landing::nanos));
    landed.forEach(this::note);
    landed.clear();
    return settled;
  }

  private boolean allWait() {
    if (view != null) {
      return view.allWait(
          busy.values().stream().map(flight -> flight.lane.worker.session()).toList());
    }
    long now = System.nanoTime();
    return busy.values().stream()
        .allMatch(flight -> now - flight.quietSince > timing.blocked().toNanos());
  }

  /**
   * With nothing to send, waits for a move to finish. Returns null, or what the busy ones are stuck
   * in.
   */
  private @Nullable Fate awaitAny() {
    int before = busy.size();
    if (!settle()) {
      return Fate.TIMEOUT;
    }
    if (busy.size() < before) {
      return null;
    }
    if (before == 1 && view != null) {
      return Fate.BLOCKED; // One that waits alone is in no deadlock for the server to break.
    }
    return receive(timing.timeout().toNanos() / 1000) && settle() ? null : Fate.TIMEOUT;
  }

  private boolean receive(long micros) {
    Landing landing;
    try {
      landing = landings.poll(micros, TimeUnit.MICROSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ProbeException("interrupted", e);
    }
    if (landing == null) {
      return false;
    }
    busy.remove(landing.flight().move.transaction());
    landed.add(landing);
    if (landing.flight().move.kind() == Move.Kind.END || landing.fate() != Fate.DONE) {
      busy.values().forEach(flight -> flight.quietSince = System.nanoTime());
    }
    return true;
  }

  private void note(Landing landing) {
    Flight flight = landing.flight();
    Fate fate = landing.fate();
    // H2 calls a lost race for a row a deadlock, and SQLite a refusal to wait a timeout.
    boolean atOnce =
        !flight.waited && landing.nanos() - flight.sentNanos < timing.blocked().toNanos();
    if ((fate == Fate.DEADLOCK && !flight.accompanied) || (fate == Fate.TIMEOUT && atOnce)) {
      fate = Fate.RULE;
    }
    if (fate != Fate.DONE && (flight.move.kind() != Move.Kind.END || pace == Pace.SYNC)) {
      failed.add(flight.move.transaction());
    }
    add(flight, fate, landing.result());
  }

  private List<Event> giveUp(Fate fate) {
    for (Flight flight : busy.values()) {
      add(
          flight,
          fate,
          fate == Fate.TIMEOUT ? "no answer in " + timing.timeout().toSeconds() + " s" : "");
      if (fate == Fate.TIMEOUT) {
        flight.lane.cancel();
      }
    }
    return events;
  }

  private void add(Flight flight, Fate fate, String result) {
    events.add(
        new Event(
            flight.index,
            flight.sent,
            flight.move.transaction(),
            flight.lane.sql(),
            fate,
            flight.waited,
            result));
  }
}
