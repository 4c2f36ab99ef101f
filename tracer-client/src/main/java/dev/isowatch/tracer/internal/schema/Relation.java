package dev.isowatch.tracer.internal.schema;

import dev.isowatch.trace.Row;
import dev.isowatch.tracer.internal.sql.Lexicon;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What the catalog says of a table or a view. Two are equal if the tracer would treat them alike.
 *
 * @param key empty unless it is {@link Kind#TRACED}
 * @param follows what else happens when it is read or written: triggers, cascades, defaults and the
 *     like. For a view or a partition, that includes the writes of the tables behind it.
 * @param referenced the columns whose change cascades
 * @param onReferencedChange those cascades
 * @param setByTriggers for INSERT and UPDATE, the columns that a trigger may set before the row is
 *     stored. If a kind of write is here at all, a trigger may also skip rows.
 * @param storage changes when its rows are replaced wholesale, as by TRUNCATE
 * @param definition of a view, if the server has shown it
 */
public record Relation(
    String schema,
    String name,
    Kind kind,
    List<Column> columns,
    List<Column> key,
    List<Index> indexes,
    Map<Action.Kind, Body> follows,
    Set<Column> referenced,
    Body onReferencedChange,
    Map<Action.Kind, Set<Column>> setByTriggers,
    Set<Trait> traits,
    String storage,
    @Nullable Definition definition) {
  /** A view's query. */
  public record Definition(String sql, Lexicon lexicon) {}

  /** Whether its rows are in the trace. */
  public enum Kind {
    TRACED,
    /** Its rows are in no trace: it has no usable key, or no transactions. */
    UNTRACED,
    /** Its rows are other tables': a view, or a partition. */
    VIEW
  }

  /** What else matters of a table. */
  public enum Trait {
    PARTITIONED,
    /** Rules, or conflict clauses in its definition, change what a write of it means. */
    REWRITES_WRITES,
    /** The server may answer through an index that the tracer cannot describe. */
    HIDDEN_INDEXES,
    /** It has no key, so its rows are named by all the values that can be read. */
    KEYLESS,
    /** Its indexes hold only the beginning of its key. */
    PREFIX_KEY
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  public Body follows(Action.Kind kind) {
    return follows.getOrDefault(kind, Body.NOTHING);
  }

  public boolean hasOtherUniqueIndex() {
    return indexes.stream().anyMatch(Index::unique);
  }

  /** Room for a row's values, by column position; null stands for a column not touched. */
  public @Nullable Value[] newRow() {
    return new Value[columns.size()];
  }

  /** The key in a row's values, or null if it is not all there. */
  public @Nullable String keyOf(@Nullable Value[] values) {
    if (is(Trait.KEYLESS)) {
      return allValues(values);
    }
    if (key.size() == 1) {
      return keyPart(key.get(0), values);
    }
    StringJoiner text = new StringJoiner(",");
    for (Column column : key) {
      String part = keyPart(column, values);
      if (part == null) {
        return null;
      }
      text.add(escaped(part));
    }
    return text.toString();
  }

  private @Nullable String allValues(@Nullable Value[] values) {
    StringJoiner text = new StringJoiner(",");
    for (Column column : key) {
      Value value = values[column.position()];
      if (value == null || value.kind() != Row.Kind.VALUE) {
        return null;
      }
      String part = value.text();
      text.add(part == null ? "\\N" : escaped(part));
    }
    return text.toString();
  }

  private static String escaped(String part) {
    return part.replace("\\", "\\\\").replace(",", "\\,");
  }

  private static @Nullable String keyPart(Column column, @Nullable Value[] values) {
    Value value = values[column.position()];
    String text = value == null || value.kind() != Row.Kind.VALUE ? null : value.text();
    return text == null ? null : column.collation().keyPart(text);
  }
}
