package dev.isowatch.trace;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;

/** Values that use every field, with awkward numbers and strings. They need not make sense. */
final class RandomTrace {
  private static final long[] EDGES = {0, -1, 1, Long.MIN_VALUE, Long.MAX_VALUE, 1L << 53};
  private static final String[] TEXTS = {
    "", "t", "a", "caf\u00e9", "\u4e2d\u6587", "\ud83d\ude00", "\ud800", "\udc00x", "\0"
  };

  private final Random random;
  private final List<TransactionContext> contexts = new ArrayList<>();

  RandomTrace(long seed) {
    random = new Random(seed);
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  <T> List<T> list(int most, Supplier<T> item) {
    List<T> items = new ArrayList<>();
    for (int i = below(most + 1); i > 0; i--) {
      items.add(item.get());
    }
    return items;
  }

  Operation operation() {
    return Operation.builder(
            text(), text(), text(), any(OperationType.values()), number(), number())
        .reads(list(3, this::row))
        .writes(list(2, this::row))
        .lock(any(LockMode.values()))
        .predicate(maybe(new Predicate(text(), text(), maybe(unlisted()))))
        .predicateLock(maybe(text()))
        .level(maybe(any(IsolationLevel.values())))
        .sql(maybe(text()))
        .site(maybe(text()))
        .error(maybe(text()))
        .savepoint(maybe(text()))
        .outcomeUnknown(random.nextBoolean())
        .snapshot(random.nextBoolean())
        .unfollowed(random.nextBoolean())
        .reason(random.nextInt(4) == 0 ? "reason " + random.nextInt(3) : null)
        .unknownTables(list(2, this::text))
        .onlyDeletes(random.nextBoolean())
        .keyless(random.nextBoolean())
        .build();
  }

  private Predicate.Unlisted unlisted() {
    long atLeast = below(5);
    List<String> uses = list(2, this::text);
    return new Predicate.Unlisted(
        atLeast,
        random.nextBoolean() ? atLeast : Predicate.Unlisted.ANY_NUMBER,
        uses,
        uses.isEmpty() ? null : maybe(BigDecimal.valueOf(number(), below(4))));
  }

  Step step() {
    if (random.nextBoolean()) {
      return Step.of(context(), below(100), operation());
    }
    return new Step(
        context(),
        (int) number(),
        operation(),
        number(),
        (int) number(),
        random.nextBoolean(),
        (int) number());
  }

  StepBatch batch(int mostSteps) {
    return new StepBatch(
        number(),
        (int) number(),
        number(),
        number(),
        number(),
        any(StepBatch.Kind.values()),
        text(),
        list(mostSteps, this::step));
  }

  private TransactionContext context() {
    if (contexts.isEmpty() || random.nextBoolean()) {
      contexts.add(
          new TransactionContext(
              number(),
              number(),
              maybe(any(IsolationLevel.values())),
              any(TransactionContext.Snapshot.values()),
              milestone(),
              maybe(milestone()),
              maybe(milestone())));
    }
    return contexts.get(below(contexts.size()));
  }

  private Milestone milestone() {
    return new Milestone(text(), number(), number());
  }

  private Row row() {
    Columns columns = Columns.of(list(3, this::text));
    String[] values = new String[columns.size()];
    Row.Kind[] kinds = new Row.Kind[columns.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = maybe(text());
      kinds[i] = any(Row.Kind.values());
    }
    return switch (below(4)) {
      case 0 -> Row.absent(text(), text());
      case 1 -> Row.unknown(text(), text());
      case 2 -> Row.of(text(), text(), columns, values);
      default -> Row.of(text(), text(), columns, values, kinds);
    };
  }

  private long number() {
    return random.nextBoolean() ? EDGES[below(EDGES.length)] : random.nextLong() >> below(64);
  }

  private String text() {
    return below(8) > 0
        ? any(TEXTS)
        : String.valueOf((char) below(1 << below(17))).repeat(below(80));
  }

  private <T> T any(T[] values) {
    return values[below(values.length)];
  }

  private <T> T maybe(T value) {
    return random.nextBoolean() ? value : null;
  }
}
