package dev.isowatch.workload.simulation;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.workload.simulation.database.Database;
import dev.isowatch.workload.simulation.database.Result;
import dev.isowatch.workload.simulation.database.Statement;
import dev.isowatch.workload.simulation.database.Transaction;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * One transaction from its client's side: it chooses each call, times it, and records the reply. It
 * has at most one event on the timeline, and none while it waits for another transaction.
 */
final class Session implements Runnable {
  private static final List<String> SAVEPOINTS = List.of("s1", "s2", "s3");

  private enum Phase {
    /** The client is about to make a call. */
    SEND,
    /** The database is at work on it. */
    SERVE,
    /** The client is gone, and the database ends the transaction as {@code type} says. */
    ORPHANED
  }

  private final Simulation world;
  private final Scenario scenario;
  private final SplittableRandom random;
  private final Timeline timeline;
  private final Database database;
  private final String connection;
  private final String name;
  private final int crashAfter;
  private final boolean autocommit;
  private final Transaction transaction;
  private final List<Transaction.Mark> savepoints = new ArrayList<>();
  private int statementsLeft;
  private boolean toldAborted;

  // The call under way.
  private Phase phase = Phase.SEND;
  private OperationType type = OperationType.START;
  private int index = -1;
  private long start;
  private Recording.@Nullable Slot slot;
  private @Nullable Statement statement;
  private boolean committing;

  Session(Simulation world, String connection, String name, int crashAfter) {
    this.world = world;
    this.connection = connection;
    this.name = name;
    this.crashAfter = crashAfter;
    scenario = world.scenario;
    random = world.random;
    timeline = world.timeline;
    database = world.database;
    autocommit = crashAfter < 0 && sometimes(Feature.AUTOCOMMIT, 4);
    statementsLeft = autocommit ? 1 : 1 + random.nextInt(scenario.statements());
    transaction = new Transaction(() -> timeline.after(timeline.pause(), this));
  }

  @Override
  public void run() {
    switch (phase) {
      case SEND -> send();
      case SERVE -> serve();
      case ORPHANED -> resumeIf(end());
    }
  }

  private void send() {
    index++;
    start = timeline.stamp(0);
    slot = world.recording.reserve();
    statement = null;
    type = choose();
    if (type == OperationType.COMMIT && sometimes(Feature.LOST_REPLIES, 50)) {
      int wait = timeline.travel();
      record(operation(type, index, wait).outcomeUnknown(true), null);
      orphan(random.nextInt(3) != 0, 0);
      world.reconnect(wait);
    } else {
      phase = Phase.SERVE;
      timeline.after(timeline.travel(), this);
    }
  }

  private OperationType choose() {
    if (index == 0 && !autocommit) {
      return OperationType.START;
    }
    if (toldAborted) {
      return OperationType.ROLLBACK;
    }
    if (!savepoints.isEmpty() && type.isStatement() && random.nextBoolean()) {
      return random.nextInt(4) == 0
          ? OperationType.RELEASE_SAVEPOINT
          : OperationType.ROLLBACK_TO_SAVEPOINT;
    }
    if (statementsLeft == 0) {
      return random.nextInt(20) == 0 ? OperationType.ROLLBACK : OperationType.COMMIT;
    }
    if (!autocommit && savepoints.size() < SAVEPOINTS.size() && sometimes(Feature.SAVEPOINTS, 10)) {
      return OperationType.SAVEPOINT;
    }
    statementsLeft--;
    statement = world.programs.next();
    return statement.kind.type;
  }

  private void serve() {
    if (index == 0 && transaction.timestamp == 0) {
      database.begin(transaction);
    }
    if (statement != null) {
      serveStatement(statement);
    } else if (type.isEnd()) {
      Result result = end();
      if (!resumeIf(result)) {
        int delay = timeline.travel();
        record(operation(type, index, delay).error(result.error), null);
        world.next(connection, delay);
      }
    } else {
      int delay = timeline.travel();
      Operation.Builder reply = operation(type, index, delay);
      goOn(type == OperationType.START ? reply : serveSavepoint(reply), delay);
    }
  }

