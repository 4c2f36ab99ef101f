package dev.isowatch.probe;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.verifier.Profile;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A database while it is being probed: the probe's tables and connections in it. Methods fail with
 * a {@link ProbeException}. One thread runs schedules; another may {@link #close} it at any time.
 */
public final class Site implements AutoCloseable {
  /** How long the database has, at least, for what waits for no lock. */
  private static final Duration LEAST_PATIENCE = Duration.ofSeconds(30);

  private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(3);

  /** It would log each run's statistics. Held, or Java forgets its level. */
  private static final Logger TRACER_LOG = Logger.getLogger("dev.isowatch.tracer");

  private final Subject subject;
  private final Timing timing;
  private final String prefix = "isowatch_" + UUID.randomUUID().toString().substring(0, 8) + "_";
  private final List<Worker> workers = new ArrayList<>();
  private final Deque<Worker> idle = new ArrayDeque<>();
  private final Set<String> tables = new LinkedHashSet<>();
  private final Worker owner;
  private final @Nullable LockView view;
  private int names;
  private boolean closed;

  public Site(Subject subject, Timing timing) {
    TRACER_LOG.setLevel(Level.WARNING);
    this.subject = subject;
    this.timing = timing;
    try {
      owner = connect();
      view = LockView.open(subject.dialect(), owner, prefix);
    } catch (ProbeException e) {
      workers.forEach(Worker::close);
      throw e;
    }
  }

  public Subject subject() {
    return subject;
  }

  /** Whether waits are seen in the server's lock view, and not guessed from a timeout. */
  public boolean seesLocks() {
    return view != null;
  }

  /** A name that no other table has. */
  public String newName() {
    return prefix + ++names;
  }

  public synchronized Fixture create(List<Fixture.Table> wanted) {
    requireOpen();
    for (Fixture.Table table : wanted) {
      for (String sql : table.setUp()) {
        owner.call(
            "set up the table " + table.name(),
            () -> {
              owner.execute(sql);
              return true;
            });
        tables.add(table.name());
      }
    }
    return new Fixture(wanted);
  }

  public synchronized void drop(Fixture fixture) {
    requireOpen();
    fixture.tables.forEach(table -> drop(table.name(), owner));
  }

  private void drop(String table, Worker by) {
    by.call(
        "drop the table " + table,
        () -> {
          by.execute("DROP TABLE " + table);
          return true;
        });
    tables.remove(table);
  }

  /**
   * Runs a schedule, rolls back what it leaves open, and has the engine judge its trace. The tables
   * are read whole before and after, so that the engine knows every row.
   *
   * @param level for the transactions that set none
   * @param mixed whether any does
   */
  public Execution run(
      Fixture fixture, List<Move> moves, Pace pace, IsolationLevel level, boolean mixed) {
    subject.isolation(level);
    List<StepBatch> trace = new ArrayList<>();
    List<Event> events;
    List<List<String>> finalRows;
    try (Recorder recorder = Recorder.open(Map.of(), ShardRules.hash(1), trace::add)) {
      JdbcTracer tracer = fixture.tracerFor(recorder);
      scan(fixture, tracer, level);
      Map<Integer, Lane> lanes = new TreeMap<>();
      moves.forEach(
          move -> lanes.computeIfAbsent(move.transaction(), unused -> open(tracer, level)));
      events = new Runner(moves, lanes, pace, timing, subject.dialect(), view).run();
      release(lanes.values());
      finalRows = scan(fixture, tracer, level);
    }
    Profile profile = subject.profile();
    boolean fixed = !mixed && (profile == null || profile.levels().contains(level));
    return new Execution(events, finalRows, Judgment.of(trace, profile, fixed ? level : null));
  }

  private List<List<String>> scan(Fixture fixture, JdbcTracer tracer, IsolationLevel level) {
    Lane lane = open(tracer, level);
    List<List<String>> rows =
        lane.worker.call(
            "read the probe's tables",
            () -> {
              List<List<String>> all = new ArrayList<>();
              for (Fixture.Table table : fixture.tables) {
                all.addAll(lane.query("SELECT * FROM " + table.name()));
              }
              lane.commit();
              return all;
            });
    release(List.of(lane));
    return rows;
  }

  private Lane open(JdbcTracer tracer, IsolationLevel level) {
    Worker worker = idle.isEmpty() ? connect() : idle.pop();
    return worker.call("begin a transaction", () -> new Lane(worker, tracer, subject, level));
  }

  /** All at once, since one that still waits gets its lock when another has rolled back. */
  private void release(Collection<Lane> lanes) {
    Map<Worker, Future<Boolean>> closing = new LinkedHashMap<>();
    lanes.forEach(
        lane ->
            closing.put(
                lane.worker,
                lane.worker.submit(
                    () -> {
                      lane.close();
                      return true;
                    })));
    closing.forEach(
        (worker, done) -> {
          worker.await("roll back", done);
          idle.push(worker);
        });
  }

  private synchronized Worker connect() {
    requireOpen();
    Worker worker =
        new Worker(
            timing.timeout().compareTo(LEAST_PATIENCE) > 0 ? timing.timeout() : LEAST_PATIENCE);
    workers.add(worker);
    worker.connect(subject.connector(), subject.dialect(), timing.timeout());
    return worker;
  }

  private void requireOpen() {
    if (closed) {
      throw new ProbeException("stopped");
    }
  }

  /** Ends every transaction and drops the tables, also in the middle of a run. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    workers.forEach(Worker::close);
    long deadline = System.nanoTime() + CLOSE_PATIENCE.toNanos();
    workers.forEach(worker -> worker.abortAt(deadline));
    try {
      if (!tables.isEmpty()) {
        Worker cleaner = connect();
        List.copyOf(tables).forEach(table -> drop(table, cleaner));
      }
    } catch (ProbeException e) {
      throw new ProbeException(
          "these tables are left, for you to drop: "
              + String.join(", ", tables)
              + " ("
              + e.getMessage()
              + ")",
          e);
    } finally {
      closed = true;
      workers.forEach(Worker::close);
    }
  }
}
