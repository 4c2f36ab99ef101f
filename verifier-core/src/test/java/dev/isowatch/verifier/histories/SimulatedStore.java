package dev.isowatch.verifier.histories;

import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes long histories, from ten clients of a store that keeps a model and no stronger one. */
final class SimulatedStore {
  private static final int CLIENTS = 10;
  private static final int WRITES_PER_KEY = 24;

  /** A committed write, with the step at which it committed. */
  private record Version(String value, long step) {}

  private static final class Client {
    int process;
    long start;
    long snapshot;
    List<Access> accesses = List.of();
    int stage;
    Outcome outcome = Outcome.COMMITTED;
  }

  private final Random random;
  private final Model model;
  private final boolean lists;
  private final int[] activeKeys;
  private final int[] writes;
  private final Map<String, List<Version>> store = new HashMap<>();
  private long step;

  /**
   * Prepares a store.
   *
   * @param model strict serializable, strong snapshot isolation or monotonic atomic view
   * @param keys how many are in use at a time
   */
  SimulatedStore(long seed, Model model, boolean lists, int keys) {
    this.random = new Random(seed);
    this.model = model;
    this.lists = lists;
    this.activeKeys = IntStream.range(0, keys).toArray();
    this.writes = new int[keys];
  }

  List<TimedTransaction> run(int transactions) {
    List<TimedTransaction> history = new ArrayList<>();
    Client[] clients = Stream.generate(Client::new).limit(CLIENTS).toArray(Client[]::new);
    IntStream.range(0, CLIENTS).forEach(i -> clients[i].process = i);
    int begun = 0;
    while (history.size() < transactions) {
      Client client = clients[random.nextInt(CLIENTS)];
      step++;
      if (client.stage == 0 && begun == transactions) {
        continue;
      }
      switch (client.stage) {
        case 0 -> {
          begun++;
          client.start = step;
          client.accesses = plan();
        }
        case 1 -> client.snapshot = step;
        case 2 -> execute(client);
        default -> history.add(complete(client, history.size()));
      }
      client.stage = (client.stage + 1) % 4;
    }
    return history;
  }

  private List<Access> plan() {
    List<Access> accesses = new ArrayList<>();
    for (int i = 1 + random.nextInt(4); i > 0; i--) {
      int slot = random.nextInt(activeKeys.length);
      String key = String.valueOf(activeKeys[slot]);
      if (random.nextBoolean()) {
        accesses.add(new Access(lists ? Kind.READ_LIST : Kind.READ_REGISTER, key, List.of()));
        continue;
      }
      List<String> value = List.of(String.valueOf(++writes[slot]));
      accesses.add(new Access(lists ? Kind.APPEND : Kind.WRITE, key, value));
      if (writes[slot] == WRITES_PER_KEY) {
        writes[slot] = 0;
        activeKeys[slot] += activeKeys.length;
      }
    }
    return accesses;
  }

  private void execute(Client client) {
    long snapshot = model == Model.STRICT_SERIALIZABLE ? step : client.snapshot;
    boolean conflict = false;
    List<Access> done = new ArrayList<>();
    for (Access access : client.accesses) {
      if (model == Model.MONOTONIC_ATOMIC_VIEW && (!access.isRead() || random.nextBoolean())) {
        snapshot = step;
      }
      List<String> values = new ArrayList<>();
      for (Version version : store.getOrDefault(access.key(), List.of())) {
        if (version.step() <= snapshot) {
          values.add(version.value());
        } else {
          conflict |= !access.isRead();
        }
      }
      values.addAll(BruteForce.written(done, access.key()));
      List<String> read =
          lists ? values : values.subList(Math.max(0, values.size() - 1), values.size());
      done.add(
          access.isRead() ? new Access(access.kind(), access.key(), List.copyOf(read)) : access);
    }
    client.accesses = done;
    boolean commits = !conflict && random.nextInt(50) > 0;
    Outcome known = commits ? Outcome.COMMITTED : Outcome.ABORTED;
    client.outcome = random.nextInt(100) == 0 ? Outcome.UNKNOWN : known;
    for (Access access : done) {
      if (commits && !access.isRead()) {
        store
            .computeIfAbsent(access.key(), unused -> new ArrayList<>())
            .add(new Version(access.values().get(0), step));
      }
    }
  }

  private TimedTransaction complete(Client client, int number) {
    String process = String.valueOf(client.process);
    client.process += client.outcome == Outcome.UNKNOWN ? CLIENTS : 0;
    return new TimedTransaction(
        "T" + number, process, client.outcome, client.start, step, client.accesses);
  }
}
