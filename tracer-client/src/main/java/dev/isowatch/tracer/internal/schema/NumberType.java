package dev.isowatch.tracer.internal.schema;

import dev.isowatch.trace.Row;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.math.BigDecimal;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An integer or a decimal.
 *
 * @param scale the decimal places that it keeps; negative if it rounds to tens or more
 */
public record NumberType(Dialect dialect, BigDecimal least, BigDecimal greatest, int scale)
    implements ColumnType {
  private static final Pattern SMALL_INTEGER = Pattern.compile("-?[0-9]{1,15}");
  private static final Pattern DECIMAL = Pattern.compile("-?[0-9]{1,500}(\\.[0-9]{1,500})?");

  /** MySQL reads a longer literal as a float. */
  private static final int MOST_DIGITS = 38;

  public static NumberType integer(Dialect dialect, int bits, boolean unsigned) {
    BigDecimal half = BigDecimal.valueOf(2).pow(bits - 1);
    BigDecimal greatest = (unsigned ? half.add(half) : half).subtract(BigDecimal.ONE);
    return new NumberType(dialect, unsigned ? BigDecimal.ZERO : half.negate(), greatest, 0);
  }

  public static NumberType decimal(Dialect dialect, int precision, int scale, boolean unsigned) {
    BigDecimal greatest =
        BigDecimal.TEN.pow(precision).subtract(BigDecimal.ONE).scaleByPowerOfTen(-scale);
    return new NumberType(dialect, unsigned ? BigDecimal.ZERO : greatest.negate(), greatest, scale);
  }

  @Override
  public Value fetched(Object value) {
    return spell(Value.exact(value));
  }

  @Override
  public Value parsed(String text) {
    return DECIMAL.matcher(text).matches() ? spell(new BigDecimal(text)) : Value.UNKNOWN;
  }

  @Override
  public Value stored(Object bound) {
    BigDecimal number = number(bound);
    boolean fits =
        number != null
            && keeps(number)
            && number.compareTo(least) >= 0
            && number.compareTo(greatest) <= 0;
    return fits ? spell(number) : Value.UNKNOWN;
  }

  @Override
  public Value compared(Object bound) {
    BigDecimal number = number(bound);
    // Derby first cuts a parameter to the column's type, and SQLite makes it a float.
    boolean exact = dialect == Dialect.POSTGRESQL || dialect.isMySql() || dialect == Dialect.H2;
    return number != null && (exact || keeps(number)) ? spell(number) : Value.UNKNOWN;
  }

  /** The amount that adding this adds, if the sum needs no rounding. */
  public Value added(Object bound) {
    // MySQL adds a string as a float.
    BigDecimal number = bound instanceof String ? null : number(bound);
    return number != null && keeps(number)
        ? new Value(Row.Kind.DELTA, Value.plain(number))
        : Value.UNKNOWN;
  }

  private @Nullable BigDecimal number(Object bound) {
    if (bound instanceof Boolean truth && (dialect.isMySql() || dialect == Dialect.SQLITE)) {
      return truth ? BigDecimal.ONE : BigDecimal.ZERO;
    }
    if (bound instanceof String text) {
      // MySQL may compare a string and a decimal as floats.
      boolean exact = dialect != Dialect.OTHER && (scale == 0 || !dialect.isMySql());
      return exact && SMALL_INTEGER.matcher(text).matches() ? new BigDecimal(text) : null;
    }
    BigDecimal number = Value.exact(bound);
    return number == null
            || (dialect.isMySql()
                && Math.max(number.precision(), Math.abs(number.scale())) > MOST_DIGITS)
        ? null
        : number;
  }

  private boolean keeps(BigDecimal number) {
    return number.scale() <= scale
        || number.signum() == 0
        || number.stripTrailingZeros().scale() <= scale;
  }

  private static Value spell(@Nullable BigDecimal number) {
    return number == null ? Value.UNKNOWN : Value.of(Value.plain(number));
  }
}
