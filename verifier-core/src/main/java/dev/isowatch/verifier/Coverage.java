package dev.isowatch.verifier;

import java.math.BigDecimal;
import java.util.List;
import org.apiguardian.api.API;

/**
 * How many reads were checked, and why operations were not.
 *
 * @param reads the successful queries of tables, and the writes that have a predicate
 * @param checkedReads those that were judged in full
 * @param causes the costliest causes, in that order; {@link Summary#unchecked} adds the remainder
 */
@API(status = API.Status.INTERNAL)
public record Coverage(long reads, long checkedReads, List<Unchecked> causes) {
  /** The share of reads that reports ask for unless they are told another. */
  public static final int DEFAULT_MIN_PERCENT = 50;

  static final Coverage NONE = new Coverage(0, 0, List.of());

  /**
   * One cause of unchecked operations.
   *
   * @param sql the statement to blame, without its literals; empty if the cause lies in none
   * @param blinded those of the operations that are other statements, which may have seen its
   *     unknown writes
   * @param advice what the user can do about it
   */
  public record Unchecked(
      String reason, String sql, long operations, long blinded, String advice) {}

  public Coverage {
    causes = List.copyOf(causes);
  }

  /** Whether at least this share of the reads was checked. Without reads, none is missing. */
  public boolean reaches(double percent) {
    BigDecimal needed = BigDecimal.valueOf(percent).multiply(BigDecimal.valueOf(reads));
    return BigDecimal.valueOf(checkedReads).movePointRight(2).compareTo(needed) >= 0;
  }
}
