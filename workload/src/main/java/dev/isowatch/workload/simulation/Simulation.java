package dev.isowatch.workload.simulation;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.workload.simulation.database.Database;
import dev.isowatch.workload.simulation.database.Schema;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * Runs clients against a simulated database, in simulated time, and records what they see. The same
 * scenario and seed always give the same trace.
 *
 * <p>The database runs real mechanisms and knows nothing of the verifier, so that the two can test
 * each other.
 */
public final class Simulation {
  private static final int MEAN_TRANSACTIONS_BETWEEN_CRASHES = 200;

  final Scenario scenario;
  final SplittableRandom random;
  final Timeline timeline;
  final Recording recording;
  final Programs programs;
  final Database database;
  private final Map<String, Integer> crashes;
  private final Map<String, Integer> unfinished = new HashMap<>();
  private long begun;
  private long connections;

  private Simulation(Scenario scenario, long seed, Consumer<Operation> out) {
    this.scenario = scenario;
    random = new SplittableRandom(seed);
    timeline = new Timeline(scenario, random);
    recording = new Recording(out);
    Schema schema = new Schema(scenario, random);
    programs = new Programs(scenario, schema, random);
    database = new Database(scenario, schema, random);
    crashes = crashes(scenario, seed);
  }

  /** Hands the trace to {@code out} as it goes, in the order of the operations' starts. */
  public static Outcome run(Scenario scenario, long seed, Consumer<Operation> out) {
    return new Simulation(scenario, seed, out).run();
  }

  /**
   * Says beforehand which transactions may have no end: the client of each dies after the operation
   * with this index, counted from 0, unless the transaction has ended by then.
   */
  public static Map<String, Integer> crashes(Scenario scenario, long seed) {
    Map<String, Integer> plan = new HashMap<>();
    if (scenario.has(Feature.CRASHES)) {
      SplittableRandom random = new SplittableRandom(seed).split();
      long gap = Math.min(2 * MEAN_TRANSACTIONS_BETWEEN_CRASHES, 2 * scenario.transactions());
      for (long n = 1 + random.nextLong(gap);
          n <= scenario.transactions();
          n += 1 + random.nextLong(gap)) {
        plan.put("T" + n, 1 + random.nextInt(scenario.statements()));
      }
    }
    return plan;
  }

  private Outcome run() {
    List<Row> first = database.load();
    if (!scenario.has(Feature.OLD_ROWS)) {
      recording.complete(
          recording.reserve(),
          Operation.builder("loader", "T0", "T0,0", OperationType.INSERT, 0, 1)
              .writes(first)
              .level(scenario.protocol().level())
              .build(),
          Operation.builder("loader", "T0", "T0,1", OperationType.COMMIT, 0, 1).build());
    }
    for (int i = 0; i < scenario.clients(); i++) {
      reconnect(0);
    }
    timeline.run();
    if (database.busy()) {
      throw new IllegalStateException("the simulated database is stuck");
    }
    return new Outcome(
        recording.count(),
        database.committed(),
        database.aborted(),
        database.waits(),
        database.injections(),
        Collections.unmodifiableMap(unfinished));
  }

  /** Begins a client's next transaction, if any is left, some time after {@code delay}. */
  void next(String connection, long delay) {
    if (begun < scenario.transactions()) {
      String name = "T" + ++begun;
      Session session = new Session(this, connection, name, crashes.getOrDefault(name, -1));
      timeline.after(delay + timeline.pause(), session);
    }
  }

  void reconnect(long delay) {
    next("c" + ++connections, delay);
  }

  void crashed(String transaction, int lastIndex) {
    unfinished.put(transaction, lastIndex);
  }
}
