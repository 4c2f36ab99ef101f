package dev.isowatch.verifier.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Predicate;
import dev.isowatch.verifier.internal.coverage.Causes;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.explanations.WrongAggregate;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.Signal.Counted.Bounds;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/**
 * Adds up the shards' parts of a count or a sum, and holds the result against them.
 *
 * <p>Rows that the trace has never shown can only add to a count. So a count can always be proved
 * too small, but too large only where every row is known. A sum is judged once it is certain that
 * no such row is in it.
 */
final class AggregateTotal {
  private final List<Signal.Counted> parts;
  private final Signal.Counted first;
  private final Predicate.Unlisted result;
  private final boolean whole;

  AggregateTotal(List<Signal.Counted> parts, boolean allParts) {
    this.parts = parts;
    this.first = parts.get(0);
    this.result = requireNonNull(requireNonNull(first.op().predicate()).unlisted());
    this.whole = allParts && parts.stream().allMatch(Signal.Counted::whole);
  }

  /** A finding; or else the orders that the result proves, and whether it went unchecked. */
  List<Signal> conclusions(Causes causes) {
    Bounds count = total(parts.stream().map(Signal.Counted::count).toList());
    long fewest = count.low().longValue();
    long most = count.high().longValue();
    if (fewest > result.atMost() || (whole && most < result.atLeast())) {
      return List.of(
          new Signal.Found(
              WrongAggregate.count(first.op(), fewest, most, certainKeys(), first.time())));
    }
    List<Signal> conclusions = new ArrayList<>();
    boolean hasOnlyKnownRows = whole || fewest == result.atMost();
    conclusions.addAll(fewest == result.atMost() ? count.ifLow() : List.of());
    conclusions.addAll(whole && most == result.atLeast() ? count.ifHigh() : List.of());
    boolean explained = most >= result.atLeast();

    BigDecimal given = result.sum();
    if (given != null && hasOnlyKnownRows && parts.stream().allMatch(part -> part.sum() != null)) {
      Bounds sum = total(parts.stream().map(part -> requireNonNull(part.sum())).toList());
      if (given.compareTo(sum.low()) < 0 || given.compareTo(sum.high()) > 0) {
        return List.of(
            new Signal.Found(
                WrongAggregate.sum(
                    first.op(), sum.low(), sum.high(), certainKeys(), first.time())));
      }
      conclusions.addAll(given.compareTo(sum.low()) == 0 ? sum.ifLow() : List.of());
      conclusions.addAll(given.compareTo(sum.high()) == 0 ? sum.ifHigh() : List.of());
    } else if (given != null) {
      explained = false;
    }
    if (!explained) {
      conclusions.add(
          new Signal.Unchecked(
              first.time(),
              first.transaction(),
              first.step(),
              true,
              causes.of(UncheckedCause.Kind.UNKNOWN_ROWS, first.op())));
    }
    return conclusions;
  }

  private List<String> certainKeys() {
    return parts.stream()
        .flatMap(part -> part.certainKeys().stream())
        .sorted()
        .limit(WrongAggregate.ROWS_NAMED)
        .toList();
  }

  private static Bounds total(List<Bounds> all) {
    return new Bounds(
        all.stream().map(Bounds::low).reduce(BigDecimal.ZERO, BigDecimal::add),
        all.stream().map(Bounds::high).reduce(BigDecimal.ZERO, BigDecimal::add),
        all.stream().flatMap(each -> each.ifLow().stream()).toList(),
        all.stream().flatMap(each -> each.ifHigh().stream()).toList());
  }
}
