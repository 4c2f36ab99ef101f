package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SerializationCertifierTest {
  private static final String WRITE_SKEW =
      LOAD
          + """
          T1 8-9 start | level %s
          T2 8-9 start | level serializable
          T1 10-15 select x:v=0
          T2 20-25 select y:v=0
          T1 30-35 update y:v=1
          T2 40-45 update x:v=1
          T2 50-55 commit
          T1 60-65 commit%s
          """;

  private static final String PREDICATE_SKEW =
      LOAD
          + """
          T1 10-15 select | where v > 5
          T2 20-25 select | where v > 5
          T1 30-35 insert a:v=6
          T2 40-45 insert b:v=7
          T2 50-55 commit
          T1 60-65 commit
          """;

  private static final String READ_SKEW =
      LOAD
          + """
          T1 10-15 select x:v=0
          T2 20-25 update x:v=1 y:v=1
          T2 30-35 commit
          T1 40-45 select y:v=1
          T1 50-55 commit
          """;

  @Test
  void cyclesGetAdyasNames() {
    assertThat(check("postgresql/read-committed/serializable", READ_SKEW).findings())
        .extracting(Finding::phenomenon)
        .containsExactly("G-single");
    assertThat(check("postgresql/serializable", PREDICATE_SKEW).findings())
        .extracting(Finding::phenomenon)
        .containsExactly("G2");
    assertThat(
            check("postgresql", WRITE_SKEW.formatted("serializable", "")).findings().get(0).cycle())
        .containsExactly(
            new Finding.Edge("T1", "T2", "rw", "t[x]"), new Finding.Edge("T2", "T1", "rw", "t[y]"));
  }

  @Test
  void aDatabasePromisesNothingOfACycleThroughAWeakerLevel() {
    assertThat(check("postgresql", WRITE_SKEW.formatted("repeatable-read", "")).findings())
        .isEmpty();
    assertThat(
            check("postgresql//serializable", WRITE_SKEW.formatted("repeatable-read", ""))
                .anomalies())
        .containsExactly("SC write skew");
  }

  @Test
  void aCycleThroughAnUnknownCommitCountsOnceAReadProvesIt() {
    String schedule = WRITE_SKEW.formatted("serializable", " | unknown");
    assertThat(check("postgresql/serializable", schedule).findings()).isEmpty();
    assertThat(
            check("postgresql/serializable", schedule + "T3 70-75 select y:v=1\nT3 80-85 commit")
                .anomalies())
        .containsExactly("SC write skew");
  }

  @Test
  void strictSerializabilityFollowsAPathOfOverlappingTransactions() {
    String schedule =
        LOAD
            + """
            T1 10-15 select x:v=0
            T2 20-25 update x:v=1
            T2 30-35 commit
            T3 40-45 select y:v=0
            T3 50-55 commit
            T1 60-65 update y:v=1
            T1 70-75 commit
            """;
    assertThat(check("//serializable", schedule).findings()).isEmpty();
    assertThat(check("//strict-serializable", schedule).anomalies())
        .containsExactly("SC real-time order reversed");
  }

  /** Each overlaps only its neighbours, so the first ends long before the last begins. */
  @Test
  void collectionKeepsAChainThatReachesFarBack() {
    int length = 60;
    StringBuilder schedule = new StringBuilder();
    for (int i = 0; i < length; i++) {
      int at = 100 + 20 * i;
      schedule.append("T%d %d-%d select k%d:v=0\n".formatted(i, at, at + 1, i));
      schedule.append(
          "T%d %d-%d update k%d:v=1\n".formatted(i, at + 22, at + 23, (i + 1) % length));
      schedule.append("T%d %d-%d commit\n".formatted(i, at + 24, at + 25));
    }
    assertThat(check("snapshot=first-statement;certifier=acyclic", schedule.toString()).findings())
        .singleElement()
        .satisfies(finding -> assertThat(finding.cycle()).hasSize(length));
  }
}
