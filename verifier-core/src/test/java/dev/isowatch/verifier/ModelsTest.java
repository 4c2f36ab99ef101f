package dev.isowatch.verifier;

import static dev.isowatch.verifier.Model.CAUSAL;
import static dev.isowatch.verifier.Model.MONOTONIC_ATOMIC_VIEW;
import static dev.isowatch.verifier.Model.READ_ATOMIC;
import static dev.isowatch.verifier.Model.READ_COMMITTED;
import static dev.isowatch.verifier.Model.READ_UNCOMMITTED;
import static dev.isowatch.verifier.Model.REPEATABLE_READ;
import static dev.isowatch.verifier.Model.SERIALIZABLE;
import static dev.isowatch.verifier.Model.SNAPSHOT_ISOLATION;
import static dev.isowatch.verifier.Model.STRICT_SERIALIZABLE;
import static dev.isowatch.verifier.Model.STRONG_SERIALIZABLE;
import static dev.isowatch.verifier.Model.STRONG_SESSION_SERIALIZABLE;
import static dev.isowatch.verifier.Model.STRONG_SESSION_SNAPSHOT_ISOLATION;
import static dev.isowatch.verifier.Model.STRONG_SNAPSHOT_ISOLATION;
import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Each anomaly breaks the models that imply its own, and its nearest legal opposite does not. */
class ModelsTest {
  private static final String ABORTED_READ =
      LOAD
          + """
          T1 10-15 update x:v=1
          T2 20-25 select x:v=1
          T1 30-35 %s
          T2 40-45 commit
          """;

  private static final String TWO_READS =
      LOAD
          + """
          T1 10-15 update x:v=1 y:v=1
          T1 20-25 commit
          T2 30-35 select %s
          T2 40-45 select %s
          T2 50-55 commit
          """;

  /** T2 answers what it read of T1, or of nobody. T3 sees the answer. */
  private static final String ANSWER =
      LOAD
          + """
          T1 10-15 update x:v=1
          T1 20-25 commit
          T2 30-35 select x:v=%s
          T2 40-45 update y:v=1
          T2 50-55 commit
          T3 5-8 start
          T3 60-65 select y:v=1 x:v=0
          T3 70-75 commit
          """;

  private static final String STALE =
      LOAD
          + """
          T1@a 10-15 update x:v=1
          T1@a 20-25 commit%s
          T2@%s %s-35 select x:v=0
          T2@%2$s 40-45 commit
          """;

  private static final String SKEW =
      LOAD
          + """
          T1 10-15 select x:v=0 y:v=0
          T2 20-25 select x:v=0 y:v=0
          T1 30-35 update x:v=1
          T1 36-39 commit
          T2 40-45 update %s:v=2
          T2 50-55 commit
          """;

  /** Checks that a schedule breaks just the models that imply one of these. */
  private static void breaks(String schedule, Model... weakest) {
    assertThat(
            Stream.of(Model.values())
                .filter(model -> !check("//" + model.label(), schedule).findings().isEmpty()))
        .containsExactlyElementsOf(
            Stream.of(Model.values())
                .filter(model -> Stream.of(weakest).anyMatch(model::implies))
                .toList());
  }

  private static Finding only(String contract, String schedule) {
    List<Finding> findings = check(contract, schedule).findings();
    assertThat(findings).hasSize(1);
    return findings.get(0);
  }

  private static String name(String contract, String schedule) {
    Finding finding = only(contract, schedule);
    return finding.anomaly() + ", " + finding.phenomenon();
  }

  @Test
  void implicationIsAnOrderButForOneModelWithTwoNames() {
    for (Model one : Model.values()) {
      assertThat(one.implies(READ_UNCOMMITTED) && STRONG_SERIALIZABLE.implies(one)).isTrue();
      assertThat(Contract.decode(Contract.of(null, null, one).encode()).model()).isEqualTo(one);
      for (Model other : Model.values()) {
        assertThat(one.implies(other) && other.implies(one))
            .isEqualTo(one.canonical() == other.canonical());
      }
    }
    assertThat(SERIALIZABLE.implies(STRONG_SESSION_SNAPSHOT_ISOLATION)).isFalse();
    assertThat(SNAPSHOT_ISOLATION.implies(REPEATABLE_READ)).isFalse();
  }

