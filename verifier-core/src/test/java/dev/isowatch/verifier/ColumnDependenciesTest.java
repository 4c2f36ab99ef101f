package dev.isowatch.verifier;

import static dev.isowatch.verifier.Setup.check;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A model orders a read and a write only if they share a column. */
class ColumnDependenciesTest {
  private static final String MODEL = "postgresql/read-committed/serializable";
  private static final String LOAD = "T0 1-2 insert x:a=0,b=0 y:a=0,b=0\nT0 3-4 commit\n";

  /** T1 reads x and writes y, and T2 reads y and writes x. */
  private static String skew(String read, String write) {
    return LOAD
        + """
        T1 10-15 select x:%s
        T2 20-25 select y:a=0
        T1 30-35 update y:a=1
        T2 40-45 %s
        T2 50-55 commit
        T1 60-65 commit
        """
            .formatted(read, write);
  }

  private static List<String> anomalies(String schedule) {
    return check(MODEL, schedule).anomalies();
  }

  @Test
  void aWriteOfAnotherColumnOrdersNothing() {
    for (Model model : Model.values()) {
      for (String database : List.of("/", "postgresql/repeatable-read")) {
        assertThat(check(database + "/" + model.label(), skew("a=0", "update x:b=1")).findings())
            .isEmpty();
      }
    }
  }

  @Test
  void aReadDependsOnItsColumnsItsPredicateAndTheRowsExistence() {
    for (String schedule :
        List.of(
            skew("a=0", "update x:a=1"),
            skew("a=0", "update x:a=?"),
            skew("a=0,b=?", "update x:b=1"),
            skew("a=0 y:a=0 | where b = 0", "update x:b=1"),
            skew("a=0", "delete x:absent"))) {
      assertThat(anomalies(schedule)).as(schedule).containsExactly("SC write skew");
    }
  }

  @Test
  void anOperationThatListsNoColumnMayHaveTouchedAny() {
    assertThat(anomalies(skew("", "update x:b=1"))).containsExactly("SC write skew");
    assertThat(anomalies(skew("a=0", "update x:"))).containsExactly("SC write skew");
  }

  @Test
  void aReadOfTheKeyAloneTestsExistenceUnlessItsSqlNamesMore() {
    for (String sql :
        List.of(
            "SELECT 1 FROM t WHERE id = 'x'",
            "select count(*) as n from s.t t1_0 where t1_0.id=? for update",
            "SELECT EXISTS (SELECT \"t\".\"ID\" FROM \"t\" WHERE id = $1)")) {
      assertThat(anomalies(skew("id=x | sql " + sql, "update x:b=1"))).as(sql).isEmpty();
    }
    for (String sql :
        List.of("SELECT coalesce(b, 0) FROM t WHERE id = 'x'", "SELECT id FROM t WHERE b")) {
      assertThat(anomalies(skew("id=x | sql " + sql, "update x:b=1"))).as(sql).hasSize(1);
    }
  }

  @Test
  void aDatabasesCertifierStillGoesByRow() {
    for (String model : List.of("", "serializable")) {
      assertThat(check("postgresql/serializable/" + model, skew("a=0", "update x:b=1")).findings())
          .singleElement()
          .satisfies(
              finding -> assertThat(finding.explanation()).contains("postgresql at serializable"));
    }
  }

  @Test
  void anEdgeByRowDoesNotCloseACycleThatOnlyTheModelForbids() {
    String schedule =
        LOAD
            + """
            T1 8-9 start | level serializable
            T2 8-9 start | level serializable
            T3 8-9 start | level read-committed
            T1 10-15 select x:a=0
            T2 20-25 update x:%s=1 z:a=1
            T2 30-35 commit
            T3 40-45 select z:a=1 y:a=0
            T3 50-55 commit
            T1 60-65 update y:a=1
            T1 70-75 commit
            """;
    assertThat(check("postgresql//serializable", schedule.formatted("b")).findings()).isEmpty();
    assertThat(check("postgresql//serializable", schedule.formatted("a")).findings()).hasSize(1);
  }

  @Test
  void theRwEdgeGoesToTheFirstLaterWriteOfTheColumn() {
    String schedule =
        LOAD
            + """
            T1 8-9 select z:absent
            T2 10-11 select y:a=0
            T1 %s select x:a=0
            T3 20-21 update x:b=1
            T3 22-23 commit
            T2 30-35 update x:a=1
            T2 36-37 update x:b=2
            T2 40-45 commit
            T1 60-65 update y:a=1
            T1 70-75 commit
            """;
    // The read is judged before both writes, and then after both.
    for (String when : List.of("12-13", "50-55")) {
      assertThat(check("snapshot=first-read//serializable", schedule.formatted(when)).findings())
          .singleElement()
          .satisfies(
              finding -> {
                assertThat(finding.transactions()).containsExactlyInAnyOrder("T1", "T2");
                assertThat(finding.explanation()).contains("set t[x] to {a=1}");
              });
    }
  }

  @Test
  void theWrEdgeComesFromTheLastWriteOfTheColumn() {
    String schedule =
        LOAD
            + """
            T1 10-15 select y:a=0
            T2 20-25 update x:%s=1 y:a=1
            T2 30-35 commit
            T3 40-45 update x:c=1
            T3 50-55 commit
            T1 60-65 select x:a=%s
            T1 70-75 commit
            """;
    assertThat(anomalies(schedule.formatted("b", 0))).isEmpty();
    assertThat(check(MODEL, schedule.formatted("a", 1)).findings())
        .singleElement()
        .satisfies(
            finding -> assertThat(finding.transactions()).containsExactlyInAnyOrder("T1", "T2"));
  }

  @Test
  void columnsBeyondTheFirst64CountToo() {
    String wide = IntStream.range(0, 140).mapToObj(i -> "c" + i + "=0").collect(joining(","));
    String load = "T9 0-0 insert w:" + wide + "\nT9 0-0 commit\n";
    assertThat(anomalies(load + skew("c130=?", "update x:c130=1")))
        .containsExactly("SC write skew");
    assertThat(anomalies(load + skew("c130=?", "update x:c66=1,c2=1,c131=1"))).isEmpty();
    String apart = load + skew("a=0", "update x:c130=1");
    assertThat(anomalies(apart)).isEmpty();
    assertThat(check("postgresql/serializable", apart).anomalies())
        .containsExactly("SC write skew");
    assertThat(anomalies(load + skew("c130=?", "delete x:absent")))
        .containsExactly("SC write skew");
  }
}
