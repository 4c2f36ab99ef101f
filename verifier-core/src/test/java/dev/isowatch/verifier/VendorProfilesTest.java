package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** What single vendors document, each beside a schedule or a profile for which it does not hold. */
class VendorProfilesTest {
  /** T1 reads x, T2 changes it, and T1 reads it again. */
  private static final String REREAD =
      """
      T1 10-15 select x:v=0
      T2 20-25 update x:v=1
      T2 30-35 commit
      T1 40-45 select x:v=%s
      T1 50-55 commit
      """;

  private static List<String> anomalies(String contract, String schedule) {
    return check(contract, LOAD + schedule).anomalies();
  }

  @Test
  void updatesAndDeletesLockGapsAtTheLevelsThatHaveGapLocks() {
    for (String write : List.of("update x:v=1 y:v=1", "delete x:absent y:absent")) {
      String schedule =
          "T1 10-15 %s | where v < 5\nT2 20-25 insert z:v=%s\nT2 30-35 commit\nT1 40-45 commit";
      String inside = schedule.formatted(write, 4);
      assertThat(anomalies("mysql/repeatable-read", inside))
          .containsExactly("ME predicate lock ignored");
      assertThat(anomalies("mysql/repeatable-read", schedule.formatted(write, 5))).isEmpty();
      assertThat(anomalies("mysql/read-committed", inside)).isEmpty();
      assertThat(anomalies("postgresql/repeatable-read", inside)).isEmpty();
    }
  }

  @Test
  void tidbsAutocommitForUpdateWaitsForNobody() {
    String schedule =
        "T1 10-15 update x:v=1\nT2 20-25 select x:v=0 | for update\nT2 %s commit\nT1 30-35 commit";
    assertThat(anomalies("tidb/repeatable-read", schedule.formatted("20-25"))).isEmpty();
    assertThat(anomalies("tidb/repeatable-read", schedule.formatted("26-27")))
        .containsExactly("ME lock ignored");
    assertThat(anomalies("mysql/repeatable-read", schedule.formatted("20-25")))
        .containsExactly("ME lock ignored");
  }

  @Test
  void tidbBeginsNoTransactionForAQueryWithoutATable() {
    String schedule = REREAD.formatted(1).replace("select x:v=0", "%s");
    assertThat(anomalies("tidb/repeatable-read", schedule.formatted("select"))).isEmpty();
    for (String first : List.of("start", "select y:v=0")) {
      assertThat(anomalies("tidb/repeatable-read", schedule.formatted(first)))
          .containsExactly("CR read from after the snapshot");
    }
  }

  @Test
  void cockroachsReadCommittedIsFreshAndKeepsItsLocks() {
    assertThat(anomalies("cockroachdb/read-committed", REREAD.formatted(0)))
        .containsExactly("CR stale read");
    assertThat(anomalies("cockroachdb/serializable", REREAD.formatted(0))).isEmpty();
    for (String mode : List.of("update", "share")) {
      String locked = REREAD.formatted(1).replace("x:v=0", "x:v=0 | for " + mode);
      assertThat(anomalies("cockroachdb/read-committed", locked))
          .containsExactly("ME lock ignored");
    }
  }

  @Test
  void sqlServersSettingChangesReadCommittedAndNoOtherLevel() {
    String schedule =
        """
        T1 8-9 start | level serializable
        T2 8-9 start | level %s
        T1 10-15 update x:v=1
        T2 20-25 select x:v=0
        T2 30-35 commit
        T1 40-45 commit
        """;
    String withSetting = "sqlserver-read-committed-snapshot";
    assertThat(anomalies(withSetting, schedule.formatted("read-committed"))).isEmpty();
    assertThat(anomalies("sqlserver", schedule.formatted("read-committed")))
        .containsExactly("ME lock ignored");
    assertThat(anomalies(withSetting, schedule.formatted("repeatable-read")))
        .containsExactly("ME lock ignored");
  }

  @Test
  void oraclesReadOnlyTransactionKeepsOneSnapshot() {
    String readOnly = "T1 8-9 start | level snapshot\n" + REREAD;
    assertThat(anomalies("oracle", readOnly.formatted(0))).isEmpty();
    assertThat(anomalies("oracle", readOnly.formatted(1)))
        .containsExactly("CR read from after the snapshot");
    assertThat(anomalies("oracle/read-committed", readOnly.formatted(0)))
        .containsExactly("CR stale read");
  }

  @Test
  void galerasNodesShareNoLocksAndMayLag() {
    String schedule =
        """
        T1 10-15 update x:v=1
        T2 20-25 update x:v=2
        T2 30-35 commit
        T1 40-45 rollback | error
        T3 50-55 select x:v=%s | for update
        T3 60-65 commit
        """;
    assertThat(anomalies("galera/repeatable-read", schedule.formatted(0))).isEmpty();
    assertThat(anomalies("mariadb/repeatable-read", schedule.formatted(0))).isNotEmpty();
    assertThat(anomalies("galera/repeatable-read", schedule.formatted(7))).hasSize(1);
  }

  @Test
  void oceanBaseMayEndAHolderWithoutItsKnowledge() {
    String schedule = "T1 10-15 update x:v=1\nT2 20-25 update x:v=2\nT2 30-35 commit\nT1 40-45 %s";
    assertThat(anomalies("oceanbase", schedule.formatted("rollback"))).isEmpty();
    assertThat(anomalies("oceanbase", schedule.formatted("commit")))
        .containsExactly("ME dirty write");
  }

  @Test
  void spannersCommitAfterAnErrorMayRollBack() {
    String schedule =
        "T1 10-15 update x:v=1\n%sT1 20-25 commit\nT2 30-35 select x:v=0\nT2 40-45 commit";
    assertThat(anomalies("spanner/serializable", schedule.formatted("T1 16-17 insert | error\n")))
        .isEmpty();
    assertThat(anomalies("spanner/serializable", schedule.formatted("")))
        .containsExactly("CR stale read");
  }

  @Test
  void underMariaDbsSnapshotIsolationALockingReadMustNotPassAChange() {
    String schedule =
        """
        T1 10-15 select y:v=0
        T2 20-25 %s
        T2 30-35 commit
        T1 40-45 select %s | for update
        T1 50-55 commit
        """;
    String on = "mariadb-snapshot-isolation/repeatable-read";
    for (String passed :
        List.of(
            schedule.formatted("delete x:absent", "y:v=0 | where v = 0"),
            schedule.formatted("update x:v=1", "x:v=1"))) {
      assertThat(anomalies(on, passed)).containsExactly("FUW locking read passed a change");
      assertThat(anomalies("mariadb/repeatable-read", passed)).isEmpty();
    }
    assertThat(anomalies(on, schedule.formatted("update x:v=1", "y:v=0"))).isEmpty();
  }
}