  @Test
  void onlyReadUncommittedAllowsAnAbortedRead() {
    breaks(ABORTED_READ.formatted("rollback"), READ_COMMITTED);
    breaks(ABORTED_READ.formatted("commit"));
    assertThat(
            check("mysql/read-uncommitted/read-uncommitted", ABORTED_READ.formatted("rollback"))
                .findings())
        .isEmpty();
    assertThat(name("mysql/read-uncommitted/read-committed", ABORTED_READ.formatted("rollback")))
        .isEqualTo("aborted read, G1a");
    assertThat(name("mysql/read-committed/read-uncommitted", ABORTED_READ.formatted("rollback")))
        .isEqualTo("aborted read, G1a");
  }

  @Test
  void noModelAllowsAValueThatNobodyWrote() {
    breaks(
        LOAD + "T1 10-15 select x:v=7\nT1 20-25 commit\n" + "T2 5-6 select x:v=0\nT2 7-8 commit",
        READ_UNCOMMITTED);
  }

  @Test
  void aWriteMissedAfterAnotherWasSeenBreaksMonotonicAtomicView() {
    String schedule = TWO_READS.formatted("x:v=1", "y:v=0");
    breaks(schedule, MONOTONIC_ATOMIC_VIEW);
    breaks(TWO_READS.formatted("x:v=1", "y:v=1"));
    assertThat(name("//monotonic-atomic-view", schedule)).isEqualTo("fractured read, G-single");
    assertThat(only("//monotonic-atomic-view", schedule).reasons())
        .last()
        .isEqualTo(
            "So T2 saw one write of T1 and then missed one, which the monotonic-atomic-view model"
                + " forbids.");
  }

  @Test
  void oneMissedBeforeOrInTheSameStatementBreaksOnlyReadAtomic() {
    breaks(TWO_READS.formatted("y:v=0", "x:v=1"), READ_ATOMIC, REPEATABLE_READ);
    breaks(TWO_READS.formatted("x:v=1 y:v=0", "x:v=1"), READ_ATOMIC, REPEATABLE_READ);
    assertThat(name("//read-atomic", TWO_READS.formatted("x:v=0", "x:v=1")))
        .isEqualTo("non-repeatable read, G-single");
  }

  @Test
  void aFracturedReadIsFoundBehindOtherWritesOfTheSameColumn() {
    String schedule =
        """
        T0 1-2 insert x:v=0,w=0 y:v=0
        T0 3-4 commit
        T3 5-8 select x:v=0
        T1 10-15 update x:v=1
        T1 20-25 commit
        T2 30-35 update x:%s=2 y:v=2
        T2 40-45 commit
        T3 50-55 select y:v=2
        T3 60-65 commit
        """;
    for (String database : List.of("/", "postgresql/read-committed")) {
      assertThat(only(database + "/read-atomic", schedule.formatted("v")).transactions())
          .containsExactly("T2", "T3");
      assertThat(check(database + "/causal", schedule.formatted("w")).findings()).isEmpty();
    }
  }

  @Test
  void aValueThatTwoWroteMakesNeitherVisible() {
    String schedule =
        LOAD
            + """
            T1 10-15 update x:v=1 y:v=1
            T1 20-25 commit
            T2 30-35 update x:v=%s
            T2 40-45 commit
            T3 5-8 start
            T3 50-55 select x:v=1
            T3 56-58 select y:v=0
            T3 60-65 commit
            """;
    breaks(schedule.formatted(1), SNAPSHOT_ISOLATION, REPEATABLE_READ);
    breaks(schedule.formatted(2), MONOTONIC_ATOMIC_VIEW);
  }

  @Test
  void aFracturedReadIsFoundWhenItsWriterEndsLast() {
    breaks(
        TWO_READS.formatted("x:v=1", "y:v=0").replace("T1 20-25 commit", "T1 20-95 commit"),
        MONOTONIC_ATOMIC_VIEW);
  }

  @Test
  void aDirtyReadDoesNotComeBeforeACommitThatMayOvertakeTheOneItSaw() {
    String schedule =
        LOAD
            + """
            T1 10-15 update x:v=1
            T2 16-17 select x:v=0
            T2 18-19 update x:v=2
            T3 20-25 select x:v=1
            T3 26-27 commit
            T1 30-%s commit
            T2 40-45 commit
            """;
    breaks(schedule.formatted(42));
    breaks(schedule.formatted(35), SNAPSHOT_ISOLATION, REPEATABLE_READ);
  }

  @Test
  void aPhantomOfAVisibleWriterBreaksReadAtomic() {
    String schedule =
        LOAD
            + """
            T2 5-8 select | where v > 5
            T1 10-15 insert a:v=%s
            T1 16-18 update x:v=1
            T1 20-25 commit
            T2 30-35 select x:v=1
            T2 50-55 commit
            """;
    breaks(schedule.formatted(6), READ_ATOMIC);
    breaks(schedule.formatted(5));
  }

