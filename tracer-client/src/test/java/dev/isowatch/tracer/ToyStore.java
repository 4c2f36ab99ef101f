package dev.isowatch.tracer;

import dev.isowatch.trace.IsolationLevel;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** An optimistic, serializable store of counters. Its planted bug is not to validate reads. */
public final class ToyStore {
  private static final int KEYS = 12;

  private static final class Conflict extends Exception {}

  private final String table;
  private final boolean buggy;
  private Map<String, Map<String, Long>> rows = Map.of();

  public ToyStore(boolean buggy) {
    this("counters", buggy);
  }

  public ToyStore(String table, boolean buggy) {
    this.table = table;
    this.buggy = buggy;
  }

  private final class Work {
    final Map<String, Map<String, Long>> read = new HashMap<>();
    final Map<String, Map<String, Long>> written = new HashMap<>();
    Map<String, Map<String, Long>> snapshot;

    void begin() {
      synchronized (ToyStore.this) {
        snapshot = rows;
      }
    }

    Map<String, Long> get(String key) {
      read.put(key, snapshot.get(key));
      return snapshot.get(key);
    }

    void commit() throws Conflict {
      synchronized (ToyStore.this) {
        if (!buggy && read.keySet().stream().anyMatch(key -> !same(key))) {
          throw new Conflict();
        }
        Map<String, Map<String, Long>> next = new HashMap<>(rows);
        next.putAll(written);
        rows = next;
      }
    }

    private boolean same(String key) {
      return Objects.equals(rows.get(key), read.get(key));
    }
  }

  /** Runs so many transactions on four sessions, interleaved step by step as the seed decides. */
  public void run(Recorder recorder, long seed, int transactions) {
    run(recorder, seed, transactions, step -> {});
  }

  /** As above, and tells {@code between} how many have ended after each step. */
  public void run(Recorder recorder, long seed, int transactions, IntConsumer between) {
    Random random = new Random(seed);
    Client[] clients =
        IntStream.range(0, 4).mapToObj(i -> new Client(recorder.session())).toArray(Client[]::new);
    for (int ended = 0; ended < transactions; ) {
      ended += clients[random.nextInt(clients.length)].step(random) ? 1 : 0;
      between.accept(ended);
    }
    for (Client client : clients) {
      while (client.steps > 0) {
        client.step(random);
      }
      client.session.close();
    }
  }

  private final class Client {
    final Session session;
    int steps;
    Work work;
    RecordedTransaction transaction;
    String key;
    long seen;

    Client(Session session) {
      this.session = session;
    }

    /** Returns whether a transaction ended. */
    boolean step(Random random) {
      switch (steps++) {
        case 0 -> {
          work = new Work();
          transaction =
              RecordedTransaction.begin(session, IsolationLevel.SERIALIZABLE, work::begin);
        }
        case 1 -> {
          key = "secret-key-" + random.nextInt(KEYS);
          Map<String, Long> row = transaction.read(table, key, () -> work.get(key));
          seen = row == null ? 7_770_000 : row.get("n");
        }
        case 2 -> {
          Map<String, Long> row = Map.of("n", seen + 1 + random.nextInt(1000));
          transaction.write(table, key, row, () -> work.written.put(key, row));
        }
        default -> {
          steps = 0;
          end(random);
        }
      }
      return steps == 0;
    }

    private void end(Random random) {
      try {
        if (random.nextInt(10) == 0) {
          transaction.rollback(() -> {});
        } else {
          transaction.commit(work::commit, Conflict.class);
        }
      } catch (Conflict e) {
        // Recorded as an abort.
      }
    }
  }
}
