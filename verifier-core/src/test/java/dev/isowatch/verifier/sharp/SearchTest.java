package dev.isowatch.verifier.sharp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.verifier.Schedule;
import org.junit.jupiter.api.Test;

/** The search against histories whose answers are known, each beside its nearest opposite. */
class SearchTest {
  private static final String COMMITTED = "snapshot = statement";
  private static final String SNAPSHOT =
      "snapshot = first-statement\nlocking-reads = snapshot\nfirst-updater-wins = yes\n";
  private static final String LOCKING = "reads = long-lock\n";
  private static final String LOAD = "T0 1-2 insert x:v=0 y:v=0; T0 3-4 commit;";

  private static boolean explains(String profile, String history) {
    return Search.explains(Promise.parse(profile), Schedule.parse(history.replace(';', '\n')));
  }

  @Test
  void equalStampsGiveNoOrder() {
    String write = LOAD + "A 5-6 update x:v=1; A 7-8 commit;";
    assertThat(explains(COMMITTED, write + "B 8-9 select x:v=0; B 10-11 commit")).isTrue();
    assertThat(explains(COMMITTED, write + "B 9-9 select x:v=0; B 10-11 commit")).isFalse();
  }

  @Test
  void aCommitIsOneInstantAndSoIsASnapshot() {
    String half =
        LOAD + "A 5-6 update x:v=1 y:v=1; A 7-20 commit; B 8-9 select x:v=1 y:v=0; B 10-11 commit";
    assertThat(explains(COMMITTED, half)).isFalse();
    assertThat(explains("reads = row-snapshot", half)).isTrue();
  }

  @Test
  void anUnknownCommitLandsLateOrNeverButOnlyOnce() {
    String lost = LOAD + "A 5-6 update x:v=1; A 7-8 commit | unknown;";
    String reads = "B 10-11 select x:v=%d; B 12-13 select x:v=%d; B 14-15 commit";
    assertThat(explains(COMMITTED, lost + reads.formatted(0, 0))).isTrue();
    assertThat(explains(COMMITTED, lost + reads.formatted(0, 1))).isTrue();
    assertThat(explains(COMMITTED, lost + reads.formatted(1, 0))).isFalse();
  }

  @Test
  void anInitialRowIsUnknownButDoesNotChange() {
    String reads = "A 1-2 select x:v=7; A 3-4 select | where v > %d; A 5-6 commit";
    assertThat(explains(COMMITTED, reads.formatted(7))).isTrue();
    assertThat(explains(COMMITTED, reads.formatted(6))).isFalse();
  }

  @Test
  void onlyDirtyReadsSeeAnAbortedWrite() {
    String history = LOAD + "A 5-6 update x:v=1; B 7-8 select x:v=1; A 9-9 rollback; B 9-9 commit";
    assertThat(explains("reads = dirty", history)).isTrue();
    assertThat(explains(COMMITTED, history)).isFalse();
  }

  @Test
  void aDirtyReadNeedNotBeDirty() {
    String history = LOAD + "A 5-6 update x:v=1; B 7-8 select x:v=0; B 9-9 commit; A %s commit";
    assertThat(explains("reads = dirty", history.formatted("9-9"))).isTrue();
    assertThat(explains("reads = dirty", history.formatted("6-6"))).isFalse();
  }

  @Test
  void onlyAScanWithoutASnapshotMayMissARowThatChanges() {
    String history =
        LOAD + "A 5-6 update x:v=1; A 7-9 commit; B 8-9 select y:v=0 | where v >= 0; B 9-9 commit";
    assertThat(explains("reads = short-lock", history)).isTrue();
    assertThat(explains(COMMITTED, history)).isFalse();
  }

