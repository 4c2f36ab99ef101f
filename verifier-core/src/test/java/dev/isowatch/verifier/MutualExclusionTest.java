package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class MutualExclusionTest {
  /** T2's statement runs wholly while T1 holds the locks of its own. */
  private static List<String> during(String contract, String first, String second) {
    return check(
            contract,
            LOAD
                + "T1 10-15 "
                + first
                + "\nT2 20-25 "
                + second
                + "\nT2 30-35 rollback\nT1 40-45 rollback")
        .anomalies();
  }

  @Test
  void sharedLocksExcludeWritesButNotEachOther() {
    assertThat(during("mysql/serializable", "select x:v=0", "select x:v=0")).isEmpty();
    assertThat(during("mysql/serializable", "select x:v=0", "update x:v=1"))
        .containsExactly("ME lock ignored");
    assertThat(during("mysql/repeatable-read", "select x:v=0", "update x:v=1")).isEmpty();
    assertThat(during("tidb/repeatable-read", "select x:v=0 | for share", "update x:v=1"))
        .isEmpty();
  }

  @Test
  void aRangeLockExcludesOnlyWritesIntoItsRange() {
    String range = "select | locks t.v >= 6 AND t.v < 12";
    assertThat(during("mysql/serializable", range, "insert z:v=6"))
        .containsExactly("ME predicate lock ignored");
    assertThat(during("mysql/serializable", range, "insert z:v=12")).isEmpty();
    assertThat(during("postgresql/serializable", range, "insert z:v=6")).isEmpty();
  }

  @Test
  void aTableLockExcludesEveryWriteOfItsTable() {
    assertThat(
            during(
                "mysql/serializable",
                "select | locks u.table = 'u' OR t.table = 't'",
                "delete x:absent"))
        .containsExactly("ME predicate lock ignored");
    assertThat(during("mysql/serializable", "select | locks u.table = 'u'", "delete x:absent"))
        .isEmpty();
  }

  @Test
  void locksOnAnAbsentRowExcludeOnlyItsInsert() {
    String lookup = "select z:absent | for update";
    assertThat(during("mysql/repeatable-read", lookup, lookup)).isEmpty();
    assertThat(during("mysql/repeatable-read", lookup, "insert z:v=1"))
        .containsExactly("ME predicate lock ignored");
    assertThat(during("mysql/read-committed", lookup, "insert z:v=1")).isEmpty();
  }

  @Test
  void whatALockingReadSawTellsWhoHadTheLockFirst() {
    String waiter =
        LOAD + "T1 10-15 update x:v=1\nT1 20-40 commit\nT2 25-30 select x:v=%s\nT2 50-55 commit";
    assertThat(check("mysql/serializable", waiter.formatted(1)).findings()).isEmpty();
    assertThat(check("mysql/serializable", waiter.formatted(0)).anomalies())
        .containsExactly("ME lock ignored");
    String slowReader =
        LOAD + "T1 10-40 select x:v=%s\nT2 15-20 update x:v=1\nT2 25-30 commit\nT1 50-55 commit";
    assertThat(check("mysql/serializable", slowReader.formatted(1)).findings()).isEmpty();
    assertThat(check("mysql/serializable", slowReader.formatted(0)).anomalies())
        .containsExactly("ME lock ignored");
  }

  @Test
  void anAutocommitSelectTakesNoLockInInnoDb() {
    assertThat(
            check(
                    "mysql/serializable",
                    LOAD
                        + "T1 10-15 update x:v=1\n"
                        + "T2 20-25 select x:v=0\n"
                        + "T2 20-25 commit\n"
                        + "T1 40-45 commit")
                .findings())
        .isEmpty();
  }

  @Test
  void anErrorCastsDoubtOnALockUnlessTheTransactionGoesOn() {
    String schedule =
        LOAD
            + "T1 10-15 update x:v=1\n"
            + "T1 16-18 update | error\n"
            + "T2 20-25 update x:v=2\n"
            + "T2 30-35 commit\n"
            + "%s\n"
            + "T1 50-55 rollback";
    assertThat(check("mysql/read-committed", schedule.formatted("")).findings()).isEmpty();
    assertThat(
            check("mysql/read-committed", schedule.formatted("T1 40-45 select y:v=0")).anomalies())
        .containsExactly("ME dirty write");
  }

  @Test
  void aWriterThatFailedAndNeverEndedMayHaveHadTheLockFirst() {
    String history =
        Schedule.LOAD
            + """
            A 10-11 update x:v=1
            B 11-15 update x:v=2
            B 11-15 commit
            R 12-15 select x:v=0
            A 12-30 select | error
            R 16-17 commit
            Z 40-41 commit\
            """;
    assertThat(Setup.check("postgresql/repeatable-read", history).findings()).isEmpty();
  }
}
