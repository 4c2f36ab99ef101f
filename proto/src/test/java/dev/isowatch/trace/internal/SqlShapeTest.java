package dev.isowatch.trace.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SqlShapeTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '~',
      textBlock =
          """
          SELECT t1.a2 FROM t1 WHERE a=-1.5e-3 AND b = 'it''s' => SELECT t1.a2 FROM t1 WHERE a=? AND b = ?
          SELECT a - 1,   0xFF, .5, $1 /* id 7 */ FROM t -- key => SELECT a - ?, ?, ?, ? FROM t
          DELETE FROM t WHERE id IN (1, -2, 'x') => DELETE FROM t WHERE id IN (?)
          INSERT INTO t (a, b) VALUES (1, 'x'), (2, 'y'),(3, '') => INSERT INTO t (a, b) VALUES (?, ?)
          SELECT "t"."a", `it's` FROM "t" WHERE b = "secret" => SELECT "t"."a", `it's` FROM "t" WHERE b = ?
          DO $x$ BEGIN $$ secret END $x$; SELECT a #> '{b}' => DO ?; SELECT a #> ?
          SELECT 'a\\\\', b FROM t # secret => SELECT ?, b FROM t
          SELECT 'a\\', ' secret ' => SELECT ? ...
          SELECT /* /* */ secret */ 1 => SELECT ...
          SELECT [it's], 'secret' FROM t => SELECT [it ...
          SELECT q'[it's secret]' FROM dual => SELECT q ...
          CREATE USER u IDENTIFIED BY secret => CREATE USER u IDENTIFIED ...
          """)
  void literalsAndCommentsGo(String sql, String shape) {
    assertThat(SqlShape.of(sql)).isEqualTo(shape);
  }

  @Test
  void aLongStatementKeepsItsBeginningAndItsEnd() {
    String columns = "SELECT " + "a, ".repeat(100_000) + "b FROM t WHERE id IN (";
    assertThat(SqlShape.of(columns + "1, ".repeat(100_000) + "2)"))
        .hasSizeLessThan(600)
        .startsWith("SELECT a, a")
        .endsWith("b FROM t WHERE id IN (?)");
    assertThat(SqlShape.of("VALUES " + "(1, 'x'), ".repeat(100_000) + "(2, 'y')"))
        .isEqualTo("VALUES (?, ?)");
  }

  @Test
  void noTextOfMySqlOrPostgreSqlShowsWhateverItHolds() {
    List<String> pieces =
        List.of("secret", "'", "\"", "\\", "--", "/*", "*/", "#", "$$", "`", "\n", " ", ".");
    Random random = new Random(1);
    for (int round = 0; round < 5000; round++) {
      boolean mysql = random.nextBoolean();
      StringBuilder sql = new StringBuilder("SELECT a");
      for (int literal = 0; literal < 3; literal++) {
        String quote = mysql && random.nextBoolean() ? "\"" : "'";
        sql.append(", ").append(quote);
        for (int left = random.nextInt(6); left > 0; left--) {
          String piece = pieces.get(random.nextInt(pieces.size()));
          if (piece.equals(quote)) {
            sql.append(mysql && random.nextBoolean() ? "\\" : quote);
          } else if (mysql && piece.equals("\\")) {
            sql.append('\\');
          }
          sql.append(piece);
        }
        sql.append(quote);
      }
      assertThat(SqlShape.of(sql.toString()))
          .as("%s", sql)
          .startsWith("SELECT a, ?")
          .doesNotContain("secret");
    }
  }
}