  @Test
  void aRowThatAppearsUnderAKeyIsAPhantomUnlessItsWriterWasSeenFirst() {
    String schedule =
        LOAD
            + """
            T1 10-15 insert a:v=1
            T1 16-18 update x:v=1
            T1 20-25 commit
            T2 30-35 select %s
            T2 40-45 select %s
            T2 50-55 commit
            T3 5-6 select a:absent
            T3 7-8 commit
            """;
    breaks(schedule.formatted("a:absent", "x:v=1"), READ_ATOMIC);
    breaks(schedule.formatted("x:v=1", "a:absent"), MONOTONIC_ATOMIC_VIEW);
  }

  @Test
  void anAnswerSeenWithoutItsCauseBreaksCausal() {
    breaks(ANSWER.formatted(1), CAUSAL, REPEATABLE_READ);
    breaks(ANSWER.formatted(0), STRONG_SNAPSHOT_ISOLATION);
    assertThat(name("//causal", ANSWER.formatted(1))).isEqualTo("causality violation, G-single");
  }

  @Test
  void causalAllowsALostUpdateAndSnapshotIsolationAWriteSkew() {
    breaks(SKEW.formatted("x"), SNAPSHOT_ISOLATION, REPEATABLE_READ);
    breaks(SKEW.formatted("y"), REPEATABLE_READ);
    breaks(
        LOAD
            + """
            T1 10-15 select | where v > 5
            T2 20-25 select | where v > 5
            T1 30-35 insert a:v=6
            T2 40-45 insert b:v=7
            T2 50-55 commit
            T1 60-65 commit
            """,
        SERIALIZABLE);
  }

  @Test
  void aConnectionSeesItsOwnCommitsAndRealTimeEverybodys() {
    breaks(STALE.formatted("", "a", 30), STRONG_SESSION_SNAPSHOT_ISOLATION);
    breaks(STALE.formatted("", "b", 30), STRONG_SNAPSHOT_ISOLATION);
    breaks(STALE.formatted(" | unknown", "a", 30));
    Finding finding = only("//strong-session-serializable", STALE.formatted("", "a", 30));
    assertThat(finding.anomaly() + ", " + finding.phenomenon())
        .isEqualTo("own commit not seen, G-single-process");
    assertThat(finding.cycle())
        .containsExactly(
            new Finding.Edge("T2", "T1", "rw", "t[x]"),
            new Finding.Edge("T1", "T2", "session", ""));
    assertThat(finding.explanation()).contains("both ran on connection a");
  }

  @Test
  void equalStampsOrderOnlyTheTransactionsOfOneConnection() {
    breaks(STALE.formatted("", "a", 25), STRONG_SESSION_SNAPSHOT_ISOLATION);
    breaks(STALE.formatted("", "b", 25));
  }

  @Test
  void aSessionsReadsDoNotGoBackHoweverManyTransactionsLieBetween() {
    String schedule =
        LOAD
            + """
            T1 10-15 update x:v=1
            T1 20-99 commit
            T2@a 30-35 select x:v=1
            T2@a 36-37 commit
            T3@a 40-41 select y:v=0
            T3@a 42-43 commit
            T4@a 44-45 update y:v=1
            T4@a 46-47 rollback
            T5@%s 50-55 select x:v=0
            T5@%1$s 60-65 commit
            """;
    breaks(schedule.formatted("a"), STRONG_SESSION_SNAPSHOT_ISOLATION);
    breaks(schedule.formatted("b"), STRONG_SNAPSHOT_ISOLATION);
    assertThat(only("//strong-session-snapshot-isolation", schedule.formatted("a")).transactions())
        .containsExactly("T1", "T2", "T5");
    assertThat(name("//strong-snapshot-isolation", schedule.formatted("b")))
        .isEqualTo("real-time order reversed, G-single-realtime");
  }

  @Test
  void twoRwEdgesInARowAreLegalUnderSnapshotsWhateverClosesTheCycle() {
    String schedule =
        LOAD
            + """
            T1 10-15 select x:v=0
            T2@a 20-25 update x:v=1
            T2@a 30-35 commit
            T3@%s 40-45 select y:v=0
            T3@%1$s 46-47 commit
            T1 50-55 update y:v=1
            T1 60-65 commit
            """;
    breaks(schedule.formatted("a"), STRONG_SESSION_SERIALIZABLE);
    breaks(schedule.formatted("b"), STRICT_SERIALIZABLE);
    assertThat(
            name("postgresql/repeatable-read/strong-session-serializable", schedule.formatted("a")))
        .isEqualTo("session order reversed, G2-item-process");
  }
}
