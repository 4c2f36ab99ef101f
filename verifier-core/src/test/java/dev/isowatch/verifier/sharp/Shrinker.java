package dev.isowatch.verifier.sharp;

import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Cuts a history down to one that a person can read and that still shows the same thing. */
final class Shrinker {
  private Shrinker() {}

  static List<Operation> shrink(List<Operation> history, Predicate<List<Operation>> stillShows) {
    List<Operation> best = history;
    while (true) {
      List<Operation> smaller =
          smaller(best).stream()
              .filter(each -> !each.isEmpty() && setsItsSavepoints(each))
              .filter(each -> keepsItsSources(history, each) && stillShows.test(each))
              .findFirst()
              .orElse(null);
      if (smaller == null) {
        return renumber(best);
      }
      best = smaller;
    }
  }

  private static List<List<Operation>> smaller(List<Operation> history) {
    List<List<Operation>> all = new ArrayList<>();
    for (String name : history.stream().map(Operation::transaction).distinct().toList()) {
      all.add(history.stream().filter(each -> !each.transaction().equals(name)).toList());
    }
    for (Operation op : history) {
      if (!op.type().isEnd()) {
        all.add(history.stream().filter(each -> !each.equals(op)).toList());
      }
    }
    for (String key : history.stream().flatMap(Shrinker::rows).map(Row::key).distinct().toList()) {
      all.add(history.stream().map(each -> without(each, key)).toList());
    }
    for (Operation op : history) {
      List<Operation> simpler = new ArrayList<>();
      if (op.predicate() != null) {
        simpler.add(op.toBuilder(op.start(), op.finish()).predicate(null).build());
      } else {
        rows(op).forEach(row -> simpler.add(without(op, row.key())));
      }
      if (op.outcomeUnknown()) {
        simpler.add(
            op.toBuilder(op.start(), op.finish()).outcomeUnknown(false).error(null).build());
      }
      for (Operation other : simpler) {
        all.add(history.stream().map(each -> each.equals(op) ? other : each).toList());
      }
    }
    return all;
  }

  private static Stream<Row> rows(Operation op) {
    return Stream.concat(op.reads().stream(), op.writes().stream());
  }

  private static Operation without(Operation op, String key) {
    return op.withRows(
        op.reads().stream().filter(row -> !row.key().equals(key)).toList(),
        op.writes().stream().filter(row -> !row.key().equals(key)).toList());
  }

  /** Without the write that a read saw, or a row's first insert, it would be another problem. */
  private static boolean keepsItsSources(List<Operation> whole, List<Operation> part) {
    Set<String> lost = cells(whole, Operation::writes);
    lost.removeAll(cells(part, Operation::writes));
    Set<String> keys = part.stream().flatMap(Shrinker::rows).map(Row::key).collect(toSet());
    Set<String> loaded = loaded(whole);
    loaded.retainAll(keys);
    return Collections.disjoint(lost, cells(part, Operation::reads))
        && loaded(part).containsAll(loaded);
  }

  private static Set<String> loaded(List<Operation> history) {
    return history.stream()
        .filter(op -> op.transaction().equals("T0"))
        .flatMap(Shrinker::rows)
        .map(Row::key)
        .collect(toCollection(HashSet::new));
  }

  private static Set<String> cells(List<Operation> history, Function<Operation, List<Row>> list) {
    Set<String> cells = new HashSet<>();
    for (Row row : history.stream().map(list).flatMap(List::stream).toList()) {
      for (int i = 0; i < row.columns().size(); i++) {
        cells.add(row.key() + " " + row.columns().names().get(i) + " " + row.value(i));
      }
    }
    return cells;
  }

  private static boolean setsItsSavepoints(List<Operation> history) {
    List<String> set = new ArrayList<>();
    for (Operation op : history) {
      String name = op.transaction() + " " + op.savepoint();
      if (op.type() == OperationType.SAVEPOINT) {
        set.add(name);
      } else if (op.savepoint() != null && !set.contains(name)) {
        return false;
      } else if (op.type() == OperationType.RELEASE_SAVEPOINT) {
        set.remove(name);
      }
    }
    return true;
  }

  /** Replaces each stamp by its rank, which changes no order. */
  private static List<Operation> renumber(List<Operation> history) {
    List<Long> stamps =
        history.stream()
            .flatMapToLong(op -> LongStream.of(op.start(), op.finish()))
            .sorted()
            .distinct()
            .boxed()
            .toList();
    return history.stream()
        .map(op -> op.toBuilder(stamps.indexOf(op.start()) + 1, stamps.indexOf(op.finish()) + 1))
        .map(Operation.Builder::build)
        .toList();
  }
}
