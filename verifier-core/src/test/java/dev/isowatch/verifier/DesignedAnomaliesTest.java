package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** What a vendor intends gets its own name, and what only looks like it does not. */
class DesignedAnomaliesTest {
  private static final String INNODB = "mysql/repeatable-read";
  private static final String POSTGRESQL = "postgresql/repeatable-read";

  private static final String SAVEPOINT =
      LOAD
          + """
          T1 6-7 %s
          T1 8-9 savepoint | savepoint s
          T1 10-15 select y:v=0
          T2 20-25 update %s:v=1
          T2 30-35 commit
          T1 36-37 rollback_to_savepoint | savepoint s
          T1 40-45 select %<s:v=%s
          T1 50-55 commit
          """;

  private static final String REINSERTION =
      LOAD
          + """
          T1 10-15 select y:v=0
          T2 20-25 %s
          T2 30-35 commit
          T1 40-45 insert x:v=1
          T1 50-55 select %s
          T1 60-65 commit
          """;

  @Test
  void aRollbackToASavepointFromBeforeAnyTableDropsInnoDbsSnapshot() {
    // Some of these rows are on shards that the transaction touches only after the rollback.
    for (String key : List.of("x", "y", "a", "b", "c")) {
      String load = "T9 0-0 insert a:v=0 b:v=0 c:v=0\nT9 0-0 commit\n";
      for (String database : List.of("mysql", "mariadb", "mariadb-snapshot-isolation")) {
        String schedule = load + SAVEPOINT.formatted("start", key, 1);
        assertThat(check(database + "/repeatable-read", schedule).findings())
            .singleElement()
            .satisfies(
                finding -> {
                  assertThat(finding.anomaly()).isEqualTo("snapshot dropped by savepoint");
                  assertThat(finding.explanation()).contains("The vendor intends this");
                });
      }
    }
    assertThat(check(INNODB, SAVEPOINT.formatted("start", "x", 0)).findings()).isEmpty();
  }

  @Test
  void noOtherSavepointOrValueIsExcused() {
    assertThat(check(INNODB, SAVEPOINT.formatted("insert z:v=0", "x", 1)).anomalies())
        .containsExactly("CR read from after the snapshot");
    assertThat(check(POSTGRESQL, SAVEPOINT.formatted("start", "x", 1)).anomalies())
        .containsExactly("CR read from after the snapshot");
    assertThat(check(INNODB, SAVEPOINT.formatted("start", "x", 7)).anomalies())
        .containsExactly("CR value nobody wrote");
  }

  @Test
  void aDroppedSnapshotLetsAWriteFollowALaterCommit() {
    String schedule = SAVEPOINT.formatted("start", "x", 2).replace("40-45 select", "40-45 update");
    assertThat(check("mariadb-snapshot-isolation/repeatable-read", schedule).findings()).isEmpty();
  }

  @Test
  void postgresqlShowsADeletedRowBesideTheReadersOwn() {
    for (String rows : List.of("x:v=0 x:v=1", "x:v=1 x:v=0", "x:v=0")) {
      assertThat(check(POSTGRESQL, REINSERTION.formatted("delete x:absent", rows)).findings())
          .singleElement()
          .satisfies(
              finding -> {
                assertThat(finding.anomaly()).isEqualTo("reinserted key shows twice");
                assertThat(finding.explanation()).contains("The vendor intends this");
              });
    }
  }

  @Test
  void noOtherRepeatedRowIsExcused() {
    String twice = "CR row returned twice";
    assertThat(check(INNODB, REINSERTION.formatted("delete x:absent", "x:v=1 x:v=0")).anomalies())
        .containsExactly(twice);
    for (String rows : List.of("x:v=1 x:v=1", "x:v=1 x:v=7")) {
      assertThat(check(POSTGRESQL, REINSERTION.formatted("delete x:absent", rows)).anomalies())
          .containsExactly(twice);
    }
    assertThat(check(POSTGRESQL, REINSERTION.formatted("update y:v=1", "x:v=1 x:v=0")).anomalies())
        .contains(twice);
  }
}
