package dev.isowatch.probe.histex;

import dev.isowatch.probe.Dialect;
import dev.isowatch.probe.Fixture;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The table T. Row n, from 0, has the key 100(n + 1), and n modulo N in the columns cN and kN. */
final class CanonicalTable {
  static final String KEY = "reckey";
  static final String VALUE = "recval";
  static final int KEY_STEP = 100;
  static final int VALUE_PER_KEY = 100;

  private static final List<Integer> MODULI = List.of(2, 3, 4, 5, 6, 50, 100);
  private static final int ROWS_AN_INSERT = 100;

  static final List<String> COLUMNS =
      Stream.of(
              Stream.of(KEY, VALUE),
              MODULI.stream().map(n -> "c" + n),
              MODULI.stream().map(n -> "k" + n))
          .flatMap(names -> names)
          .toList();

  private CanonicalTable() {}

  static boolean isColumn(String name) {
    return COLUMNS.contains(name.toLowerCase(Locale.ROOT));
  }

  static Fixture.Table of(String name, Layout layout, int rows, Dialect dialect) {
    List<String> setUp = new ArrayList<>();
    setUp.add(
        COLUMNS.stream()
            .map(
                column ->
                    column
                        + " INT"
                        + (!column.equals(KEY)
                            ? ""
                            : layout.hasKey() ? " NOT NULL PRIMARY KEY" : " NOT NULL"))
            .collect(Collectors.joining(", ", "CREATE TABLE " + name + " (", ")")));
    int batch = dialect == Dialect.ORACLE ? 1 : ROWS_AN_INSERT;
    for (int first = 0; first < rows; first += batch) {
      setUp.add(
          IntStream.range(first, first + batch)
              .mapToObj(CanonicalTable::row)
              .collect(Collectors.joining(", ", "INSERT INTO " + name + " VALUES ", "")));
    }
    if (layout.hasIndexes()) {
      MODULI.forEach(
          n -> setUp.add("CREATE INDEX " + name + "_k" + n + " ON " + name + " (k" + n + ")"));
    }
    return new Fixture.Table(name, KEY, setUp);
  }

  private static String row(int number) {
    int key = KEY_STEP * (number + 1);
    String remainders = MODULI.stream().map(n -> ", " + number % n).collect(Collectors.joining());
    return "(" + key + ", " + key * VALUE_PER_KEY + remainders + remainders + ")";
  }
}
