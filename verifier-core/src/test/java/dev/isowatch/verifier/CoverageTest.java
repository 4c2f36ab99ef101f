package dev.isowatch.verifier;

import static dev.isowatch.verifier.Schedule.LOAD;
import static dev.isowatch.verifier.internal.coverage.UncheckedCause.Kind.DIRTY_READ;
import static dev.isowatch.verifier.internal.coverage.UncheckedCause.Kind.UNEXPLAINED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.proto.CertifierRecord;
import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.verifier.Coverage.Unchecked;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.signals.Deductions;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.SignalCodec;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** {@link Setup#check} also holds each result to be the same with more shards and with restarts. */
class CoverageTest {
  private static final String RR = "postgresql/repeatable-read";

  private static Summary summary(String schedule) {
    return Setup.check(RR, LOAD + schedule).summary();
  }

  private static Unchecked onlyCause(Summary summary) {
    assertThat(summary.unchecked()).hasSize(1);
    assertThat(summary.unchecked().get(0).operations()).isEqualTo(summary.uncheckedOperations());
    return summary.unchecked().get(0);
  }

  @Test
  void equalShapesGroupAndTheCostliestComesFirst() {
    Summary summary =
        summary(
            """
            T1 10-11 select | because a reason of my own | sql SELECT f(1)
            T1 12-13 select | because view | sql SELECT * FROM w WHERE a = 'one'
            T1 14-15 select | because view | sql SELECT * FROM w WHERE a = 'two'
            T1 16-17 commit
            """);
    assertThat(summary.unchecked())
        .extracting(Unchecked::reason, Unchecked::sql, Unchecked::operations)
        .containsExactly(
            tuple(Unfollowed.VIEW.reason(), "SELECT * FROM w WHERE a = ?", 2L),
            tuple("a reason of my own", "SELECT f(?)", 1L));
    assertThat(summary.unchecked().get(0).advice()).isEqualTo(Unfollowed.VIEW.advice());
    assertThat(Summary.decode(summary.encode())).isEqualTo(summary);
  }

  @Test
  void aBlindedReadNamesTheWriteWhileItIsOpenAndAfterItHasEnded() {
    Summary summary =
        summary(
            """
            T1 10-11 update | unfollowed | because side-effect | sql CALL pay(7)
            T2 12-13 select x:v=5 y:v=5
            T1 14-15 commit
            T3 16-17 select x:v=5
            T3 18-19 commit
            T2 20-21 select | where v = 9
            T2 22-23 commit
            """);
    Unfollowed why = Unfollowed.SIDE_EFFECT;
    assertThat(onlyCause(summary))
        .isEqualTo(new Unchecked(why.reason(), "CALL pay(?)", 3, 2, why.advice()));
    assertThat(summary.coverage().reads()).isEqualTo(3);
    assertThat(summary.coverage().checkedReads()).isEqualTo(1);
  }

  @Test
  void anUnknownRowIsBlamedOnItsOwnWriter() {
    Summary summary =
        summary(
            """
            T1 10-11 update x:unknown | sql UPDATE a
            T2 10-11 update y:unknown | sql UPDATE b
            T3 12-13 select y:v=5
            T1 14-15 commit
            T2 14-15 commit
            T3 16-17 select y:v=5
            T3 18-19 commit
            """);
    assertThat(summary.unchecked())
        .extracting(Unchecked::sql, Unchecked::operations, Unchecked::blinded)
        .containsExactly(tuple("UPDATE b", 3L, 2L), tuple("UPDATE a", 1L, 0L));
  }

  @Test
  void theEngineNamesItsOwnLimits() {
    Unchecked predicate = onlyCause(summary("T1 10-11 select | where f(v, 'x')\nT1 12-13 commit"));
    assertThat(predicate.reason()).isEqualTo(Unfollowed.PREDICATE.reason());
    assertThat(predicate.sql()).isEqualTo("SELECT t WHERE f(v, ?)");
    String read = "T1 10-11 select x:v=0 y:v=0\nT1 12-13 commit\n";
    assertThat(onlyCause(summary("T1 8-9 set_snapshot\n" + read)).reason()).contains("snapshot");

    Contract untraced = Setup.contract(RR).withUntracedWriters(List.of("t"));
    assertThat(onlyCause(Setup.check(untraced, Schedule.parse(LOAD + read), "").summary()).reason())
        .endsWith("declared for the table t");
    String cut = "T2 5-6 update y:v=1\nT3 5-6 update z:v=1\nT1 7-20 select x:v=0";
    assertThat(onlyCause(summary(cut)).reason()).contains("stopped early");
  }

  @Test
  void readsAfterLostEvidenceSaySo() {
    Contract contract = Setup.contract(RR);
    Setup.Run run = new Setup.Run(Setup.ALL.get(0), contract);
    run.shards.get(0).evidenceLost(99);
    Splitter splitter = new Splitter(1, ShardRules.hash(1), Map.of(), run::accept);
    Schedule.parse("T1 10-11 select x:v=0\nT1 12-13 commit").forEach(splitter::accept);
    splitter.finish();
    assertThat(onlyCause(run.result().summary()).reason()).contains("was lost");
  }

  @Test
  void commitsAndWritesDoNotPadTheShareOfReads() {
    Summary summary =
        summary(
            """
            T1 10-11 select x:v=0 y:v=0 a:v=0 b:v=0 c:v=0
            T1 12-13 select | because join
            T1 14-15 select | because join
            T1 16-17 select | because join
            T1 18-19 update x:v=1
            T1 20-21 update y:v=1
            T1 22-23 commit
            """);
    assertThat(summary.checkedOperations()).isGreaterThan(summary.operations() / 2);
    assertThat(summary.verdict(25)).isEqualTo(Verdict.VALID);
    assertThat(summary.verdict(25.1)).isEqualTo(Verdict.INCONCLUSIVE);
    assertThat(summary("").verdict(100)).as("without reads").isEqualTo(Verdict.VALID);
  }

  @Test
  void amongManyCausesNeitherShardsNorRestartsChangeTheChoice() {
    Set<String> reasons = new HashSet<>();
    for (int seed = 0; seed < Integer.getInteger("seeds", 12); seed++) {
      String contract = List.of(RR, "mysql/read-committed", "//serializable").get(seed % 3);
      Setup.check(contract, tangle(new Random(seed))).summary().unchecked().stream()
          .filter(cause -> cause.blinded() > 0)
          .forEach(cause -> reasons.add(cause.reason()));
    }
    assertThat(reasons).containsExactlyInAnyOrder("rows", "table");
  }

  private static String tangle(Random random) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < 40; i++) {
      int time = 12 * i;
      for (int left = 1 + random.nextInt(3); left >= 0; left--) {
        String one = " k" + random.nextInt(3);
        String two = " k" + (3 + random.nextInt(3));
        String sql = " | sql s" + random.nextInt(3);
        String statement =
            switch (random.nextInt(16)) {
              case 0 -> "update | unfollowed | because table";
              case 1, 2 -> "update" + one + ":unknown" + two + ":v=0 | because rows";
              case 3, 4 -> "update" + one + ":v=0" + two + ":v=0";
              case 5 -> "select" + one + ":v=0 | where f(v)";
              case 6 -> "select | where v = 1";
              default -> "select" + one + ":v=0" + two + ":v=0";
            };
        int finish = time + random.nextInt(12);
        text.append("T" + i + " " + time + "-" + finish + " ");
        text.append(left == 0 ? "commit" : statement + sql).append('\n');
        time = finish + 1 + random.nextInt(4);
      }
    }
    return text.toString();
  }

  @Test
  void aStatementThatIsNamedAgainLaterCountsOnce() {
    Contract contract = Setup.contract(RR);
    Certifier certifier = new Certifier(contract, 1, Setup.ROOMY);
    for (int time = 1; time <= 2; time++) {
      Signal signal = new Signal.Unchecked(time, 7, 0, true, UncheckedCause.of(DIRTY_READ));
      certifier.accept(
          new ShardReport(new Deductions(0, time + 1, 0, List.of(signal), new Tally())));
      certifier = Certifier.restore(contract, 1, Setup.ROOMY, certifier.checkpoint());
    }
    assertThat(onlyCause(certifier.summary()).operations()).isOne();
  }

  @Test
  void aFloodOfShapesIsBoundedAndHidesNoCostlyCauseThatComesLate() throws Exception {
    Contract contract = Setup.contract(RR);
    List<Operation> trace = new ArrayList<>();
    for (int i = 0; i < 3200; i++) {
      String sql = i >= 3000 && i % 2 == 0 ? "SELECT late" : "SELECT column" + i;
      trace.add(
          Operation.builder("c", "T", "T." + i, OperationType.SELECT, 2L * i, 2L * i + 1)
              .unfollowed(true)
              .sql(sql)
              .build());
    }
    Setup.Run run = new Setup.Run(Setup.ALL.get(0), contract);
    Splitter splitter = new Splitter(1, ShardRules.hash(1), Map.of(), run::accept);
    trace.forEach(splitter::accept);
    splitter.finish();

    List<Unchecked> causes = run.result().summary().unchecked();
    assertThat(causes).hasSize(51);
    assertThat(causes.get(0).sql()).isEqualTo("SELECT late");
    assertThat(causes.get(50).reason()).isEqualTo("others");
    assertThat(causes.stream().mapToLong(Unchecked::operations).sum()).isEqualTo(3200);
    assertThat(CertifierRecord.parseFrom(run.certifier.checkpoint()).getTally().getCausesCount())
        .isLessThanOrEqualTo(1024);
  }

  @Test
  void whatWasStoredWithoutCausesStillOpensAndAddsUp() {
    Signal signal = new Signal.Unchecked(1, 7, 0, false, UncheckedCause.of(DIRTY_READ));
    SignalsRecord released =
        SignalCodec.encode(List.of(signal)).toBuilder().clearCauses().clearCauseIndexes().build();
    assertThat(SignalCodec.decode(released))
        .containsExactly(new Signal.Unchecked(1, 7, 0, false, UncheckedCause.of(UNEXPLAINED)));

    Summary old = Summary.decode(new Summary(5, 20, 17, 3, 0, 0, 0, 0, 0).encode());
    assertThat(onlyCause(old).reason()).isEqualTo("others");
    assertThat(old.verdict(50)).isEqualTo(Verdict.VALID);
  }

  @Test
  void ddlThatChangesNoRowIsNoRead() {
    Summary summary =
        Setup.check("postgresql", Schedule.LOAD + "T1 5-6 select | because ddl\nT1 7-8 commit")
            .summary();
    assertThat(summary.uncheckedOperations()).isOne();
    assertThat(summary.verdict(100)).isEqualTo(Verdict.VALID);
  }
}
