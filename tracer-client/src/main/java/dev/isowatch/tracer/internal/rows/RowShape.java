package dev.isowatch.tracer.internal.rows;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Row;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Value;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The columns that one statement touches in each row of one table. */
public final class RowShape {
  private final String table;
  private final Columns names;
  private final int[] positions;

  public RowShape(String table, Collection<Column> touched) {
    List<Column> sorted =
        touched.stream().distinct().sorted(Comparator.comparingInt(Column::position)).toList();
    this.table = table;
    this.names = Columns.of(sorted.stream().map(Column::name).toList());
    this.positions = sorted.stream().mapToInt(Column::position).toArray();
  }

  /** A touched column without a value is recorded as unknown, since it can still conflict. */
  public Row row(String key, @Nullable Value[] values) {
    @Nullable String[] texts = new String[positions.length];
    Row.Kind[] kinds = new Row.Kind[positions.length];
    for (int i = 0; i < positions.length; i++) {
      Value value = Objects.requireNonNullElse(values[positions[i]], Value.UNKNOWN);
      texts[i] = value.text();
      kinds[i] = value.kind();
    }
    return Row.of(table, key, names, texts, kinds);
  }
}
