package dev.isowatch.verifier;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Operation;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** How proofs read. */
class ProofTest {
  private static final String STALE_READ =
      """
      load 1001-1002 insert x:v=0
      load 1003-1004 commit
      ann 1010-1015 update x:v=1 | sql INSERT INTO t VALUES (?, 1) ON CONFLICT DO UPDATE SET v = 1
      ann 1020-1025 commit
      bob 1030-1035 select x:v=0 | sql SELECT v FROM t
      bob 1040-1045 commit
      """;

  private static Finding only(String contract, String schedule) {
    return only(contract, Schedule.parse(schedule));
  }

  private static Finding only(String contract, List<Operation> trace) {
    List<Finding> findings = Setup.check(Setup.contract(contract), trace, contract).findings();
    assertThat(findings).hasSize(1);
    return findings.get(0);
  }

  private static Finding staleRead(UnaryOperator<Operation> change) {
    return only(
        "postgresql/read-committed", Schedule.parse(STALE_READ).stream().map(change).toList());
  }

  private static Finding staleReadWith(String sql, String site) {
    return staleRead(op -> op.toBuilder(op.start(), op.finish()).sql(sql).site(site).build());
  }

  @Test
  void aCycleIsToldWithoutIdsOrTimes() {
    Finding finding =
        only(
            "//serializable",
            """
            load 1-2 insert x:v=100
            load 3-4 commit
            ann 10-15 select x:v=100 | sql SELECT v FROM t
            bob 30-35 update x:v=120 | sql UPDATE t SET v = 120
            bob 40-45 commit
            ann 50-55 update x:v=110 | sql UPDATE t SET v = 110
            ann 60-65 commit
            """);

    assertThat(finding.transactions()).containsExactly("ann", "bob");
    assertThat(finding.cycle()).map(Finding.Edge::from).containsExactly("ann", "bob");
    assertThat(finding.explanation())
        .startsWith(
            "1. T1 comes before T2 (rw), because T1's `SELECT v FROM t` at App.run(App.java:3) read"
                + " t[x] as {v=100}, and T2's `UPDATE t SET v = 120` at App.run(App.java:4) set")
        .contains("All of them committed: T1's COMMIT; T2's COMMIT.", "So T1 comes before itself.")
        .doesNotContain("ann", "bob", "during");
  }

  @Test
  void aProofThatRestsOnTimesCountsThemFromItsFirst() {
    Finding finding = staleRead(op -> op);

    assertThat(finding.transactions()).containsExactly("bob", "ann", "load");
    assertThat(finding.explanation())
        .startsWith("1. T1's `SELECT v FROM t` at App.run(App.java:5) during [0, 5] read t[x]")
        .containsOnlyOnce("Times count from")
        .contains("a snapshot taken at some instant in [0, 5]", "T2's COMMIT during [-10, -5]")
        .doesNotContainPattern("10\\d\\d|\\b(ann|bob|load)\\b");
    assertThat(finding.evidence()).map(Finding.Cited::start).contains(1020L, 1030L);
  }

  @Test
  void everyKindOfTimedProofReadsTheSameAtAnyTimeAndUnderAnyNames() {
    for (String schedule :
        List.of(
            "a 10-15 update x:v=1\nb 20-25 update x:v=2\na 30-35 commit\nb 40-45 commit",
            "a 10-15 select y:v=0\nb 20-25 update x:v=2\nb 30-35 commit\na 40-45 update x:v=1\n"
                + "a 50-55 commit",
            "a 10-15 select y:v=0\nb 20-25 update x:v=2\nb 30-35 commit\na 40-45 select x:v=2\n"
                + "a 50-55 commit")) {
      List<Operation> trace = Schedule.parse(Schedule.LOAD + schedule);
      List<Operation> moved =
          Schedule.parse(Schedule.LOAD + schedule.replaceAll("(?m)^a ", "z ")).stream()
              .map(op -> op.toBuilder(op.start() + 7000, op.finish() + 7000).build())
              .toList();
      assertThat(reasons(moved)).isNotEmpty().isEqualTo(reasons(trace));
    }
  }

  private static List<List<String>> reasons(List<Operation> trace) {
    return Setup.findings(Setup.contract("postgresql/repeatable-read"), trace).stream()
        .map(Finding::reasons)
        .toList();
  }

  @Test
  void anUpsertIsCalledByItsSqlAndAStatementWithoutSqlByItsType() {
    assertThat(staleRead(op -> op).explanation())
        .contains("T2's `INSERT INTO t VALUES (?, 1) ON CONFLICT", "T3's INSERT at App.run(")
        .doesNotContain("T2's UPDATE");
    assertThat(staleReadWith("...", "").explanation()).startsWith("1. T1's SELECT during");
  }

  @Test
  void longSqlTakesOneLineAndKeepsItsCondition() {
    String sql = "SELECT\n  " + "\uD83D\uDE00, ".repeat(100) + "v\nFROM t\nWHERE k = ?";
    Finding finding = staleReadWith(sql, "A.b(A.java:1)");

    assertThat(finding.reasons().get(0))
        .contains("`SELECT \uD83D\uDE00", " ... ", "v FROM t WHERE k = ?` at A.b(A.java:1)")
        .hasSizeLessThan(300);
    assertThat(finding.evidence()).map(Finding.Cited::sql).containsOnly(sql);
    assertThat(Finding.decode(finding.encode())).isEqualTo(finding);
  }

  @Test
  void aFindingKeepsItsIdWhenTheCodeMoves() {
    assertThat(staleReadWith("SELECT 1", "A.b(A.java:1)").id()).isEqualTo(staleRead(op -> op).id());
  }
}
