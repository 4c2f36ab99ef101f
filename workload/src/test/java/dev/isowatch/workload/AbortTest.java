package dev.isowatch.workload;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class AbortTest {
  @Test
  void h2sRaceInEndingADeadlockIsADeadlock() {
    String race = "Transaction was illegally transitioned from ROLLED_BACK to ROLLING_BACK";
    assertThat(Abort.of(generalError(race, 103), Dialect.STANDARD)).contains(Abort.DEADLOCK);
  }

  @Test
  void h2sOtherGeneralErrorsStopTheRun() {
    assertThat(Abort.of(generalError("File corrupted", 6), Dialect.STANDARD)).isEmpty();
  }

  private static SQLException generalError(String cause, int storageCode) {
    return new SQLException(
        "General error: \"" + cause + " [2.5.252/" + storageCode + "]\"", "HY000", 50_000);
  }
}
