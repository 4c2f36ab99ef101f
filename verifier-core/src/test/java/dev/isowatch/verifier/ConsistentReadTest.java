package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Operation;
import java.util.List;
import org.junit.jupiter.api.Test;

class ConsistentReadTest {
  private static final String RC = "postgresql/read-committed";

  @Test
  void aStaleReadIsExplainedByTheVersionThatReplacedIt() {
    Finding finding =
        check(
                RC,
                LOAD
                    + """
                    T1 10-15 update x:v=1 | sql UPDATE t SET v = 1
                    T1 20-25 commit
                    T2 30-35 select x:v=0
                    T2 40-45 commit
                    """)
            .findings()
            .get(0);
    assertThat(finding.anomaly()).isEqualTo("stale read");
    assertThat(finding.transactions()).containsExactly("T2", "T1", "T0");
    assertThat(finding.evidence())
        .contains(
            new Finding.Cited(
                "T1", "T1.1", "UPDATE", 10, 15, "UPDATE t SET v = 1", "App.run(App.java:3)"));
    assertThat(finding.explanation()).contains("read t[x] as {v=0}", "[0, 5]", "{v=1}");
    assertThat(Finding.decode(finding.encode())).isEqualTo(finding);
  }

  @Test
  void equalStampsGiveNoOrder() {
    String schedule =
        LOAD + "T1 10-15 update x:v=1\nT1 20-30 commit\nT2 %s select x:v=%s\nT2 40-45 commit";
    assertThat(check(RC, schedule.formatted("30-35", 0)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted("31-35", 0)).anomalies())
        .containsExactly("CR stale read");
    assertThat(check(RC, schedule.formatted("16-20", 1)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted("16-19", 1)).anomalies())
        .containsExactly("CR dirty read");
  }

