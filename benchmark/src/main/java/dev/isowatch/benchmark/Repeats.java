package dev.isowatch.benchmark;

import dev.isowatch.files.TraceOutput;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Operations;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes a long trace of a short one. Each copy comes after the last, and has tables of its own. */
final class Repeats {
  private Repeats() {}

  static void write(List<Operation> trace, int firstCopy, int copies, Path file) {
    long span =
        trace.stream().mapToLong(Operation::finish).max().orElseThrow()
            - trace.get(0).start()
            + 1000;
    try (TraceOutput output = new TraceOutput(file)) {
      for (int copy = firstCopy; copy < firstCopy + copies; copy++) {
        for (Operation operation : trace) {
          output.accept(copy(operation, "_" + copy, copy * span));
        }
      }
      output.commit();
    }
  }

  private static Operation copy(Operation op, String suffix, long shift) {
    Predicate predicate = op.predicate();
    return Operations.copy(
            op,
            op.transaction() + suffix,
            op.id() + suffix,
            op.start() + shift,
            op.finish() + shift)
        .reads(copy(op.reads(), suffix))
        .writes(copy(op.writes(), suffix))
        .predicate(
            predicate == null
                ? null
                : new Predicate(
                    predicate.table() + suffix, predicate.where(), predicate.unlisted()))
        .unknownTables(op.unknownTables().stream().map(table -> table + suffix).toList())
        .build();
  }

  private static List<Row> copy(List<Row> rows, String suffix) {
    return rows.stream().map(row -> copy(row, row.table() + suffix)).toList();
  }

  private static Row copy(Row row, String table) {
    @Nullable String[] values = new String[row.columns().size()];
    Arrays.setAll(values, row::value);
    Row.Kind[] kinds = new Row.Kind[values.length];
    Arrays.setAll(kinds, row::kind);
    return switch (row.state()) {
      case PRESENT -> Row.of(table, row.key(), row.columns(), values, kinds);
      case ABSENT -> Row.absent(table, row.key());
      case UNKNOWN -> Row.unknown(table, row.key());
    };
  }
}
