package dev.isowatch.tracer.internal.schema;

import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A {@link Relation} while a catalog is being read. */
public final class RelationDraft {
  public final String schema;
  public final String name;
  public final List<Column> columns = new ArrayList<>();
  public final List<Index> indexes = new ArrayList<>();
  public final Set<Relation.Trait> traits = EnumSet.noneOf(Relation.Trait.class);
  public Relation.Kind kind;
  public List<Column> key = List.of();
  public String storage = "";
  public Relation.@Nullable Definition definition;

  private final Map<Action.Kind, Body> follows = new EnumMap<>(Action.Kind.class);
  private final Map<Action.Kind, Set<Column>> setByTriggers = new EnumMap<>(Action.Kind.class);
  private final Set<Column> referenced = new HashSet<>();
  private Body onReferencedChange = Body.NOTHING;

  public RelationDraft(String schema, String name, Relation.Kind kind) {
    this.schema = schema;
    this.name = name;
    this.kind = kind;
  }

  public Column addColumn(
      String columnName, ColumnType type, String typeName, Set<Column.Trait> its) {
    Column column = new Column(columnName, columns.size(), type, typeName, its);
    columns.add(column);
    return column;
  }

  public @Nullable Column column(@Nullable String columnName) {
    return columns.stream().filter(each -> each.name().equals(columnName)).findFirst().orElse(null);
  }

  /** Notes what else happens upon these actions. */
  public void on(Body body, Action.Kind... kinds) {
    for (Action.Kind each : kinds) {
      follows.merge(each, body, Body::and);
    }
  }

  public void onWrite(Body body) {
    on(body, Action.Kind.INSERT, Action.Kind.UPDATE, Action.Kind.DELETE);
  }

  /** Notes a trigger that runs before a row is written, and so may change or skip it. */
  public void beforeRow(Action.Kind write, Collection<Column> maySet) {
    setByTriggers.computeIfAbsent(write, unused -> new HashSet<>()).addAll(maySet);
  }

  /**
   * Notes a foreign key that refers to this table.
   *
   * @param onDelete what a delete here does to the child's rows; null for nothing
   * @param parentColumns those whose change updates the child's rows; empty if none does
   */
  public void cascadesTo(
      String childSchema,
      String child,
      Action.@Nullable Kind onDelete,
      Collection<Column> parentColumns) {
    if (onDelete != null) {
      on(Body.of(List.of(Action.of(onDelete, childSchema, child))), Action.Kind.DELETE);
    }
    if (!parentColumns.isEmpty()) {
      referenced.addAll(parentColumns);
      onReferencedChange =
          onReferencedChange.and(
              Body.of(List.of(Action.of(Action.Kind.UPDATE, childSchema, child))));
    }
  }

  /** The same as {@link #build}, but a table without a usable key is traced by its values. */
  public Relation buildWithOrWithoutKey() {
    List<Column> readable = columns.stream().filter(Column::isReadable).toList();
    if (kind == Relation.Kind.TRACED && !hasKey() && !readable.isEmpty()) {
      traits.add(Relation.Trait.KEYLESS);
      key = readable;
    }
    return build();
  }

  private boolean hasKey() {
    return !key.isEmpty() && key.stream().allMatch(Column::isReadable);
  }

  public Relation build() {
    boolean keyed = hasKey();
    boolean traced = kind == Relation.Kind.TRACED && keyed;
    return new Relation(
        schema,
        name,
        kind == Relation.Kind.TRACED && !keyed ? Relation.Kind.UNTRACED : kind,
        List.copyOf(columns),
        traced ? key : List.of(),
        List.copyOf(indexes),
        follows,
        referenced,
        onReferencedChange,
        setByTriggers,
        traits,
        storage,
        definition);
  }
}
