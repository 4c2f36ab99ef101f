package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/** Small random changes to a history, which may or may not leave it with an explanation. */
final class Mutations {
  private Mutations() {}

  /** One row of one read becomes absent, or gets a value that some write gave that row. */
  static List<Operation> changeRead(List<Operation> history, SplittableRandom random) {
    List<Operation> reads =
        history.stream()
            .filter(op -> op.type() == OperationType.SELECT && !op.reads().isEmpty())
            .toList();
    if (reads.isEmpty()) {
      return history;
    }
    Operation read = pick(reads, random);
    Row seen = pick(read.reads(), random);
    List<Row> others = new ArrayList<>(List.of(Row.absent(seen.table(), seen.key())));
    for (Operation op : history) {
      for (Row write : op.writes()) {
        if (write.key().equals(seen.key()) && write.state() == Row.State.PRESENT) {
          others.add(showing(seen.state() == Row.State.PRESENT ? seen : write, write));
        }
      }
    }
    others.removeIf(other -> other.equals(seen) || hasDelta(other));
    if (others.isEmpty()) {
      return history;
    }
    Row other = pick(others, random);
    List<Row> rows = new ArrayList<>(read.reads());
    if (read.predicate() != null
        && !Where.parse(read.predicate().where()).matches(Image.ABSENT.after(other))) {
      rows.remove(seen);
    } else {
      rows.set(rows.indexOf(seen), other);
    }
    return replace(history, read, read.withRows(rows, read.writes()));
  }

  /** One count is off by one, or one sum is. */
  static List<Operation> changeTotal(List<Operation> history, SplittableRandom random) {
    List<Operation> totals = history.stream().filter(Listings::isAggregate).toList();
    if (totals.isEmpty()) {
      return history;
    }
    Operation read = pick(totals, random);
    Predicate.Unlisted was = read.predicate().unlisted();
    int step = was.atLeast() == 0 || random.nextBoolean() ? 1 : -1;
    Predicate.Unlisted wrong =
        was.sum() != null && random.nextBoolean()
            ? new Predicate.Unlisted(
                was.atLeast(), was.atMost(), was.uses(), was.sum().add(BigDecimal.valueOf(step)))
            : new Predicate.Unlisted(was.atLeast() + step, was.atMost() + step, List.of(), null);
    Predicate predicate = new Predicate(read.predicate().table(), read.predicate().where(), wrong);
    return replace(
        history, read, read.toBuilder(read.start(), read.finish()).predicate(predicate).build());
  }

  /** One operation gets another interval, anywhere between its neighbours in its transaction. */
  static List<Operation> changeInterval(List<Operation> history, SplittableRandom random) {
    Operation moved = pick(history, random);
    List<Operation> own =
        history.stream().filter(op -> op.transaction().equals(moved.transaction())).toList();
    int index = own.indexOf(moved);
    long end = history.stream().mapToLong(Operation::finish).max().orElseThrow();
    long from = index == 0 ? history.get(0).start() : own.get(index - 1).finish();
    long to = index == own.size() - 1 ? end : own.get(index + 1).start();
    if (from > to) {
      return history;
    }
    long one = random.nextLong(from, to + 1);
    long other = random.nextLong(from, to + 1);
    Operation next = moved.toBuilder(Math.min(one, other), Math.max(one, other)).build();
    return replace(history, moved, next);
  }

  private static Row showing(Row seen, Row write) {
    String[] values = new String[seen.columns().size()];
    Row.Kind[] kinds = new Row.Kind[values.length];
    for (int i = 0; i < values.length; i++) {
      int column = write.columns().names().indexOf(seen.columns().names().get(i));
      values[i] = column < 0 ? seen.value(i) : write.value(column);
      kinds[i] = column < 0 ? seen.kind(i) : write.kind(column);
    }
    return Row.of(seen.table(), seen.key(), seen.columns(), values, kinds);
  }

  private static boolean hasDelta(Row row) {
    for (int i = 0; i < row.columns().size(); i++) {
      if (row.kind(i) == Row.Kind.DELTA) {
        return true;
      }
    }
    return false;
  }

  static List<Operation> replace(List<Operation> history, Operation old, Operation next) {
    return history.stream()
        .map(op -> op.equals(old) ? next : op)
        .sorted(Comparator.comparingLong(Operation::start))
        .toList();
  }

  static <T> T pick(List<T> choices, SplittableRandom random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
