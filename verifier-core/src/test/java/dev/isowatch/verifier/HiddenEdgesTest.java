package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Where an unknown value hides an anomaly, a statement counts as unchecked, and nowhere else. */
class HiddenEdgesTest {
  private static final String MODEL = "postgresql/repeatable-read/serializable";

  private static long unchecked(String contract, String schedule) {
    Setup.Result result = check(contract, schedule);
    assertThat(result.findings()).isEmpty();
    return result.summary().uncheckedOperations();
  }

  private static String afterQuery(String where, String write, String end) {
    return LOAD
        + "T1 10-15 select | where %s\nT2 20-25 %s\nT2 30-35 %s\nT1 40-45 commit"
            .formatted(where, write, end);
  }

  @Test
  void aWriteThatMayEnterAPredicateCountsOnce() {
    assertThat(unchecked(MODEL, afterQuery("v > 5", "update x:v=? y:v=? z:v=?", "commit"))).isOne();
    assertThat(unchecked(MODEL, afterQuery("v > 5", "insert z:w=1", "commit"))).isOne();
    assertThat(unchecked(MODEL, afterQuery("v > 5 AND w = 1", "update x:v=6", "commit"))).isOne();
    assertThat(unchecked("postgresql/serializable", afterQuery("v > 5", "update x:v=?", "commit")))
        .isOne();
  }

  @Test
  void aWriteThatIsDecidedOrBesideThePointDoesNot() {
    assertThat(unchecked(MODEL, afterQuery("v > 5", "update x:v=6", "commit"))).isZero();
    assertThat(unchecked(MODEL, afterQuery("v > 5", "update z:w=?", "commit"))).isZero();
    assertThat(unchecked(MODEL, afterQuery("v > 5", "delete x:absent", "commit"))).isZero();
    assertThat(unchecked(MODEL, afterQuery("v > 5", "update x:v=?", "rollback"))).isZero();
    assertThat(unchecked(MODEL, afterQuery("v > 5 AND w = 1", "update x:w=?", "commit"))).isZero();
    assertThat(
            unchecked("postgresql/repeatable-read", afterQuery("v > 5", "update x:v=?", "commit")))
        .isZero();
  }

  @Test
  void aDirtyReadOfARowWhoseCommittedValueIsUnknownCounts() {
    String schedule =
        "T1 10-15 update x:v=1\nT2 20-25 select x:v=%s\nT1 30-35 rollback\nT2 40-45 commit";
    String dirty = "mysql/read-uncommitted/serializable";
    assertThat(unchecked(dirty, schedule.formatted(1))).isOne();
    assertThat(unchecked(dirty, schedule.formatted(0))).isZero();
    assertThat(unchecked("mysql/read-uncommitted", schedule.formatted(1))).isZero();
    assertThat(check(dirty, LOAD + schedule.formatted(1)).anomalies())
        .containsExactly("CR aborted read");
  }
}
