package dev.isowatch.probe.histex;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.probe.Dialect;
import dev.isowatch.probe.InMemory;
import dev.isowatch.probe.Pace;
import dev.isowatch.probe.ProbeException;
import dev.isowatch.probe.Site;
import dev.isowatch.probe.Timing;
import dev.isowatch.trace.IsolationLevel;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class HistoryTest {
  private static final String FILE_FORM =
      """
      0,pred,P,"k2=1 and k3<2"   # rows 2, 4, 8, ...
      0,map,A,300
      1,il,$IL,
      1,r,A,X
      1,w,B;c2,X/100
      1,rw,A;k2,k2+k3+X
      (1,I,N;recval;k2;k3,7;1;0)
      1,pr,P;count(*);1,Z
      1,execsqli,update T set recval = recval + 1, c3 = 0 where %P and 'a%Q' <> '#',
      1,d,B,
      1,c,,
      2,pr,P;recval;2;C,Y
      2,pr,P;recval;all,
      2,execsqls,"select sum(k2) from T where reckey in (100, 300)",S
      2,a,,
      """;
  private static final String TEXTBOOK_FORM =
      """
      PRED (P, "k2=1 and k3<2") MAP(A, 300)
      IL_1($IL) R1(A,X)W_{1}(B;c2, X/100) RW₁(A;k2, k2+k3+X) I1(N;recval;k2;k3, 7;1;0) PR1(P;count(*);1, Z)
      EXECSQLI1(update T set recval = recval + 1, c3 = 0 where %%P and 'a%Q' <> '#') D1(B) C1
      PR2(P;recval;2;C,Y) PR2(P;recval;all) EXECSQLS2("select sum(k2) from T where reckey in (100, 300)", S) A2
      """;

  @Test
  void bothFormsRunAlikeAndEachRunFindsTheTableAsNew() {
    try (Site site = new InMemory().site(Dialect.H2, Timing.DEFAULT)) {
      Exerciser exerciser = new Exerciser(site, 100);
      for (String text : List.of(FILE_FORM, TEXTBOOK_FORM)) {
        Output output =
            exerciser.run(
                History.parse("h", text, Map.of("IL", "SR")),
                Layout.NOPRKEY_NOINDEX,
                Pace.SYNC,
                IsolationLevel.READ_COMMITTED);
        assertThat(output.lines())
            .containsExactly(
                "(pred, P, k2=1 and k3<2)",
                "(map, A, 300)",
                "(1, il, serializable)",
                "(1, r, A [=300], X [=30000])",
                "(1, w, B;c2 [=100], X/100 [=300])",
                "(1, rw, A;k2 [=300], k2+k3+X)",
                "(1, i, N [=150], recval;k2;k3 [=7;1;0])",
                "(1, pr, P;count(*);1, Z [=35])",
                "(1, execsqli, update T set recval = recval + 1, c3 = 0 where (k2=1 and k3<2) and"
                    + " 'a%Q' <> '#' [rows: 35])",
                "(1, d, B [=100])",
                "(1, c)",
                "(2, pr, P;recval;2;C [=400], Y [=40001] [rows: 2, sum: 60002])",
                "(2, pr, P;recval;all, [rows: 33, sum: 17280040])",
                "(2, execsqls, select sum(k2) from T where reckey in (100, 300), S [=30002])",
                "(2, a)");
        assertThat(output.judgment().violations()).isEmpty();
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "SYNC|TIMEOUT|(2, w, A, 2) BLOCKED",
        "ASYNC|EXECUTED|(2, r, A [=100], [=2])",
        "STEPWISE|EXECUTED|(2, r, A [=100], [=2])"
      })
  void onlyASynchronousRunStopsAtAWait(Pace pace, Output.Ending ending, String last) {
    try (Site site = new InMemory().site(Dialect.H2, Timing.DEFAULT)) {
      Output output =
          new Exerciser(site, 100)
              .run(
                  History.parse("h", "W1(A,1) R1(A,X) W2(A,2) C1 R2(A)", Map.of()),
                  Layout.PRKEY_INDEX,
                  pace,
                  IsolationLevel.READ_COMMITTED);
      assertThat(output.ending()).isEqualTo(ending);
      assertThat(output.lines()).endsWith(last);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "1,x,A|2:3: expected one of PRED",
        "R(A)|2:2: expected a transaction's number",
        "R1(A;k7)|2:6: expected a column",
        "R1(A|2:5: expected )",
        "W1(A,X)|2:6: expected a variable that an earlier read has set",
        "1,pr,P;recval;1|2:6: expected a predicate that PRED has declared",
        "IL1($L)|2:5: expected a value for the macro $L",
        "IL1(XX)|2:5: expected a level",
        "R1(A) IL1(RC)|2:7: expected IL before",
        "I1(A;k2;k3,1)|2:12: expected 2 values",
        "1,c,A|2:5: expected no more arguments",
        "0,pred,P,\"k2=1|2:10: expected a closing \"",
        "1,execsqli,delete from T where %Z|2:32: expected a predicate",
        "1,w|2:4: expected a row's name",
        "?|2:1: expected an operation"
      })
  void aMistakeGetsItsLineAndColumn(String line, String message) {
    assertThatThrownBy(() -> History.parse("h.in", "# first\r\n" + line, Map.of()))
        .isInstanceOf(ProbeException.class)
        .hasMessageStartingWith("h.in:" + message);
  }

  @Test
  void rrIsSerializableOnlyBesideDb2sOtherNames() {
    assertThat(History.parse("h", "IL1(RR) IL2(CS)", Map.of()).entries.get(0).instruction())
        .isEqualTo(new Instruction.SetLevel(IsolationLevel.SERIALIZABLE));
    assertThat(History.parse("h", "IL1(RR) IL2(RC)", Map.of()).entries.get(0).instruction())
        .isEqualTo(new Instruction.SetLevel(IsolationLevel.REPEATABLE_READ));
  }

  @Test
  void thePlanHas39HistoriesThatCanBeSavedAndReadAgain() {
    List<Template.Generated> plan = Template.plan();
    assertThat(
            plan.stream()
                .collect(
                    Collectors.groupingBy(Template.Generated::conflict, Collectors.counting())))
        .isEqualTo(Map.of("w_w", 9L, "w_r", 3L, "w_pr", 12L, "r_w", 3L, "pr_w", 12L));
    Map<String, String> macros = Map.of("IL1", "RC", "IL2", "SR");
    assertThat(plan)
        .allSatisfy(
            each ->
                assertThat(History.parse("h", each.text(), macros).entries)
                    .isEqualTo(each.history(macros::get).entries));
    assertThat(plan.get(38).name()).isEqualTo("h.39.pr_w");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "%BEGIN MATRIX/a b/%END/%BEGIN GROUP a/r,A/%END|2:3: expected the name of a GROUP",
        "%BEGIN MATRIX/a a/%END/%BEGIN GROUP a/ r,A;k9/%END|5:6: expected a column",
        "%BEGIN MATRIX/a a|1:1: expected an %END",
        "%BEGIN INIT/%END MATRIX|2:1: expected %END INIT",
        "%BEGIN OTHER|1:8: expected INIT",
        "r,A|1:1: expected %BEGIN"
      })
  void aMistakeInATemplateGetsItsPlaceThere(String text, String message) {
    assertThatThrownBy(() -> Template.generate("t", text.replace('/', '\n'), Map.of()))
        .hasMessageStartingWith("t:" + message);
  }

  @Test
  void aLockingLevelAllowsOnlyWhatItsLocksDo() {
    assertThat(Analyser.allows("r_w", IsolationLevel.READ_COMMITTED, IsolationLevel.SERIALIZABLE))
        .contains(true);
    assertThat(
            Analyser.allows("r_w", IsolationLevel.REPEATABLE_READ, IsolationLevel.READ_COMMITTED))
        .contains(false);
    assertThat(Analyser.allows("pr_w", IsolationLevel.REPEATABLE_READ, IsolationLevel.SERIALIZABLE))
        .contains(true);
    assertThat(Analyser.allows("mine", IsolationLevel.SERIALIZABLE, IsolationLevel.SERIALIZABLE))
        .isEmpty();
  }
}
