package dev.isowatch.trace;

import java.math.BigDecimal;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A statement read every row of {@code table} that meets the SQL condition {@code where}.
 *
 * @param unlisted what is known of the rows that the operation does not list, as with a count; null
 *     if it lists all
 */
@API(status = API.Status.STABLE)
public record Predicate(String table, String where, @Nullable Unlisted unlisted) {
  /** Stands in a condition for a part that the recorder could not write out. */
  public static final String UNDECIDED = "undecided()";

  /** The predicate of an operation that lists all its rows. */
  public Predicate(String table, String where) {
    this(table, where, null);
  }

  /**
   * The rows behind an aggregate, or those that an offset passed over.
   *
   * @param atLeast with {@code atMost}, how many they were; {@link #ANY_NUMBER} for no upper bound
   * @param uses the columns whose values the result depends on, besides which rows match
   * @param sum the sum of the first of those, or null
   */
  public record Unlisted(long atLeast, long atMost, List<String> uses, @Nullable BigDecimal sum) {
    public static final long ANY_NUMBER = Long.MAX_VALUE;

    public Unlisted {
      if (atLeast < 0 || atMost < atLeast) {
        throw new TraceFormatException(
            "no count is at least " + atLeast + " and at most " + atMost);
      }
      if (sum != null && uses.isEmpty()) {
        throw new TraceFormatException("a sum needs its column, as the first in uses");
      }
      if (sum != null && Math.abs((long) sum.scale()) > 1000) {
        throw new TraceFormatException("a sum's exponent must be between -1000 and 1000");
      }
    }
  }
}