  private void serveStatement(Statement running) {
    Result result = committing ? Result.DONE : database.execute(transaction, running);
    if (autocommit && result == Result.DONE) {
      committing = true;
      result = database.commit(transaction);
    }
    if (resumeIf(result)) {
      return;
    }
    int delay = timeline.travel();
    Operation.Builder reply = operation(type, index, delay).lock(running.lock).error(result.error);
    if (result == Result.DONE) {
      Predicate predicate = database.predicate(running);
      // This draws no random number, so the run is the same with and without it.
      if (predicate != null && scenario.has(Feature.AGGREGATES) && index % 3 == 2) {
        reply.predicate(totalled(predicate, running.reads));
      } else {
        reply.reads(running.reads).writes(running.writes).predicate(predicate);
      }
    }
    if (autocommit) {
      database.rollBack(transaction);
      OperationType end = result == Result.DONE ? OperationType.COMMIT : OperationType.ROLLBACK;
      record(reply, operation(end, index + 1, delay).build());
      world.next(connection, delay);
    } else {
      toldAborted = result == Result.ABORTED;
      goOn(reply, delay);
    }
  }

  /**
   * The predicate of a query that gives the number of these rows, and the sum of their {@code v} if
   * it has read that.
   */
  private static Predicate totalled(Predicate predicate, List<Row> rows) {
    boolean sums =
        !rows.isEmpty() && rows.stream().allMatch(row -> row.columns().names().contains("v"));
    BigDecimal sum =
        !sums
            ? null
            : rows.stream()
                .map(
                    row ->
                        new BigDecimal(
                            Objects.requireNonNull(row.value(row.columns().names().indexOf("v")))))
                .reduce(BigDecimal.ZERO, BigDecimal::add);
    return new Predicate(
        predicate.table(),
        predicate.where(),
        new Predicate.Unlisted(rows.size(), rows.size(), sums ? List.of("v") : List.of(), sum));
  }

  private Operation.Builder serveSavepoint(Operation.Builder reply) {
    int level =
        type == OperationType.SAVEPOINT ? savepoints.size() : random.nextInt(savepoints.size());
    reply.savepoint(SAVEPOINTS.get(level));
    if (transaction.ended) {
      toldAborted = true;
      reply.error(Result.ABORTED.error);
    } else if (type == OperationType.SAVEPOINT) {
      savepoints.add(transaction.mark());
    } else if (type == OperationType.RELEASE_SAVEPOINT) {
      savepoints.subList(level, savepoints.size()).clear();
    } else {
      database.rollBackTo(transaction, savepoints.get(level));
      savepoints.subList(level + 1, savepoints.size()).clear();
    }
    return reply;
  }

  private Result end() {
    if (type == OperationType.COMMIT) {
      return database.commit(transaction);
    }
    database.rollBack(transaction);
    return Result.DONE;
  }

  /** Whether the call is still under way. If so, this session will run again. */
  private boolean resumeIf(Result result) {
    if (result == Result.PAUSED) {
      timeline.after(timeline.pause(), this);
    }
    return result == Result.PAUSED || result == Result.WAITING;
  }

  /** Records a reply that arrives after {@code delay} and does not end the transaction. */
  private void goOn(Operation.Builder reply, int delay) {
    record(reply, null);
    if (index == crashAfter) {
      world.crashed(name, index);
      orphan(random.nextInt(3) == 0, delay);
      world.reconnect(delay);
    } else {
      phase = Phase.SEND;
      timeline.after(delay + timeline.pause(), this);
    }
  }

  private void orphan(boolean commits, int delay) {
    phase = Phase.ORPHANED;
    type = commits ? OperationType.COMMIT : OperationType.ROLLBACK;
    timeline.after(delay + (random.nextBoolean() ? timeline.pause() : timeline.absence()), this);
  }

  private Operation.Builder operation(OperationType what, int number, int delay) {
    return Operation.builder(
            connection, name, name + "," + number, what, start, timeline.stamp(delay))
        .level(number == 0 ? scenario.protocol().level() : null);
  }

  private void record(Operation.Builder reply, @Nullable Operation end) {
    world.recording.complete(Objects.requireNonNull(slot), reply.build(), end);
  }

  private boolean sometimes(Feature feature, int oneIn) {
    return scenario.has(feature) && random.nextInt(oneIn) == 0;
  }
}
