package dev.isowatch.tracer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Seeded mutations of statements that the tracer follows. */
final class SqlFuzzingTest {
  private static final List<String> SAMPLES =
      List.of(
          "SELECT v , s FROM t WHERE id = ? FOR UPDATE",
          "SELECT EXISTS ( SELECT 1 FROM t WHERE v = ? ) , ( SELECT count ( * ) FROM u )",
          "UPDATE t SET v = 0 WHERE id = 1 AND ( SELECT count ( * ) FROM t WHERE v = 1 ) > 1",
          "INSERT INTO t ( id , v ) SELECT 1 , 2 WHERE NOT EXISTS ( SELECT * FROM u WHERE v = 2 )",
          "SELECT coalesce ( max ( v ) , 0 ) + 1 FROM t WHERE s = 'a'",
          "SELECT v FROM t UNION ALL ( SELECT v FROM u WHERE id > 1 )",
          "WITH w AS ( SELECT id , v FROM t ) SELECT DISTINCT v FROM w",
          "SELECT v FROM t WHERE v BETWEEN 1 AND 5 OR s LIKE 'a%' ORDER BY v DESC LIMIT 2 OFFSET 0",
          "SELECT count ( * ) , sum ( v ) FROM t WHERE v IN ( 1 , - 2 , ? ) GROUP BY s",
          "SELECT a . v , b . * FROM t a LEFT JOIN u b ON b . v = a . id WHERE a . id = 1",
          "INSERT INTO t ( id , v , s ) VALUES ( 1 , DEFAULT , 'it''s' ) , ( ? , NULL , ? )",
          "INSERT INTO t VALUES ( 1 , 2 , '' ) ON CONFLICT ( id ) DO UPDATE SET v = excluded . v",
          "INSERT INTO t ( id ) VALUES ( 1 ) ON DUPLICATE KEY UPDATE v = v + 1",
          "UPDATE t SET v = v * 2 , s = ? WHERE NOT ( v % 2 = 0 AND s IS NULL )",
          "DELETE FROM t WHERE lower ( s ) = 'x' RETURNING id");

  private static final List<String> TROUBLE =
      List.of(
          "' \" ` \\ -- /* */ /*! # $$ $a$ ; ( ) [ ] { } ? ?? :: E' x' 1e 0x . @ @@ \n \0 \ud800 CASE END WITH AS"
              .split(" ", -1));

  @Test
  void theScannerAndThePlannersTakeAnyText() {
    assertThat(SAMPLES).allMatch(SqlFuzzing::follows);
    int rounds = Integer.getInteger("rounds", 10_000);
    int followed = 0;
    for (int seed = 0; seed < rounds; seed++) {
      followed += SqlFuzzing.follows(mutation(new Random(seed))) ? 1 : 0;
    }
    assertThat(followed).isStrictlyBetween(rounds / 20, rounds);
  }

  @Test
  void deepAndLongStatementsDoNotOverflowTheStack() {
    int many = 20_000;
    for (String condition :
        List.of(
            "(".repeat(many) + "v = 1" + ")".repeat(many),
            "NOT ".repeat(many) + "v = 1",
            "v" + " + 1".repeat(many) + " = 1",
            "v = 1" + " OR v = 2 AND v = 3".repeat(many),
            "v IN (SELECT v FROM t WHERE ".repeat(2000) + "v = 1" + ")".repeat(2000))) {
      assertThat(SqlFuzzing.follows("SELECT * FROM t WHERE " + condition)).isTrue();
    }
  }

  private static String mutation(Random random) {
    List<String> words = new ArrayList<>(words(random));
    for (int change = random.nextInt(3); change >= 0; change--) {
      int at = random.nextInt(words.size());
      List<String> source = random.nextBoolean() ? TROUBLE : words(random);
      String word = source.get(random.nextInt(source.size()));
      switch (random.nextInt(5)) {
        case 0 -> words.set(at, "");
        case 1 -> words.set(at, word);
        case 2 -> words.set(at, words.get(at) + word);
        case 3 -> words.subList(at + 1, words.size()).clear();
        default -> words.add(at + 1, word);
      }
    }
    return String.join(" ", words);
  }

  private static List<String> words(Random random) {
    return List.of(SAMPLES.get(random.nextInt(SAMPLES.size())).split(" ", -1));
  }
}
