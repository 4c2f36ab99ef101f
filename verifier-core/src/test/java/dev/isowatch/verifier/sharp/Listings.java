package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A count or a sum has an explanation if some list of rows that gives it has one. This tries them
 * all.
 */
final class Listings {
  private Listings() {}

  static boolean isAggregate(Operation op) {
    return op.predicate() != null && op.predicate().unlisted() != null;
  }

  /**
   * Whether a history passes a test once each of its aggregates is some query with rows. Every
   * value of v must be one that it writes.
   */
  static boolean anyOf(
      List<Operation> history, java.util.function.Predicate<List<Operation>> test) {
    Operation aggregate = history.stream().filter(Listings::isAggregate).findFirst().orElse(null);
    if (aggregate == null) {
      return test.test(history);
    }
    Predicate predicate = aggregate.predicate();
    for (List<Row> rows : lists(history, predicate)) {
      Operation listed =
          aggregate.toBuilder(aggregate.start(), aggregate.finish())
              .reads(rows)
              .predicate(new Predicate(predicate.table(), predicate.where()))
              .build();
      if (gives(rows, predicate.unlisted())
          && anyOf(Mutations.replace(history, aggregate, listed), test)) {
        return true;
      }
    }
    return false;
  }

  private static List<List<Row>> lists(List<Operation> history, Predicate predicate) {
    Where where = Where.parse(predicate.where());
    Map<String, Set<Row>> choices = new TreeMap<>();
    for (Operation op : history) {
      for (Row write : op.writes()) {
        int v = write.columns().names().indexOf("v");
        if (v >= 0 && where.matches(Image.ABSENT.after(write))) {
          choices
              .computeIfAbsent(write.key(), unused -> new LinkedHashSet<>())
              .add(
                  Row.of(
                      write.table(),
                      write.key(),
                      Columns.of(List.of("v")),
                      new String[] {write.value(v)}));
        }
      }
    }
    List<List<Row>> lists = new ArrayList<>(List.of(List.of()));
    for (Set<Row> versions : choices.values()) {
      for (List<Row> shorter : List.copyOf(lists)) {
        versions.forEach(
            row -> lists.add(Stream.concat(shorter.stream(), Stream.of(row)).toList()));
      }
    }
    return lists;
  }

  private static boolean gives(List<Row> rows, Predicate.Unlisted result) {
    long sum = rows.stream().mapToLong(row -> Long.parseLong(row.value(0))).sum();
    return rows.size() >= result.atLeast()
        && rows.size() <= result.atMost()
        && (result.sum() == null || result.sum().longValueExact() == sum);
  }
}