  @Test
  void aTransactionsStatementsFollowOneAnotherThoughTheirStampsAreEqual() {
    String schedule =
        LOAD
            + "T1 10-15 update x:v=1 y:v=1\n"
            + "T1 20-40 commit\n"
            + "T2 25-30 select x:v=1\n"
            + "%s 30-35 select y:v=0\n"
            + "T2 50-55 commit\n"
            + "T3 50-55 commit";
    assertThat(check(RC, schedule.formatted("T3")).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted("T2")).anomalies())
        .containsExactly("CR commit seen, then unseen");
  }

  @Test
  void aScanMustHaveReturnedARowThatTurnsOutToBeOlderThanTheTrace() {
    String schedule =
        "T1 10-15 select | where v > 5\nT1 20-25 commit\nT2 30-35 select x:v=%s\nT2 40-45 commit";
    assertThat(check(RC, schedule.formatted(5)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted(6)).anomalies()).containsExactly("CR missing row");
  }

  @Test
  void anAutocommitWriteNeedNotHaveWaitedForAHolderThatWasLost() {
    String schedule =
        LOAD
            + "T1 10-15 update x:v=1\n"
            + "T2 20-60 update x:v=2\n"
            + "T2 20-60 commit\n"
            + "T3 25-30 select y:v=0\n"
            + "T3 42-43 select x:v=2\n"
            + "T3 70-75 commit\n"
            + "T1 40-45 commit | unknown";

    assertThat(check("postgresql/repeatable-read", schedule).findings()).isEmpty();
  }

  @Test
  void declaredWritersExcuseTheReadsOfTheirTablesButNotTheLocks() {
    Contract contract = Setup.contract(RC);
    List<Operation> read = Schedule.parse(LOAD + "T1 10-15 select x:v=9\nT1 20-25 commit");
    List<Operation> writes =
        Schedule.parse(
            LOAD
                + "T1 10-15 update x:v=1\nT2 20-25 update x:v=2\nT1 30-35 commit\nT2 40-45 commit");
    assertThat(check(contract.withUntracedWriters(List.of("other")), read, "other").findings())
        .hasSize(1);
    for (String table : List.of("t", "*")) {
      Contract declared = Contract.decode(contract.withUntracedWriters(List.of(table)).encode());
      Summary summary = Setup.ALL.get(3).run(declared, read).summary();
      assertThat(summary.verdict()).isEqualTo(Verdict.INCONCLUSIVE);
      assertThat(List.of(summary.lostEvidence(), summary.uncheckedOperations()))
          .containsExactly(1L, 1L);
      assertThat(check(declared, writes, table).anomalies()).containsExactly("ME dirty write");
    }
  }

  @Test
  void inAnUnknownDatabaseACommitAfterAnErrorMayHaveRolledBack() {
    String schedule =
        LOAD
            + "T1 10-15 update x:v=1\n"
            + "T1 16-18 %s\n"
            + "T1 20-25 commit\n"
            + "T2 30-35 select x:v=0\n"
            + "T2 40-45 commit";
    assertThat(check("//strict-serializable", schedule.formatted("insert | error")).findings())
        .isEmpty();
    assertThat(check("//strict-serializable", schedule.formatted("select y:v=0")).findings())
        .hasSize(1);
  }

  @Test
  void aRowThatStaysWrongIsReportedOnce() {
    assertThat(
            check(
                    RC,
                    LOAD
                        + """
                        T1 10-15 select x:v=9
                        T1 20-25 commit
                        T2 30-35 select x:v=9
                        T2 40-45 commit
                        """)
                .anomalies())
        .containsExactly("CR value nobody wrote");
  }

  @Test
  void aRowOlderThanTheTraceIsHeldToItsFirstRead() {
    String schedule =
        """
        T1 10-15 select x:a=1,b=2
        T1 20-25 update x:a=5
        T1 30-35 commit
        T2 40-45 select x:a=5,b=%s
        T2 50-55 commit
        """;
    assertThat(check(RC, schedule.formatted("2.0")).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted("3")).findings())
        .singleElement()
        .satisfies(finding -> assertThat(finding.operations()).contains("T1.1", "T2.1"));
  }

  @Test
  void overlappingAutocommitWritesMayLandInEitherOrder() {
    String schedule =
        LOAD
            + """
            T1 10-30 update x:v=1
            T1 10-30 commit
            T2 12-25 update x:v=2
            T2 12-25 commit
            T3 40-45 select x:v=%s
            T3 40-45 commit
            """;
    assertThat(check(RC, schedule.formatted(1)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted(2)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted(0)).anomalies()).containsExactly("CR stale read");
  }

  @Test
  void anAutocommitWriteThatWaitedComesAfterTheHolder() {
    String schedule =
        LOAD
            + """
            T1 10-15 update x:v=1
            T2 20-60 update x:v=2
            T2 20-60 commit
            T1 40-45 commit
            T3 70-75 select x:v=%s
            T3 80-85 commit
            """;
    assertThat(check(RC, schedule.formatted(2)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted(1)).anomalies()).containsExactly("CR stale read");
  }

  @Test
  void aCommitOfUnknownOutcomeCountsOnEveryRowOnceOneShowsIt() {
    String schedule =
        LOAD
            + """
            T1 10-15 update x:v=1 y:v=1
            T1 20-25 commit | unknown
            T2 30-35 select x:v=%s
            T2 40-45 commit
            T3 50-55 select y:v=0
            T3 60-65 commit
            """;
    assertThat(check(RC, schedule.formatted(0)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted(1)).anomalies())
        .containsExactly("CR commit seen, then unseen");
  }

  @Test
  void aTransactionWithoutAnEndMayHaveCommitted() {
    Setup.Result result =
        check(RC, LOAD + "T1 10-15 update x:v=1\nT2 30-35 select x:v=1\nT2 40-45 commit");
    assertThat(result.summary().verdict()).isEqualTo(Verdict.VALID);
    assertThat(result.summary().uncheckedOperations()).isZero();
  }

  @Test
  void aDeltaIsAddedToTheLatestCommittedValue() {
    String schedule =
        LOAD
            + """
            T1 10-15 update x:v=+5
            T2 12-30 update x:v=+2
            T1 20-25 commit
            T2 35-38 commit
            T3 40-45 select x:v=%s
            T3 50-55 commit
            """;
    assertThat(check(RC, schedule.formatted(7)).findings()).isEmpty();
    assertThat(check(RC, schedule.formatted(2)).findings()).hasSize(1);
  }

  @Test
  void anInsertOfAnExistingRowIsFound() {
    assertThat(check(RC, LOAD + "T1 10-15 insert x:v=1\nT1 20-25 commit").anomalies())
        .containsExactly("CR insert of an existing row");
  }

  @Test
  void aPredicateReadMustReturnTheReadersOwnRows() {
    assertThat(
            check(
                    RC,
                    LOAD
                        + "T1 10-15 insert z:v=7\n"
                        + "T1 20-25 select | where v BETWEEN 5 AND 9\n"
                        + "T1 30-35 commit")
                .anomalies())
        .containsExactly("CR own write not seen");
  }

  @Test
  void dirtyReadsAreLegalAtReadUncommittedButNotInAModel() {
    String schedule =
        LOAD + "T1 10-15 update x:v=1\nT2 20-25 select x:v=1\nT2 26-28 commit\nT1 30-35 rollback";
    assertThat(check("mysql/read-uncommitted", schedule).findings()).isEmpty();
    assertThat(check("mysql/read-uncommitted/read-committed", schedule).anomalies())
        .containsExactly("CR aborted read");
    assertThat(check("//read-committed", schedule).anomalies()).containsExactly("CR aborted read");
    assertThat(
            check("//read-committed", schedule.replace("26-28 commit", "26-28 rollback"))
                .findings())
        .isEmpty();
  }

  @Test
  void aStatementThatWasNotFollowedMakesItsRowsUnknownAndCheckingGoesOn() {
    for (String opaque : List.of("update | unfollowed", "update x:unknown")) {
      Setup.Result result =
          check(
              RC,
              LOAD
                  + "T1 10-15 "
                  + opaque
                  + """

                  T1 20-40 commit
                  T2 30-35 select x:v=8
                  T2 50-55 select x:v=9
                  T2 60-65 select x:v=10
                  T2 70-75 commit
                  """);
      assertThat(result.findings())
          .singleElement()
          .satisfies(finding -> assertThat(finding.operations()).containsExactly("T2.2", "T2.3"));
      assertThat(result.summary().uncheckedOperations()).isEqualTo(2);
    }
  }

  @Test
  void aTraceWithoutStatementsIsInconclusive() {
    assertThat(check(RC, "").summary().verdict()).isEqualTo(Verdict.INCONCLUSIVE);
    assertThat(check(RC, "T1 1-2 start\nT1 3-4 commit").summary().verdict())
        .isEqualTo(Verdict.INCONCLUSIVE);
  }
}
