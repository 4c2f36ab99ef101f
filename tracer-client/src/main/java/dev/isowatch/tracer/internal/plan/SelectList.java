package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Where a select list, or a RETURNING, shows the columns of its tables. */
final class SelectList {
  private final Map<Source, List<Output>> outputs = new HashMap<>();
  private final Set<Source> starred = new HashSet<>();
  private int width;

  SelectList(Scope scope, List<Item> items) throws NotUnderstood {
    for (Item item : items) {
      if (!item.star()) {
        Scope.Field field = scope.field(item.value());
        width++;
        if (field != null) {
          add(field.source(), field.column());
        }
        continue;
      }
      if (scope.of(item).isEmpty()) {
        throw new NotUnderstood(Unfollowed.SYNTAX);
      }
      for (Source source : scope.of(item)) {
        starred.add(source);
        for (Column column : source.starred()) {
          width++;
          add(source, column);
        }
      }
    }
  }

  /** How many columns the result has, if the catalog is right. */
  int width() {
    return width;
  }

  List<Output> of(Source source) {
    return List.copyOf(outputs.getOrDefault(source, List.of()));
  }

  boolean shows(Source source, Column column) {
    return of(source).stream().anyMatch(output -> output.column().equals(column));
  }

  boolean showsAllOf(Source source) {
    return starred.contains(source);
  }

  private void add(Source source, Column column) {
    if (column.isTracked()) {
      outputs
          .computeIfAbsent(source, unused -> new ArrayList<>())
          .add(new Output(width, column, false));
    }
  }
}
