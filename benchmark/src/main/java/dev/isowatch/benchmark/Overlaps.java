package dev.isowatch.benchmark;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** How often the clocks alone leave the order of two conflicting operations open. */
final class Overlaps {
  private Overlaps() {}

  /**
   * The share of conflicts that overlap. A conflict is an access to a row, by a transaction that
   * committed, with the last commit before it that wrote the row; they overlap if that commit had
   * not returned when the access began.
   */
  static double share(List<Operation> operations) {
    Set<String> committed = new HashSet<>();
    operations.stream()
        .filter(each -> each.type() == OperationType.COMMIT && each.error() == null)
        .forEach(each -> committed.add(each.transaction()));
    Map<String, List<Row>> written = new HashMap<>();
    Map<List<String>, Long> installed = new HashMap<>();
    long conflicts = 0;
    long overlapping = 0;
    for (Operation operation : operations) {
      if (!committed.contains(operation.transaction())) {
        continue;
      }
      for (Row row : operation.writes().isEmpty() ? operation.reads() : operation.writes()) {
        Long returned = installed.get(List.of(row.table(), row.key()));
        conflicts += returned == null ? 0 : 1;
        overlapping += returned != null && returned >= operation.start() ? 1 : 0;
      }
      List<Row> rows = written.computeIfAbsent(operation.transaction(), name -> new ArrayList<>());
      rows.addAll(operation.writes());
      if (operation.type() == OperationType.COMMIT) {
        rows.forEach(row -> installed.put(List.of(row.table(), row.key()), operation.finish()));
        written.remove(operation.transaction());
      }
    }
    return conflicts == 0 ? 0 : (double) overlapping / conflicts;
  }
}
