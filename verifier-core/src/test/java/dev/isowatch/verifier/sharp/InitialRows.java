package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Lists what a row may have held before a history, up to differences that it cannot show. */
final class InitialRows {
  private InitialRows() {}

  static List<Image> of(String key, List<Operation> history) {
    Map<String, Set<Long>> values = new TreeMap<>();
    List<Where.Term> terms = new ArrayList<>();
    for (Operation operation : history) {
      if (operation.predicate() != null) {
        terms.addAll(Where.parse(operation.predicate().where()).terms());
      }
      cells(operation.reads(), key, Row.Kind.VALUE)
          .forEach((column, value) -> column(values, column).add(value));
    }
    // One value that no read saw, for each way of meeting and failing the history's comparisons.
    Set<List<Object>> kinds = new HashSet<>();
    Set<String> added = new HashSet<>();
    history.forEach(each -> added.addAll(cells(each.writes(), key, Row.Kind.DELTA).keySet()));
    for (Where.Term term : terms) {
      long reach = Math.max(1, terms.stream().mapToLong(Where.Term::modulus).sum());
      for (long value = term.bound() - reach; value <= term.bound() + reach; value++) {
        List<Object> kind = new ArrayList<>(List.of(term.column()));
        for (Where.Term each : terms) {
          kind.add(each.column().equals(term.column()) && each.holds(value));
        }
        if (kinds.add(kind) || added.contains(term.column())) {
          column(values, term.column()).add(value);
        }
      }
    }
    for (Operation operation : history) {
      cells(operation.writes(), key, Row.Kind.DELTA)
          .forEach(
              (column, delta) -> {
                Set<Long> known = column(values, column);
                known.addAll(known.stream().map(value -> value - delta).toList());
              });
    }
    values.values().removeIf(Set::isEmpty);
    List<Map<String, Long>> contents = combinations(values);
    // Defaults matter only for a column that some write leaves out.
    List<Row> writes =
        history.stream()
            .flatMap(each -> each.writes().stream())
            .filter(row -> row.key().equals(key))
            .toList();
    values.keySet().removeIf(column -> writes.stream().noneMatch(row -> omits(row, column)));
    boolean deleted = writes.stream().anyMatch(row -> row.state() == Row.State.ABSENT);
    List<Image> images = new ArrayList<>();
    for (Map<String, Long> defaults : combinations(values)) {
      if (deleted || images.isEmpty()) {
        contents.forEach(cells -> images.add(new Image(true, cells, defaults)));
      }
      images.add(Image.absent(defaults));
    }
    return images;
  }

  private static boolean omits(Row write, String column) {
    int index = write.columns().names().indexOf(column);
    return write.state() == Row.State.PRESENT && (index < 0 || write.kind(index) != Row.Kind.VALUE);
  }

  private static List<Map<String, Long>> combinations(Map<String, Set<Long>> values) {
    List<Map<String, Long>> all = List.of(Map.of());
    for (Map.Entry<String, Set<Long>> column : values.entrySet()) {
      List<Map<String, Long>> wider = new ArrayList<>();
      for (Map<String, Long> some : all) {
        for (long value : column.getValue()) {
          Map<String, Long> cells = new HashMap<>(some);
          cells.put(column.getKey(), value);
          wider.add(cells);
        }
      }
      all = wider;
    }
    return all;
  }

  private static Set<Long> column(Map<String, Set<Long>> values, String column) {
    return values.computeIfAbsent(column, unused -> new TreeSet<>());
  }

  private static Map<String, Long> cells(List<Row> rows, String key, Row.Kind kind) {
    Map<String, Long> cells = new HashMap<>();
    for (Row row : rows) {
      for (int i = 0; row.key().equals(key) && i < row.columns().size(); i++) {
        if (row.kind(i) == kind) {
          cells.put(row.columns().names().get(i), Long.valueOf(row.value(i)));
        }
      }
    }
    return cells;
  }
}
