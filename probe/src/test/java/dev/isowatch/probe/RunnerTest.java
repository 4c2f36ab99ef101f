package dev.isowatch.probe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.trace.IsolationLevel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
final class RunnerTest {
  private final InMemory database = new InMemory();

  @ParameterizedTest
  @EnumSource(names = {"H2", "OTHER"})
  void aWaitingTransactionIsPassedByWithALockViewOrWithout(Dialect dialect) throws Exception {
    try (Site site =
        database.site(dialect, new Timing(Duration.ofSeconds(1), Duration.ofSeconds(30)))) {
      assertThat(site.seesLocks()).isEqualTo(dialect == Dialect.H2);
      String table = site.newName();
      List<Event> events =
          run(site, table, set(1, table, 1), set(2, table, 1), Move.commit(2), Move.commit(1));
      assertThat(events).map(Event::move).containsExactly(0, 3, 1, 2);
      assertThat(events).filteredOn(Event::waited).map(Event::move).contains(1);
      assertThat(events).allMatch(event -> event.fate() == Fate.DONE);
    }
    assertThat(database.tables()).isZero();
  }

  @Test
  void aDeadlocksVictimSkipsTheRestOfItsTransaction() {
    try (Site site = database.site(Dialect.H2, Timing.DEFAULT)) {
      String table = site.newName();
      assertThat(
              run(
                  site,
                  table,
                  set(1, table, 1),
                  set(2, table, 2),
                  set(1, table, 2),
                  set(2, table, 1),
                  Move.commit(1),
                  Move.commit(2)))
          .map(Event::fate)
          .containsExactlyInAnyOrder(
              Fate.DONE, Fate.DONE, Fate.DEADLOCK, Fate.DONE, Fate.SKIPPED, Fate.DONE);
    }
  }

  @Test
  void aStatementThatNeverEndsIsCancelled() throws Exception {
    try (Site site =
        database.site(Dialect.H2, new Timing(Duration.ofMillis(100), Duration.ofSeconds(1)))) {
      Move endless =
          new Move(
              1,
              Move.Kind.STATEMENT,
              lane ->
                  lane.query("SELECT sum(mod(x, 7)) FROM system_range(1, 100000000000)")
                      .toString());
      assertThat(run(site, site.newName(), endless, Move.commit(1)))
          .map(Event::fate)
          .containsExactly(Fate.TIMEOUT);
    }
    assertThat(database.tables()).isZero();
  }

  @Test
  void closingInTheMiddleOfARunLeavesNoTable() throws Exception {
    Site site =
        database.site(Dialect.OTHER, new Timing(Duration.ofMillis(100), Duration.ofSeconds(60)));
    String table = site.newName();
    CountDownLatch reached = new CountDownLatch(1);
    Move signal =
        new Move(
            3,
            Move.Kind.STATEMENT,
            lane -> {
              reached.countDown();
              return "";
            });
    Future<?> run =
        CompletableFuture.runAsync(
            () -> run(site, table, set(1, table, 1), set(2, table, 1), signal, Move.commit(2)),
            task -> new Thread(task).start());
    reached.await();
    assertThat(database.tables()).isOne();
    site.close();
    assertThat(database.tables()).isZero();
    assertThatThrownBy(run::get).hasMessageContaining("stopped");
  }

  private static Move set(int transaction, String table, int key) {
    return new Move(
        transaction,
        Move.Kind.STATEMENT,
        lane ->
            "" + lane.update("UPDATE " + table + " SET v = " + transaction + " WHERE k = " + key));
  }

  private static List<Event> run(Site site, String table, Move... moves) {
    Fixture fixture =
        site.create(
            List.of(
                new Fixture.Table(
                    table,
                    "k",
                    List.of(
                        "CREATE TABLE " + table + " (k INT PRIMARY KEY, v INT)",
                        "INSERT INTO " + table + " VALUES (1, 0), (2, 0)"))));
    return site.run(fixture, List.of(moves), Pace.STEPWISE, IsolationLevel.READ_COMMITTED, false)
        .events();
  }
}
