package dev.isowatch.benchmark;

import dev.isowatch.verifier.Summary;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/**
 * The engine's cost on hard histories. A quarter of each shows whether the cost grows with size.
 */
final class ShapeStudy {
  private ShapeStudy() {}

  static Map<String, Shape> shapes(int transactions) {
    Shape usual = Shape.blindW(transactions);
    Map<String, Shape> shapes = new LinkedHashMap<>();
    shapes.put("usual", usual);
    shapes.put("one hot row", usual.with(Shape.Twist.HOT_ROW));
    shapes.put("1,000 threads", usual.withThreads(1000, 20_000));
    shapes.put("one very long transaction", usual.with(Shape.Twist.LONG_TRANSACTION));
    shapes.put("a violation in every tenth", usual.with(Shape.Twist.STALE_READS));
    shapes.put("open predicates", usual.with(Shape.Twist.OPEN_PREDICATES));
    return shapes;
  }

  static void run(Bench bench) throws IOException {
    int transactions = bench.count(200_000);
    Table table =
        new Table(
            "Hard shapes, " + Table.cell(transactions) + " transactions",
            "Shape",
            "ns an operation, a quarter",
            "ns an operation",
            "Times the usual",
            "Unchecked %",
            "Verdict");
    Map<String, Shape> quarters = shapes(transactions / 4);
    quarters.values().forEach(MeteredEngine::of); // To warm up.
    double usual = Double.NaN;
    for (Map.Entry<String, Shape> shape : shapes(transactions).entrySet()) {
      double quarter =
          MeteredEngine.of(Objects.requireNonNull(quarters.get(shape.getKey())))
              .nanosPerOperation();
      MeteredEngine whole = MeteredEngine.of(shape.getValue());
      usual = table.rows.isEmpty() ? whole.nanosPerOperation() : usual;
      Summary summary = whole.summary();
      table.add(
          shape.getKey(),
          quarter,
          whole.nanosPerOperation(),
          whole.nanosPerOperation() / usual,
          100.0 * summary.uncheckedOperations() / summary.operations(),
          summary.verdict());
    }
    bench.publish("shapes", table, "ns an operation", 1, 2);
  }
}
