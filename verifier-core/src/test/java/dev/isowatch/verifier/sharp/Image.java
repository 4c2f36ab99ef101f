package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Row;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * What a row holds. A column that is not listed may hold anything.
 *
 * @param defaults what an update that creates the row leaves in the columns that it does not name
 */
record Image(boolean present, Map<String, Long> cells, Map<String, Long> defaults) {
  static final Image ABSENT = absent(Map.of());

  static Image absent(Map<String, Long> defaults) {
    return new Image(false, defaults, defaults);
  }

  Image after(Row write) {
    if (write.state() == Row.State.ABSENT) {
      return absent(defaults);
    }
    Map<String, Long> next = new HashMap<>(cells);
    for (int i = 0; i < write.columns().size(); i++) {
      String column = write.columns().names().get(i);
      if (write.kind(i) == Row.Kind.VALUE) {
        next.put(column, Long.valueOf(write.value(i)));
      } else if (write.kind(i) == Row.Kind.DELTA && next.containsKey(column)) {
        next.merge(column, Long.valueOf(write.value(i)), Long::sum);
      } else {
        next.remove(column);
      }
    }
    return new Image(true, next, defaults);
  }

  boolean fits(Row read) {
    return present == (read.state() == Row.State.PRESENT)
        && IntStream.range(0, read.columns().size()).allMatch(column -> fits(read, column));
  }

  boolean fits(Row read, int column) {
    Long held = cells.get(read.columns().names().get(column));
    return held == null
        || read.kind(column) != Row.Kind.VALUE
        || held == Long.parseLong(read.value(column));
  }
}
