package dev.isowatch.tracer.internal.schema;

import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The types that need no more than a size.
 *
 * @param size the most bytes that a binary holds
 */
public record SimpleType(Kind kind, int size) implements ColumnType {
  /** A type whose values stay out of the trace, such as a large object. */
  public static final SimpleType OPAQUE = of(Kind.OPAQUE);

  private static final Pattern UUID =
      Pattern.compile("\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
  private static final Pattern FLOAT = Pattern.compile("-?[0-9]+(\\.[0-9]+)?(e[-+]?[0-9]{1,3})?");
  private static final int EXACT_DIGITS = 15;

  /** Which type it is. */
  public enum Kind {
    DOUBLE,
    BOOLEAN,
    /** MySQL's BIT(1), which is recorded as a boolean. */
    BIT,
    UUID,
    BINARY,
    /** The server pads a shorter value with zeros. */
    FIXED_BINARY,
    OPAQUE
  }

  public static SimpleType of(Kind kind) {
    return new SimpleType(kind, Integer.MAX_VALUE);
  }

  @Override
  public Value fetched(Object value) {
    return switch (kind) {
      case DOUBLE ->
          value instanceof Double real && Double.isFinite(real)
              ? Value.of(Double.toString(real + 0.0))
              : Value.UNKNOWN;
      case BOOLEAN -> value instanceof Boolean ? Value.of(value.toString()) : Value.UNKNOWN;
      // Some plans send a bit as a digit, which the drivers then take for true.
      case BIT ->
          value instanceof byte[] bytes && bytes.length == 1
              ? bit(BigDecimal.valueOf(bytes[0]))
              : Value.UNKNOWN;
      case UUID ->
          value instanceof java.util.UUID
                  || (value instanceof String text && UUID.matcher(text).matches())
              ? Value.of(value.toString().toLowerCase(Locale.ROOT))
              : Value.UNKNOWN;
      case BINARY, FIXED_BINARY ->
          value instanceof byte[] bytes
              ? Value.ofText("x" + HexFormat.of().formatHex(bytes))
              : Value.UNKNOWN;
      case OPAQUE -> Value.UNKNOWN;
    };
  }

  private static Value bit(@Nullable BigDecimal number) {
    return number != null && (number.signum() == 0 || number.compareTo(BigDecimal.ONE) == 0)
        ? Value.of(Boolean.toString(number.signum() > 0))
        : Value.UNKNOWN;
  }

  @Override
  public Value parsed(String text) {
    return switch (kind) {
      case DOUBLE -> FLOAT.matcher(text).matches() ? fetched(Double.valueOf(text)) : Value.UNKNOWN;
      case BOOLEAN ->
          switch (text) {
            case "t", "true" -> fetched(true);
            case "f", "false" -> fetched(false);
            default -> Value.UNKNOWN;
          };
      case BINARY, FIXED_BINARY ->
          text.startsWith("\\x")
              ? Value.ofText(text.substring(1).toLowerCase(Locale.ROOT))
              : Value.UNKNOWN;
      case BIT, UUID, OPAQUE -> fetched(text);
    };
  }

  @Override
  public Value stored(Object bound) {
    if (kind == Kind.BIT) {
      return bound instanceof Boolean ? Value.of(bound.toString()) : bit(Value.exact(bound));
    }
    BigDecimal number = kind == Kind.DOUBLE ? Value.exact(bound) : null;
    if (number != null) {
      return number.precision() <= EXACT_DIGITS ? fetched(number.doubleValue()) : Value.UNKNOWN;
    }
    if (kind == Kind.BOOLEAN && bound instanceof String text) {
      return parsed(text);
    }
    boolean fits =
        !(bound instanceof byte[] bytes)
            || (kind == Kind.FIXED_BINARY ? bytes.length == size : bytes.length <= size);
    return fits ? fetched(bound) : Value.UNKNOWN;
  }
}
