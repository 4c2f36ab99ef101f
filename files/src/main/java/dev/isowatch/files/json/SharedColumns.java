package dev.isowatch.files.json;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.TraceFormatException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One {@link Columns} for each list of names, across a trace's files. Safe for several threads. */
public final class SharedColumns {
  private static final int MAX_LISTS = 4096;

  private final Map<List<String>, Columns> known = new ConcurrentHashMap<>();

  /** Does not keep the list that it is given. */
  Columns of(List<String> names) {
    Columns columns = known.get(names);
    if (columns != null) {
      return columns;
    }
    Set<String> distinct = new HashSet<>();
    for (String name : names) {
      if (!distinct.add(name)) {
        throw new TraceFormatException(
            "a row gives the column " + JsonValues.quote(name) + " twice");
      }
    }
    if (known.size() >= MAX_LISTS) {
      known.clear();
    }
    Columns made = Columns.of(names);
    Columns earlier = known.putIfAbsent(made.names(), made);
    return earlier == null ? made : earlier;
  }
}
