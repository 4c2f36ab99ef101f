package dev.isowatch.benchmark;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.StringJoiner;

/**
 * Writes a valid list-append history in EDN, in the shape of a Jepsen test. Processes run
 * transactions of one to four operations on a few keys, and a key is replaced once it is full. Each
 * transaction takes effect at one instant between its invocation and its completion, so the history
 * is strict serializable.
 */
final class AppendHistory {
  private static final int PROCESSES = 20;
  private static final int ACTIVE_KEYS = 10;
  private static final int APPENDS_PER_KEY = 32;
  private static final int MOST_OPERATIONS = 4;
  private static final double ABORTED = 0.02;

  /** The share whose reply is lost. Half of them commit. */
  private static final double LOST = 0.002;

  private static final class Key {
    final long name;
    final StringBuilder elements = new StringBuilder();
    int planned;

    Key(long name) {
      this.name = name;
    }
  }

  /** An append, or with the element 0 a read. */
  private record Step(Key key, int element) {}

  private static final class Client {
    long process;
    List<Step> steps = List.of();
    String invoked = "";

    /** Empty until the transaction has taken effect, or has failed to. */
    String type = "";

    String completed = "";
  }

  private final SplittableRandom random = new SplittableRandom(1);
  private final Key[] keys = new Key[ACTIVE_KEYS];
  private final Writer out;
  private long nextKey;
  private long index;
  private long timeNanos;

  private AppendHistory(Writer out) {
    this.out = out;
    Arrays.setAll(keys, unused -> new Key(nextKey++));
  }

  static void write(int transactions, Path file) throws IOException {
    try (Writer out = Files.newBufferedWriter(file)) {
      new AppendHistory(out).run(transactions);
    }
  }

  private void run(int transactions) throws IOException {
    Client[] clients = new Client[PROCESSES];
    for (int i = 0; i < PROCESSES; i++) {
      clients[i] = new Client();
      clients[i].process = i;
    }
    int invoked = 0;
    for (int completed = 0; completed < transactions; ) {
      Client client = clients[random.nextInt(PROCESSES)];
      if (client.steps.isEmpty()) {
        if (invoked < transactions) {
          invoke(client);
          invoked++;
        }
      } else if (client.type.isEmpty()) {
        execute(client);
      } else {
        complete(client);
        completed++;
      }
    }
  }

  private void invoke(Client client) throws IOException {
    client.steps = new ArrayList<>();
    for (int left = 1 + random.nextInt(MOST_OPERATIONS); left > 0; left--) {
      int slot = random.nextInt(ACTIVE_KEYS);
      Key key = keys[slot];
      client.steps.add(new Step(key, random.nextBoolean() ? 0 : ++key.planned));
      if (key.planned == APPENDS_PER_KEY) {
        keys[slot] = new Key(nextKey++);
      }
    }
    client.invoked = operations(client.steps, false);
    entry("invoke", client.process, client.invoked);
  }

  private void execute(Client client) {
    double fate = random.nextDouble();
    client.type = fate < ABORTED ? "fail" : fate < ABORTED + LOST ? "info" : "ok";
    String result = fate < ABORTED + LOST / 2 ? "" : operations(client.steps, true);
    client.completed = client.type.equals("ok") ? result : client.invoked;
  }

  private void complete(Client client) throws IOException {
    entry(client.type, client.process, client.completed);
    client.process += client.type.equals("info") ? PROCESSES : 0; // Jepsen retires the process.
    client.steps = List.of();
    client.type = "";
  }

  private static String operations(List<Step> steps, boolean takeEffect) {
    StringJoiner text = new StringJoiner(" ", "[", "]");
    for (Step step : steps) {
      StringBuilder elements = step.key().elements;
      if (step.element() == 0) {
        text.add("[:r " + step.key().name + (takeEffect ? " [" + elements + "]]" : " nil]"));
      } else {
        text.add("[:append " + step.key().name + " " + step.element() + "]");
        if (takeEffect) {
          elements.append(elements.isEmpty() ? "" : " ").append(step.element());
        }
      }
    }
    return text.toString();
  }

  private void entry(String type, long process, String value) throws IOException {
    timeNanos += 1 + random.nextInt(100_000);
    out.write(
        "{:index "
            + index++
            + ", :time "
            + timeNanos
            + ", :type :"
            + type
            + ", :process "
            + process
            + ", :f :txn, :value "
            + value
            + "}\n");
  }
}
