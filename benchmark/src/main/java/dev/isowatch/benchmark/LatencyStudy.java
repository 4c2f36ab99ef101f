package dev.isowatch.benchmark;

import dev.isowatch.node.stream.StreamReader;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Session;
import dev.isowatch.verifier.Finding;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/** The time from a violating commit, at a live recorder, to its finding's arrival at a consumer. */
final class LatencyStudy {
  private static final int RATE = 5000;
  private static final int ROWS = 2000;
  private static final int LENGTH = 8;

  /** One reader in so many sees a value that nobody wrote. */
  private static final int VIOLATING = 101;

  private final Session session;
  private final long[] values = new long[ROWS];
  private final SplittableRandom random = new SplittableRandom(1);
  private final Map<String, Long> planted = new ConcurrentHashMap<>();
  private long nextValue;

  private LatencyStudy(Session session) {
    this.session = session;
  }

  static void run(Bench bench) throws IOException, InterruptedException {
    List<Double> delays = new ArrayList<>();
    double rate;
    try (Service service = new Service(bench.scratch);
        StreamReader reader = new StreamReader(service.cluster, service.stream);
        Recorder recorder =
            Recorder.open(
                Map.of(
                    "bootstrap",
                    service.broker.bootstrap(),
                    "stream",
                    service.stream.topics().stream(),
                    "when-full",
                    "block"));
        Session session = recorder.session()) {
      LatencyStudy study = new LatencyStudy(session);
      CompletableFuture<Double> load =
          CompletableFuture.supplyAsync(
              () -> study.drive(bench.count(20 * RATE), bench.count(20 * RATE)),
              task -> new Thread(task).start());
      long heard = System.nanoTime();
      while (!load.isDone() || !study.planted.isEmpty()) {
        for (Finding finding : reader.nextFindings()) {
          heard = System.nanoTime();
          finding.transactions().stream()
              .map(study.planted::remove)
              .filter(Objects::nonNull)
              .forEach(commit -> delays.add(1e3 * Bench.secondsSince(commit)));
        }
        if (load.isDone() && Bench.secondsSince(heard) > 60) {
          throw new IllegalStateException(study.planted.size() + " violations were never reported");
        }
      }
      rate = load.join();
    }
    Table table =
        new Table(
            "From a commit to its finding",
            "Transactions a second",
            "Findings",
            "Median ms",
            "p99 ms",
            "Most ms");
    table.add(
        rate,
        delays.size(),
        Bench.quantile(delays, 0.5),
        Bench.quantile(delays, 0.99),
        Bench.quantile(delays, 1));
    bench.publish("latency", table, "ms", 2, 3, 4);
  }

  /** Writers and readers take turns. Returns the rate that it kept up. */
  private double drive(int warmUp, int measured) {
    for (int first = 0; first < ROWS; first += LENGTH) {
      transact("load " + first, first, OperationType.INSERT, false);
    }
    long begun = System.nanoTime();
    for (int number = 0; number < warmUp + measured; number++) {
      LockSupport.parkNanos(begun + number / 50 * (50_000_000_000L / RATE) - System.nanoTime());
      boolean violating = number >= warmUp && number % (2 * VIOLATING) == 1;
      transact(
          "T" + number,
          random.nextInt(ROWS - LENGTH),
          number % 2 == 0 ? OperationType.UPDATE : OperationType.SELECT,
          violating);
    }
    return (warmUp + measured) / Bench.secondsSince(begun);
  }

  private void transact(String name, int firstKey, OperationType type, boolean violating) {
    record(name, 0, OperationType.START, List.of());
    for (int i = 0; i < LENGTH; i++) {
      int key = firstKey + i;
      values[key] = type == OperationType.SELECT ? values[key] : nextValue++;
      record(name, i + 1, type, List.of(History.row(key, violating && i == 0 ? -1 : values[key])));
    }
    if (violating) {
      planted.put(name, System.nanoTime());
    }
    record(name, LENGTH + 1, OperationType.COMMIT, List.of());
  }

  private void record(String name, int index, OperationType type, List<Row> rows) {
    long start = session.begin();
    Operation.Builder operation =
        Operation.builder(session.name(), name, name + "," + index, type, start, session.now());
    session.record(
        (type == OperationType.SELECT ? operation.reads(rows) : operation.writes(rows)).build());
    session.release();
  }
}
