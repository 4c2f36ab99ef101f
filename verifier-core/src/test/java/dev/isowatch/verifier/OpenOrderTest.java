package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** What reads settle where neither locks nor intervals say when, or whether, a commit landed. */
class OpenOrderTest {
  private static final String OCC = "reads=row-snapshot;write-locks=no;certifier=commit-order";

  private static final String OVERLAP =
      """
      T0 1-2 insert x:v=0,w=0
      T0 3-4 commit
      T1 10-20 update x:v=1
      T1 10-20 commit
      T2 12-22 update x:%s=2
      T2 12-22 commit
      T3 30-35 select x:%s
      T3 40-45 select x:%s
      T3 50-55 commit
      """;

  private static List<String> anomalies(String contract, String schedule) {
    return check(contract, schedule).anomalies();
  }

  @Test
  void aReadSettlesTheOrderOfOverlappingWrites() {
    for (String seen : List.of("v=1", "v=2")) {
      assertThat(anomalies("postgresql", OVERLAP.formatted("v", seen, seen))).isEmpty();
      String schedule = OVERLAP.formatted("v", seen, seen.equals("v=1") ? "v=2" : "v=1");
      assertThat(anomalies("postgresql", schedule)).containsExactly("CR stale read");
      assertThat(check("postgresql", schedule).findings().get(0).evidence())
          .extracting(Finding.Cited::id)
          .contains("T3.1", "T3.2");
    }
  }

  @Test
  void overlappingWritesOfTwoColumnsBothShow() {
    assertThat(anomalies("postgresql", OVERLAP.formatted("w", "v=1", "w=2"))).isEmpty();
    assertThat(anomalies("postgresql", OVERLAP.formatted("w", "v=0", "w=2"))).hasSize(1);
    assertThat(anomalies("postgresql", OVERLAP.formatted("w", "v=1", "w=0"))).hasSize(1);
  }

  @Test
  void anUpdateIsLostWhicheverOfTwoOverlappingCommitsCameFirst() {
    String schedule =
        LOAD
            + """
            T1 10-11 select x:v=0
            T2 12-13 select %s:v=0
            T1 14-15 update x:v=1
            T2 16-17 update x:v=2
            T1 20-30 commit
            T2 25-35 commit
            """;
    for (String contract : List.of(OCC, "//serializable", "//snapshot-isolation")) {
      assertThat(anomalies(contract, schedule.formatted("x"))).containsExactly("SC lost update");
      assertThat(anomalies(contract, schedule.formatted("y"))).isEmpty();
    }
  }

  @Test
  void withoutLocksAnUnknownCommitLandsOnceAndNotBeforeItIsSent() {
    String schedule =
        LOAD
            + """
            T1 10-11 update x:v=1
            T1 20-21 commit | unknown
            T2 %s select x:v=%s
            T2 36-37 commit
            T3 40-45 select x:v=%s
            T3 46-47 commit
            """;
    assertThat(anomalies(OCC, schedule.formatted("30-35", 0, 1))).isEmpty();
    assertThat(anomalies(OCC, schedule.formatted("30-35", 1, 0))).containsExactly("CR stale read");
    assertThat(anomalies(OCC, schedule.formatted("12-15", 1, 1))).containsExactly("CR dirty read");
  }

  @Test
  void butItMayLandAfterLaterCommits() {
    String schedule =
        LOAD
            + """
            T1 10-11 update x:v=1
            T1 20-21 commit | unknown
            T2 30-31 select | where v = 0 | count 1
            T3 32-33 update x:v=2
            T3 34-35 commit
            T4 40-41 select x:v=2
            T4 42-43 commit
            T5 50-51 select x:v=1
            T5 52-53 commit
            T2 60-61 commit
            """;
    assertThat(anomalies(OCC, schedule)).isEmpty();
  }

  @Test
  void aCountDoesNotComeBeforeTheDeletionOfARowThatAnUnknownCommitMayHaveTakenOut() {
    String schedule =
        LOAD
            + """
            T1 10-11 update x:v=1
            T1 12-13 commit | unknown
            T2 20-21 start
            T3 30-31 start
            T3 32-33 select | where v = 0 | count 1
            T3 34-35 commit
            T2 40-41 delete x:absent
            T2 42-43 commit
            """;
    assertThat(
            anomalies(
                "reads=short-lock;snapshot=begin;write-locks=no;certifier=timestamp-order",
                schedule))
        .isEmpty();
  }

  @Test
  void aCycleThroughAnUnknownCommitIsFoundLongAfterAnotherRowProvedIt() {
    StringBuilder schedule =
        new StringBuilder(LOAD)
            .append(
                """
                T1 10-11 update x:v=1 y:v=1
                T1 12-13 commit | unknown
                T2 20-21 select x:v=1
                T2 22-23 commit
                """);
    for (int time = 100; time < 900; time += 10) {
      schedule.append(
          "F%d %1$d-%1$d update z:v=%1$d\nF%1$d %2$d-%2$d commit\n".formatted(time, time + 1));
    }
    schedule.append("T3 1000-1001 select x:v=1 y:v=%s\nT3 1002-1003 commit");
    assertThat(anomalies("postgresql/serializable", schedule.toString().formatted(0)))
        .contains("SC read skew");
    assertThat(anomalies("postgresql/serializable", schedule.toString().formatted(1))).isEmpty();
  }

  @Test
  void aWriteOverAChangeSinceTheSnapshotIsWrongWhateverBecomesOfItsCommit() {
    String schedule =
        LOAD
            + """
            T1 %s select y:v=0
            T2 20-21 update x:v=1
            T2 22-23 commit
            T1 30-31 update x:v=2
            T1 32-33 commit | unknown
            """;
    assertThat(anomalies("postgresql/repeatable-read", schedule.formatted("10-11")))
        .containsExactly("FUW lost update");
    assertThat(anomalies("postgresql/repeatable-read", schedule.formatted("21-22"))).isEmpty();
  }

  @Test
  void aScanMayMissARowOnlyIfACommitOfItOverlaps() {
    String schedule =
        LOAD
            + """
            T1 10-11 update x:v=7
            T2 20-%s select y:v=0 | where v = 0
            T1 30-31 commit
            T2 40-41 commit
            """;
    assertThat(anomalies("reads=short-lock", schedule.formatted(25)))
        .containsExactly("CR dirty read");
    assertThat(anomalies("reads=short-lock", schedule.formatted(35))).isEmpty();
  }

  @Test
  void aReadOfTheValueBeforeASumCameBeforeThatSum() {
    String schedule =
        LOAD
            + """
            T1 10-30 update x:v=+5
            T1 10-30 commit
            T2 15-20 select x:v=%s
            T2 40-41 commit
            """;
    assertThat(anomalies("reads=long-lock", schedule.formatted(0)))
        .singleElement()
        .asString()
        .startsWith("ME");
    assertThat(anomalies("reads=long-lock", schedule.formatted(5))).isEmpty();
  }

  @Test
  void whatAReadShowsOfItsOwnWriteSurvivesARestartDuringTheCommit() {
    String schedule =
        LOAD
            + """
            T1 10-11 update x:v=?
            T1 12-20 select x:v=1
            T1 20-30 commit
            T2 40-41 select x:v=%s
            T2 42-43 commit
            """;
    assertThat(anomalies("postgresql", schedule.formatted(2))).hasSize(1);
    assertThat(anomalies("postgresql", schedule.formatted(1))).isEmpty();
  }
}
