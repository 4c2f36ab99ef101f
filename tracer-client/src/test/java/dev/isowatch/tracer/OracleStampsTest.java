package dev.isowatch.tracer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.oracle.OracleServer;
import dev.isowatch.partitioner.ShardRules;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A start may be a timestamp that came with an earlier finish. It must still tell no lie. */
@Timeout(120)
class OracleStampsTest {
  private static final int CALLS = 400;

  @TempDir Path folder;
  private final AtomicLong ticks = new AtomicLong();

  /** Ticks are the true order: before the start is asked for, in the call, and after the finish. */
  private record Call(
      Recorder recorder, long asked, long start, long during, long finish, long returned) {}

  @Test
  void stampsOrderOnlyWhatWasInOrderAndAllOfOneProcessThatWas() throws Exception {
    List<Call> calls = new ArrayList<>();
    ExecutorService pool = Executors.newFixedThreadPool(4);
    try (OracleServer oracle = start();
        Recorder one = open(oracle);
        Recorder other = open(oracle)) {
      List<Callable<List<Call>>> clients =
          Stream.of(one, one, other, other)
              .<Callable<List<Call>>>map(recorder -> () -> calls(recorder, CALLS))
              .toList();
      for (Future<List<Call>> each : pool.invokeAll(clients)) {
        calls.addAll(each.get());
      }
    } finally {
      pool.shutdown();
    }
    assertThat(calls).hasSize(4 * CALLS).allMatch(call -> call.start() < call.finish());
    for (Call first : calls) {
      assertThat(calls)
          .noneMatch(second -> first.finish() < second.start() && first.during() > second.during())
          .noneMatch(
              second ->
                  first.recorder() == second.recorder()
                      && first.returned() < second.asked()
                      && first.finish() >= second.start());
    }
  }

  private List<Call> calls(Recorder recorder, int count) {
    List<Call> calls = new ArrayList<>();
    try (Session session = recorder.session()) {
      for (int i = 0; i < count; i++) {
        calls.add(
            new Call(
                recorder,
                ticks.incrementAndGet(),
                session.begin(),
                ticks.incrementAndGet(),
                session.now(),
                ticks.incrementAndGet()));
        session.release();
      }
    }
    return calls;
  }

  private OracleServer start() {
    return OracleServer.start(folder, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  private static Recorder open(OracleServer oracle) {
    return Recorder.open(
        Map.of(
            "oracle", "127.0.0.1:" + oracle.port(), "oracle-timeout", "30s", "when-full", "block"),
        ShardRules.hash(1),
        batch -> {});
  }
}
