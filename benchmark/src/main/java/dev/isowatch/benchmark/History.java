package dev.isowatch.benchmark;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * Generates the trace of a {@link Shape}, the same each time. No transaction both reads and writes,
 * so snapshot isolation makes it serializable.
 */
final class History {
  /** A transaction as the store knows it. A reader commits at its snapshot. */
  record Commit(
      String name, int session, long snapshot, long time, boolean writes, List<Row> rows) {}

  private static final String TABLE = "table0";
  private static final Columns COLUMNS = Columns.of(List.of("v"));
  private static final int LEAST_TRIP = 20_000;
  private static final int MOST_TRIP = 120_000;

  private final Shape shape;
  private final Consumer<Operation> out;
  private final Consumer<Commit> commits;
  private final SnapshotStore store;
  private final SplittableRandom random = new SplittableRandom(1);
  private final PriorityQueue<Operation> unsent =
      new PriorityQueue<>(Comparator.comparingLong(Operation::start));

  /** When the current operation takes effect. */
  private long now = 1_000_000_000;

  private long nextValue;
  private int begun;

  private History(Shape shape, Consumer<Operation> out, Consumer<Commit> commits) {
    this.shape = shape;
    this.out = out;
    this.commits = commits;
    this.store = new SnapshotStore(shape.rows());
    this.nextValue = shape.rows();
  }

  /** Gives the operations in the order of their starts. */
  static void generate(Shape shape, Consumer<Operation> out) {
    generate(shape, out, commit -> {});
  }

  static void generate(Shape shape, Consumer<Operation> out, Consumer<Commit> commits) {
    new History(shape, out, commits).run();
  }

  static List<Operation> list(Shape shape) {
    List<Operation> operations = new ArrayList<>();
    generate(shape, operations::add);
    return operations;
  }

  /** Session 0 loads the rows, each with its key for a value. */
  static String thread(int session) {
    return "0-0-" + session;
  }

  static Row row(int key, long value) {
    return Row.of(TABLE, Integer.toString(key), COLUMNS, new String[] {Long.toString(value)});
  }

  private void run() {
    load();
    List<Client> lingering = lingering();
    PriorityQueue<Client> clients =
        new PriorityQueue<>(Comparator.comparingLong(client -> client.effect));
    for (int session = 1; session <= shape.threads(); session++) {
      clients.add(new Client(session));
    }
    while (!clients.isEmpty()) {
      Client client = clients.remove();
      now = client.effect;
      sendUpTo(now - MOST_TRIP);
      if (client.step()) {
        clients.add(client);
      }
      if (shape.twist() == Shape.Twist.LONG_TRANSACTION
          && lingering.get(0).effect < now - MOST_TRIP / 2) {
        Client reader = lingering.get(0);
        int key = random.nextInt(shape.rows());
        reader.resume();
        reader.send(reader.next(OperationType.SELECT).reads(List.of(row(key, key))));
      }
    }
    for (Client client : lingering) {
      client.resume();
      client.end(OperationType.COMMIT);
    }
    sendUpTo(Long.MAX_VALUE);
  }

  private void load() {
    Client loader = new Client(0);
    for (int key = 0; key < shape.rows(); ) {
      loader.begin(true);
      for (int end = Math.min(key + 8, shape.rows()); key < end; key++) {
        loader.write(OperationType.INSERT, key, key);
      }
      loader.end(OperationType.COMMIT);
    }
    now = loader.effect;
  }

  /** Opens the transactions that outlast all others. */
  private List<Client> lingering() {
    int count =
        switch (shape.twist()) {
          case OPEN_PREDICATES -> shape.transactions() / 20;
          case LONG_TRANSACTION -> 1;
          default -> 0;
        };
    List<Client> clients = new ArrayList<>();
    for (int i = 1; i <= count; i++) {
      Client client = new Client(shape.threads() + i);
      client.begin(false);
      client.send(
          shape.twist() == Shape.Twist.OPEN_PREDICATES
              ? client
                  .next(OperationType.SELECT)
                  .predicate(new Predicate(TABLE, "v >= " + -2 * i + " AND v < " + (1 - 2 * i)))
              : client.next(OperationType.SELECT).reads(List.of(row(0, 0))));
      clients.add(client);
    }
    now += 10L * MOST_TRIP;
    return clients;
  }

  private void sendUpTo(long time) {
    while (!unsent.isEmpty() && unsent.element().start() < time) {
      out.accept(unsent.remove());
    }
  }

  /** A connection. Its next operation has started, and takes effect at {@link #effect}. */
  private final class Client {
    final int session;
    final String thread;
    long start;
    long effect;
    long finish = now;
    int transactions;
    String name = "";
    int index;
    long snapshot;
    boolean writes;
    boolean stale;
    boolean open;
    List<Row> rows = new ArrayList<>();
    final List<Integer> keys = new ArrayList<>();

    Client(int session) {
      this.session = session;
      this.thread = thread(session);
      resume();
    }

    /** Draws the times of the next operation. */
    void resume() {
      start = Math.max(finish, now) + random.nextInt(5000, 30_000);
      effect = start + random.nextInt(LEAST_TRIP, MOST_TRIP);
      finish = effect + random.nextInt(LEAST_TRIP, MOST_TRIP);
    }

    /** Runs one operation, unless the history is complete. */
    boolean step() {
      if (!open) {
        if (begun == shape.transactions()) {
          return false;
        }
        stale = ++begun % 10 == 0 && shape.twist() == Shape.Twist.STALE_READS;
        begin(random.nextBoolean() && !stale);
      } else if (rows.size() == shape.length()) {
        end(OperationType.COMMIT);
      } else {
        access(freshKey());
      }
      return true;
    }

    private int freshKey() {
      int key =
          keys.isEmpty() && shape.twist() == Shape.Twist.HOT_ROW ? 0 : random.nextInt(shape.rows());
      return keys.contains(key) ? freshKey() : key;
    }

    private void access(int key) {
      snapshot = keys.isEmpty() ? store.tick() : snapshot; // As in PostgreSQL, not at the start.

      if (!writes) {
        Row seen = row(key, stale && keys.isEmpty() ? key : store.read(key, snapshot));
        keys.add(key);
        rows.add(seen);
        send(next(OperationType.SELECT).reads(List.of(seen)));
      } else if (store.lock(key, snapshot)) {
        write(OperationType.UPDATE, key, nextValue++);
      } else {
        end(OperationType.ROLLBACK);
      }
    }

    void begin(boolean writer) {
      name = thread + "," + transactions++;
      index = 0;
      writes = writer;
      open = true;
      snapshot = store.tick();
      rows = new ArrayList<>();
      keys.clear();
      send(next(OperationType.START).level(IsolationLevel.SERIALIZABLE));
    }

    void write(OperationType type, int key, long value) {
      Row written = row(key, value);
      keys.add(key);
      rows.add(written);
      send(next(type).writes(List.of(written)));
    }

    void end(OperationType type) {
      long time = writes ? store.tick() : snapshot;
      for (int i = 0; writes && i < keys.size(); i++) {
        store.unlock(keys.get(i));
        if (type == OperationType.COMMIT) {
          store.install(keys.get(i), Long.parseLong(rows.get(i).value(0)), time);
        }
      }
      if (type == OperationType.COMMIT) {
        commits.accept(new Commit(name, session, snapshot, time, writes, rows));
      }
      open = false;
      send(next(type));
    }

    Operation.Builder next(OperationType type) {
      return Operation.builder(thread, name, name + "," + index++, type, start, finish);
    }

    void send(Operation.Builder operation) {
      unsent.add(operation.build());
      resume();
    }
  }
}
