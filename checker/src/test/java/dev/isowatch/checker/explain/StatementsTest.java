package dev.isowatch.checker.explain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.util.List;
import org.junit.jupiter.api.Test;

class StatementsTest {
  @Test
  void anUpsertOfAMissingRowBecomesAnInsertAndTheNextAnUpdate() {
    Operation read =
        Operation.builder("a", "A", "A,0", OperationType.SELECT, 1, 2)
            .reads(List.of(Row.absent("t", "1")))
            .build();
    Statements sql = new Statements(List.of(read, upsert(3), upsert(4)));
    assertThat(sql.of(upsert(3))).containsExactly("INSERT INTO t (pk, v) VALUES (1, 3)");
    assertThat(sql.of(upsert(4))).containsExactly("UPDATE t SET v = 4 WHERE pk = 1");
  }

  private static Operation upsert(int time) {
    Row row = Row.of("t", "1", Columns.of(List.of("v")), new String[] {Integer.toString(time)});
    return Operation.builder("b", "B", "B," + time, OperationType.UPDATE, time, time)
        .writes(List.of(row))
        .build();
  }
}
