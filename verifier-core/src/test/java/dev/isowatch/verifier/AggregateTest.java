package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** Counts and sums, whose rows the trace does not list. */
class AggregateTest {
  private static final String COMMITTED = "postgresql/read-committed";
  private static final String MODEL = "postgresql/repeatable-read/serializable";

  /** The same two rows, in a table that is known to have no other. */
  private static final String WHOLE =
      LOAD + "L 5-6 select x:v=0 y:v=0 | where TRUE\nL 7-8 commit\n";

  private static Setup.Result counting(String before, String total) {
    return check(
        COMMITTED, before + "R 20-25 select | where v >= 0 | count " + total + "\nR 40-41 commit");
  }

  @Test
  void aCountBelowTheKnownRowsIsAViolation() {
    assertThat(counting(LOAD, "2").findings()).isEmpty();
    assertThat(counting(LOAD, "0..2").findings()).isEmpty();
    assertThat(counting(LOAD, "1").anomalies()).containsExactly("CR impossible count");
  }

  @Test
  void aCountAboveThemIsOneOnlyIfNoOtherRowCanExist() {
    assertThat(counting(LOAD, "3").findings()).isEmpty();
    assertThat(counting(LOAD, "3").summary().uncheckedOperations()).isOne();
    assertThat(counting(WHOLE, "2..").summary().uncheckedOperations()).isZero();
    assertThat(counting(WHOLE, "3..").anomalies()).containsExactly("CR impossible count");
  }

  @Test
  void aCommitThatOverlapsMayBeInTheSumOrNot() {
    String raised = LOAD + "W 10-11 update x:v=5\nW 21-22 commit\n";
    assertThat(counting(raised, "2 v=0").findings()).isEmpty();
    assertThat(counting(raised, "2 v=5").findings()).isEmpty();
    assertThat(counting(raised, "2 v=6").anomalies()).containsExactly("CR impossible sum");
    assertThat(counting(raised.replace("21-22 commit", "21-22 rollback"), "2 v=5").anomalies())
        .containsExactly("CR impossible sum");
  }

  @Test
  void aCountSeesItsOwnWrites() {
    String own = LOAD + "R 10-11 insert z:v=1\n";
    assertThat(counting(own, "3").findings()).isEmpty();
    assertThat(counting(own, "2").anomalies()).containsExactly("CR impossible count");
  }

  private static List<String> skew(String total, int value) {
    return check(
            MODEL,
            LOAD
                + """
                A 10-11 select | where v < 5 | count %1$s
                B 12-13 select | where v < 5 | count %1$s
                A 14-15 update x:v=%2$d
                B 16-17 update y:v=%2$d
                A 18-19 commit
                B 20-21 commit\
                """
                    .formatted(total, value))
        .anomalies();
  }

  @Test
  void aWriteConflictsWithATotalOnlyIfItChangesIt() {
    assertThat(skew("2", 9)).singleElement().asString().contains("write skew");
    assertThat(skew("2", 1)).isEmpty();
    assertThat(skew("2 v=0", 1)).singleElement().asString().contains("write skew");
  }

  @Test
  void aCountThatOnlyOneSnapshotGivesOrdersItsTransaction() {
    String history =
        LOAD
            + """
            W 10-11 update x:v=9 y:v=1
            W 20-30 commit
            R 21-22 select | where v < 5 | count 1
            R 23-24 select y:v=%d
            R 40-41 commit\
            """;
    assertThat(check("postgresql/repeatable-read", history.formatted(1)).findings()).isEmpty();
    assertThat(check("postgresql/repeatable-read", history.formatted(0)).findings()).isNotEmpty();
  }
}
