package dev.isowatch.tracer.internal.conditions;

import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.math.BigDecimal;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A value in a statement: a slot of its shape, or a constant.
 *
 * @param slot an index, or -1 for the constant
 * @param cast the type that it is cast to on the way, or null
 * @param zone the session's time zone, if that is a fixed offset
 */
public record Operand(
    int slot, boolean negated, @Nullable String cast, Object constant, @Nullable ZoneOffset zone) {
  public static final Operand UNKNOWN = constant(Value.UNKNOWN);

  /** What PostgreSQL's catalog calls the types that SQL has other words for. */
  private static final Map<String, String> TYPE_NAMES =
      Map.of(
          "int",
          "int4",
          "integer",
          "int4",
          "bigint",
          "int8",
          "smallint",
          "int2",
          "boolean",
          "bool",
          "decimal",
          "numeric",
          "text",
          "varchar");

  public static Operand of(@Nullable Expression expression) {
    if (expression instanceof Expression.Slot slot) {
      return new Operand(slot.index(), slot.negated(), slot.cast(), Value.UNKNOWN, null);
    }
    if (!(expression instanceof Expression.Keyword keyword)) {
      return UNKNOWN;
    }
    return switch (keyword) {
      case TRUE -> constant(true);
      case FALSE -> constant(false);
      case NULL -> constant(Value.NULL);
      case DEFAULT, STAR, UNKNOWN -> UNKNOWN;
    };
  }

  public static Operand constant(Object value) {
    return new Operand(-1, false, null, value, null);
  }

  public boolean isUnknown() {
    return slot < 0 && constant.equals(Value.UNKNOWN);
  }

  public Operand negate() {
    return slot < 0 ? UNKNOWN : new Operand(slot, !negated, cast, constant, zone);
  }

  /** The same in a session with this time zone. */
  public Operand at(@Nullable ZoneOffset sessionZone) {
    return new Operand(slot, negated, cast, constant, sessionZone);
  }

  /** The same in a text whose slots never change, such as a view's. */
  public Operand fixedTo(List<Object> slots) {
    if (slot < 0) {
      return this;
    }
    Object value = slots.get(slot);
    return value instanceof SqlText.Unread || value instanceof SqlText.Parameter
        ? UNKNOWN
        : new Operand(-1, negated, cast, value, null);
  }

  /** Its value in one execution, given those of the slots. */
  public Object in(Object[] slots) {
    return cast == null ? uncast(slots) : Value.UNKNOWN;
  }

  /**
   * The same beside a column. A cast to the column's own type leaves alone what the column can
   * hold.
   */
  public Object in(Object[] slots, Column column) {
    Object value = uncast(slots);
    if (zone != null && column.type() instanceof TimeType time) {
      value = time.inSession(value, zone);
    }
    if (cast == null || value instanceof Value) {
      return value;
    }
    boolean sameType =
        TYPE_NAMES
                .getOrDefault(cast, cast)
                .equals(TYPE_NAMES.getOrDefault(column.typeName(), column.typeName()))
            && !cast.startsWith("char");
    return sameType && column.type().stored(value).text() != null ? value : Value.UNKNOWN;
  }

  private Object uncast(Object[] slots) {
    Object value = slot < 0 ? constant : slots[slot];
    if (!negated) {
      return value;
    }
    BigDecimal number = Value.exact(value);
    return number == null ? Value.UNKNOWN : number.negate();
  }

  /** Whether it is what a column by itself is compared with, as in {@code WHERE active}. */
  boolean isTruthTest() {
    return slot < 0 && (constant instanceof Boolean || constant.equals(0));
  }
}
