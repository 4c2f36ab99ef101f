package dev.isowatch.tracer.internal.schema;

import java.util.Set;

/**
 * A column of a table.
 *
 * @param position in the table, from 0
 * @param typeName the server's name for its type
 */
public record Column(
    String name, int position, ColumnType type, String typeName, Set<Trait> traits) {
  /** What else the catalog says of a column. */
  public enum Trait {
    NULLABLE,
    /** Left out of an insert, it gets something other than NULL. */
    HAS_DEFAULT,
    /** The database numbers it when it is left out, and MySQL also when it is 0 or NULL. */
    COUNTER,
    /** It is computed, whatever a write gives it. */
    GENERATED,
    /** An update that does not set it may change it. */
    CHANGES_ON_UPDATE,
    /** {@code *} leaves it out. */
    INVISIBLE
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  /** Whether its values are recorded. */
  public boolean isTracked() {
    return !(type instanceof SimpleType simple && simple.kind() == SimpleType.Kind.OPAQUE);
  }

  /** Whether a result shows its values in a form that can be recorded. */
  public boolean isReadable() {
    return isTracked() && !(type instanceof TimeType time && time.form() == TimeType.Form.SESSION);
  }

  public Collation collation() {
    return type instanceof TextType text ? text.collation() : Collation.EXACT;
  }

  /** What it holds once {@code bound}, which may be a {@link Value}, has been stored in it. */
  public Value stored(Object bound) {
    if (is(Trait.GENERATED)) {
      return Value.UNKNOWN;
    }
    if (bound instanceof Value value) {
      return is(Trait.NULLABLE) && isTracked() ? value : Value.UNKNOWN;
    }
    Value value = type.stored(bound);
    return is(Trait.COUNTER) && "0".equals(value.text()) ? Value.UNKNOWN : value;
  }

  /** What it holds after an insert that leaves it out. */
  public Value omitted() {
    return is(Trait.HAS_DEFAULT) ? Value.UNKNOWN : stored(Value.NULL);
  }

  /** A table's columns differ in their positions, and this is on the path of every row. */
  @Override
  public int hashCode() {
    return position;
  }
}
