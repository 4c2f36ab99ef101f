package dev.isowatch.cli.live;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.cli.live.FaultyLayer.Fault;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.servers.Database;
import dev.isowatch.testservers.TestServer;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Verdict;
import dev.isowatch.workload.Clients;
import dev.isowatch.workload.Connector;
import dev.isowatch.workload.Tables;
import dev.isowatch.workload.Workload;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tracer and the verifier catch each fault of a layer beneath them, and blame no sound one. */
@Tag("long")
class FaultyLayerIT {
  private static final Duration PATIENCE = Duration.ofMinutes(1);
  private static TestServer postgresql;

  private final Set<String> mechanisms = ConcurrentHashMap.newKeySet();

  @BeforeAll
  static void start() {
    postgresql = TestServer.database("postgresql");
  }

  @AfterAll
  static void stop() {
    postgresql.close();
  }

  @ParameterizedTest
  @CsvSource({
    "smallbank, STALE_ROWS, READ_COMMITTED, CR",
    "smallbank, IGNORED_FOR_UPDATE, READ_COMMITTED, ME",
    "smallbank, IGNORED_WRITE_LOCKS, READ_COMMITTED, ME",
    "smallbank, LOWERED_LEVEL, SERIALIZABLE, FUW",
    "tpcc, STALE_ROWS, READ_COMMITTED, CR",
    "tpcc, IGNORED_FOR_UPDATE, READ_COMMITTED, ME",
    "tpcc, IGNORED_WRITE_LOCKS, READ_COMMITTED, ME",
    "tpcc, LOWERED_LEVEL, SERIALIZABLE, FUW"
  })
  void catchesAFault(String workload, Fault fault, IsolationLevel level, String mechanism) {
    run(workload, fault, level, clients -> mechanisms.contains(mechanism));
    assertThat(mechanisms).contains(mechanism);
  }

  @ParameterizedTest
  @CsvSource({
    "smallbank, READ_COMMITTED, 5000",
    "smallbank, SERIALIZABLE, 5000",
    "tpcc, READ_COMMITTED, 500",
    "tpcc, SERIALIZABLE, 500"
  })
  void findsNothingWithoutAFault(String workload, IsolationLevel level, long transactions) {
    Report report =
        run(workload, Fault.NONE, level, clients -> clients.counts().committed() >= transactions);
    assertThat(report.findings()).isEmpty();
    assertThat(report.summary().verdict()).isEqualTo(Verdict.VALID);
    assertThat(report.summary().transactions()).isGreaterThan(transactions);
  }

  private Report run(String name, Fault fault, IsolationLevel level, Predicate<Clients> enough) {
    Database database = Database.at(postgresql.url());
    int isolation = Target.reach(database, level).isolation();
    LiveEngine engine =
        new LiveEngine(
            Contract.of(Profile.named("postgresql"), level, null),
            1,
            Mutes.NONE,
            finding -> mechanisms.add(finding.mechanism().name()));
    try (Tables tables = Tables.create(Workload.named(name, 1, null), database, 1);
        Recorder recorder =
            Recorder.open(Map.of("when-full", "block"), ShardRules.hash(1), engine)) {
      JdbcTracer tracer = new JdbcTracer(recorder);
      tables.load(() -> tracer.wrap(database.connect()), isolation);
      Connector faulty = FaultyLayer.over(database, fault);
      try (Clients clients = tables.start(() -> tracer.wrap(faulty.connect()), isolation, 8)) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!enough.test(clients) && System.nanoTime() < deadline) {
          assertThat(clients.runFor(Duration.ofMillis(50))).isTrue();
        }
      }
    }
    return engine.report();
  }
}