  @Test
  void aLockLastsUntilAnEndAnErrorOrARollbackToASavepoint() {
    String history =
        LOAD
            + "A 5-5 savepoint | savepoint s; A 6-7 update x:v=1; B 10-11 update x:v=2;%s;"
            + "B 12-13 commit; A 20-21 rollback";
    assertThat(explains(COMMITTED, history.formatted(""))).isFalse();
    assertThat(explains("holders-may-be-aborted = yes", history.formatted(""))).isTrue();
    assertThat(explains(COMMITTED, history.formatted("A 15-16 select | error"))).isTrue();
    String undo = "A 8-9 rollback_to_savepoint | savepoint s";
    assertThat(explains(COMMITTED, history.formatted(undo))).isTrue();
  }

  @Test
  void aPredicateLockKeepsOutOnlyWhatMatches() {
    String history =
        LOAD + "A 5-6 select | where v > 5; B 7-8 insert z:v=%d; B 9-10 commit; A 11-12 commit";
    assertThat(explains(LOCKING + "predicate-locks = yes", history.formatted(6))).isFalse();
    assertThat(explains(LOCKING + "predicate-locks = yes", history.formatted(5))).isTrue();
    assertThat(explains(LOCKING, history.formatted(6))).isTrue();
  }

  @Test
  void theFirstUpdaterWinsWithOrWithoutLocks() {
    String lostUpdate =
        LOAD
            + "A 5-6 select x:v=0; B 7-8 update x:v=1; B 9-10 commit;"
            + "A 11-12 update x:v=2; A 13-14 commit";
    assertThat(explains("snapshot = first-statement", lostUpdate)).isTrue();
    assertThat(explains(SNAPSHOT, lostUpdate)).isFalse();
    assertThat(explains(SNAPSHOT + "write-locks = no", lostUpdate)).isFalse();
  }

  @Test
  void writeSkewIsACycleThroughRowsOrPredicates() {
    String writes = "A 7-8 update x:v=1; B 7-8 update y:v=1; A 9-10 commit; B 9-10 commit";
    for (String read : new String[] {"select x:v=0 y:v=0;", "select | where v > 0;"}) {
      String history = LOAD + "A 5-6 " + read + "B 5-6 " + read + writes;
      assertThat(explains(SNAPSHOT, history)).isTrue();
      assertThat(explains(SNAPSHOT + "certifier = acyclic", history)).isFalse();
    }
  }

  @Test
  void ssiForbidsAPivotOnlyIfTheLastCommitsFirst() {
    String pivot =
        LOAD
            + "A 5-6 select x:v=0; B 5-6 select y:v=0; B 7-8 update x:v=1; C 7-8 update y:v=1;"
            + "A 7-8 insert z:v=1; A 12-13 commit; B 12-13 commit; C %s commit";
    assertThat(explains(SNAPSHOT + "certifier = ssi", pivot.formatted("9-10"))).isFalse();
    assertThat(explains(SNAPSHOT + "certifier = ssi", pivot.formatted("9-12"))).isTrue();
    assertThat(explains(SNAPSHOT + "certifier = acyclic", pivot.formatted("9-10"))).isTrue();
  }

  @Test
  void certifiersDifferInWhereAReaderSerialises() {
    String history =
        LOAD
            + "A %s start; B 7-8 start; A 11-12 select x:v=0; B 13-14 update x:v=1;"
            + "B 15-16 commit; A 17-18 update y:v=1; A 19-20 commit";
    String timestamps = "snapshot = begin\ncertifier = timestamp-order";
    assertThat(explains(timestamps, history.formatted("5-6"))).isTrue();
    assertThat(explains(timestamps, history.formatted("9-10"))).isFalse();
    assertThat(explains("certifier = commit-order", history.formatted("5-6"))).isFalse();
    String readOnly = history.formatted("5-6").replace("A 17-18 update y:v=1;", "");
    assertThat(explains("certifier = commit-order", readOnly)).isTrue();
  }

  @Test
  void refusesASettingThatItDoesNotModel() {
    assertThatThrownBy(() -> Promise.parse("same-value-writes-vanish = yes"))
        .hasMessageContaining("does not model");
  }
}
