package dev.isowatch.benchmark;

import dev.isowatch.oracle.OracleClient;
import dev.isowatch.oracle.OracleServer;
import dev.isowatch.proto.TimestampOracleGrpc;
import dev.isowatch.proto.TimestampRange;
import dev.isowatch.proto.TimestampRequest;
import dev.isowatch.servers.embedded.EmbeddedDatabase;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.stub.StreamObserver;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;

/** The oracle's round trip beside the database's, and its rate. Its clients share its cores. */
final class OracleStudy {
  private static final int STREAMS = 8;

  private OracleStudy() {}

  static OracleServer start(Bench bench) {
    return OracleServer.start(
        bench.scratch.resolve("oracle"),
        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  static void run(Bench bench) throws Exception {
    Duration time = bench.seconds(3);
    try (OracleServer oracle = start(bench);
        OracleClient client = OracleClient.connect("127.0.0.1:" + oracle.port())) {
      Callable<Long> stamp = () -> client.next(Duration.ofSeconds(10));
      Table rates = new Table("The oracle's rate", "Clients", "Timestamps a second");
      requested(oracle.port(), 1, time.multipliedBy(2)); // To warm up.
      for (int count : new int[] {1, 64}) {
        rates.add(
            STREAMS + " that ask for " + count + " at a time",
            requested(oracle.port(), count, time));
      }
      rates.add("one recorder's client, 64 threads", shared(stamp, 64, time));
      bench.publish("oracle-rate", rates, "timestamps a second", 1);

      Table trips = new Table("Round trips", "To", "Median µs");
      trips.add("the oracle", medianMicros(stamp, time));
      try (EmbeddedDatabase database = EmbeddedDatabase.start("postgresql");
          Connection connection = DriverManager.getConnection(database.url());
          PreparedStatement select = connection.prepareStatement("SELECT 1")) {
        trips.add("SELECT 1", medianMicros(select::execute, time));
      }
      bench.publish("oracle-trip", trips, "µs", 1);
    }
  }

  private static double medianMicros(Callable<?> call, Duration time) throws Exception {
    List<Double> trips = new ArrayList<>();
    long end = System.nanoTime() + time.toNanos();
    for (long begun = System.nanoTime(); begun < end; begun = System.nanoTime()) {
      call.call();
      trips.add(1e6 * Bench.secondsSince(begun));
    }
    return Bench.quantile(trips, 0.5);
  }

  private static double shared(Callable<Long> stamp, int threads, Duration time)
      throws InterruptedException, ExecutionException {
    long begun = System.nanoTime();
    Callable<Long> loop =
        () -> {
          long calls = 0;
          for (; System.nanoTime() - begun < time.toNanos(); calls++) {
            stamp.call();
          }
          return calls;
        };
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      long calls = 0;
      for (Future<Long> result : pool.invokeAll(Collections.nCopies(threads, loop))) {
        calls += result.get();
      }
      return calls / Bench.secondsSince(begun);
    } finally {
      pool.shutdown();
    }
  }

  /** Each client has a connection of its own, and one request out at a time. */
  private static double requested(int port, int count, Duration time) throws InterruptedException {
    LongAdder received = new LongAdder();
    List<ManagedChannel> channels = new ArrayList<>();
    long begun = System.nanoTime();
    for (int i = 0; i < STREAMS; i++) {
      channels.add(
          ManagedChannelBuilder.forAddress("127.0.0.1", port)
              .usePlaintext()
              .directExecutor()
              .build());
      new Asker(channels.get(i), count, received).ask();
    }
    Thread.sleep(time.toMillis());
    double rate = received.sum() / Bench.secondsSince(begun);
    channels.forEach(ManagedChannel::shutdownNow);
    return rate;
  }

  /** Asks again as soon as it is answered, until its channel is shut. */
  private static final class Asker implements StreamObserver<TimestampRange> {
    private final TimestampRequest request;
    private final LongAdder received;
    private final StreamObserver<TimestampRequest> requests;

    Asker(ManagedChannel channel, int count, LongAdder received) {
      this.request = TimestampRequest.newBuilder().setCount(count).build();
      this.received = received;
      this.requests = TimestampOracleGrpc.newStub(channel).issue(this);
    }

    synchronized void ask() {
      requests.onNext(request);
    }

    @Override
    public void onNext(TimestampRange range) {
      received.add(range.getCount());
      ask();
    }

    @Override
    public void onError(Throwable shut) {}

    @Override
    public void onCompleted() {}
  }
}
