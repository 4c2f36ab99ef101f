package dev.isowatch.workload.simulation;

import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.PriorityQueue;
import java.util.SplittableRandom;

/** Simulated time: the queue of events, the random delays, and the clients' clock. */
final class Timeline {
  private static final int USUAL_DELAY = 10;
  private static final int LONG_DELAY = 400;
  private static final int COARSE_TICK = 16;

  private record Event(long time, long number, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return time != other.time
          ? Long.compare(time, other.time)
          : Long.compare(number, other.number);
    }
  }

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private final SplittableRandom random;
  private final boolean wide;
  private final int tick;
  private long now;
  private long scheduled;

  Timeline(Scenario scenario, SplittableRandom random) {
    this.random = random;
    wide = scenario.has(Feature.WIDE_INTERVALS);
    tick = scenario.has(Feature.COARSE_CLOCK) ? COARSE_TICK : 1;
    now = 2L * tick; // The stamps 0 and 1 are the loader's.
  }

  void after(long delay, Runnable action) {
    events.add(new Event(now + delay, scheduled++, action));
  }

  /** Runs events until none is left. */
  void run() {
    for (Event event = events.poll(); event != null; event = events.poll()) {
      now = event.time;
      event.action.run();
    }
  }

  /** What a client's clock will show after {@code delay}. */
  long stamp(long delay) {
    return (now + delay) / tick;
  }

  /** The time that a request or a reply takes. */
  int travel() {
    return wide && random.nextInt(16) == 0 ? absence() : pause();
  }

  /** The time that a client thinks, or the database works. */
  int pause() {
    return 1 + random.nextInt(USUAL_DELAY);
  }

  /** The time of a hiccup, such as a dead connection going unnoticed. */
  int absence() {
    return 1 + random.nextInt(LONG_DELAY);
  }
}
