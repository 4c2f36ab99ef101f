package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.Setup.check;
import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Operation;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a recorder knows only in part: conditions, deletions, and rows without a key. */
class PartialKnowledgeTest {
  private static final String COMMITTED = "postgresql/read-committed";
  private static final String MODEL = "postgresql/repeatable-read/serializable";

  private static Setup.Result emptyQuery(String contract, String where) {
    return check(contract, LOAD + "R 10-11 select | where " + where + "\nR 12-13 commit");
  }

  @Test
  void aRowThatMeetsAKnownAlternativeMustBeReturned() {
    assertThat(emptyQuery(COMMITTED, "v = 0 OR undecided()").anomalies())
        .contains("CR missing row");
    assertThat(emptyQuery(COMMITTED, "v = 0 AND undecided()").findings()).isEmpty();
  }

  @Test
  void anUndecidedPartCountsOnlyWhereItCouldMatter() {
    assertThat(emptyQuery(COMMITTED, "v = 0 AND undecided()").summary().uncheckedOperations())
        .isOne();
    assertThat(emptyQuery(COMMITTED, "v = 1 AND undecided()").summary().uncheckedOperations())
        .isZero();
    assertThat(emptyQuery(MODEL, "v = 1 AND undecided()").summary().uncheckedOperations()).isOne();
  }

  @Test
  void aCascadeExcusesAMissingRowButNoWrongValue() {
    String cascade = LOAD + "D 5-6 delete | cascades\nD 7-8 commit\n";
    Setup.Result missing = check(COMMITTED, cascade + "R 10-11 select x:absent\nR 12-13 commit");
    assertThat(missing.findings()).isEmpty();
    assertThat(missing.summary().uncheckedOperations()).isEqualTo(2);
    assertThat(check(COMMITTED, cascade + "R 10-11 select x:v=7\nR 12-13 commit").findings())
        .hasSize(1);
  }

  @Test
  void aRowThatACascadeDeletedMayBeInsertedAgain() {
    List<Operation> trace =
        Schedule.parse(
            LOAD
                + """
                D 5-6 delete | cascades
                D 7-8 commit
                I 10-11 insert x:v=3
                I 12-13 commit
                R 14-15 select x:v=3 | where v >= 0
                R 16-17 commit\
                """);
    assertThat(Setup.ALL)
        .allSatisfy(
            setup -> assertThat(setup.run(Setup.contract(COMMITTED), trace).findings()).isEmpty());
  }

  @Test
  void twoTransactionsMayInsertCopiesOfOneRowAtOnce() {
    String copies = "A 5-6 insert a:v=1%1$s\nB 7-8 insert a:v=1%1$s\nA 9-10 commit\nB 11-12 commit";
    assertThat(check(COMMITTED, copies.formatted(" | keyless")).findings()).isEmpty();
    assertThat(check(COMMITTED, copies.formatted("")).findings()).isNotEmpty();
  }

  @Test
  void aRowWithoutAKeyMustStillBeFound() {
    String history =
        """
        A 5-6 insert a:v=1 | keyless
        A 7-8 commit
        R 9-10 select | where v = 1 | keyless
        R 11-12 commit\
        """;
    assertThat(check(COMMITTED, history).anomalies()).containsExactly("CR missing row");
  }

  @Test
  void aLaterReadShowsThatAnOldRowWasReadDirty() {
    String history =
        """
        W 1-2 update x:v=1
        R 3-4 select x:v=1
        W 5-6 rollback
        R 7-8 commit
        L 9-10 select x:v=%d
        L 11-12 commit\
        """;
    assertThat(check("mariadb/read-uncommitted/serializable", history.formatted(1)).findings())
        .isEmpty();
    assertThat(check("mariadb/read-uncommitted/serializable", history.formatted(0)).findings())
        .hasSize(1);
  }
}
