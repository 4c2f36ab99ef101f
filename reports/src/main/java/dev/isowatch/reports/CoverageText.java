package dev.isowatch.reports;

import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Summary;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;

/** How much was checked, in the words that reports and a node's page share. */
public final class CoverageText {
  private CoverageText() {}

  /** Such as "2 of 3 reads (66.6%)". It rounds down, so 100% means all. There must be a read. */
  public static String checkedReads(Coverage coverage) {
    BigDecimal percent =
        BigDecimal.valueOf(coverage.checkedReads())
            .movePointRight(2)
            .divide(BigDecimal.valueOf(coverage.reads()), 1, RoundingMode.DOWN);
    return String.format(
        Locale.ROOT,
        "%,d of %,d %s (%s%%)",
        coverage.checkedReads(),
        coverage.reads(),
        coverage.reads() == 1 ? "read" : "reads",
        percent);
  }

  /** Why {@link Summary#verdict(double)} is inconclusive, given that it is. */
  public static String whyInconclusive(Summary summary, double minCheckedPercent) {
    if (summary.lostEvidence() > 0) {
      return "no violation found, but evidence was lost";
    } else if (summary.operations() == 0) {
      return "the trace holds no transaction";
    } else if (summary.checkedOperations() == 0) {
      return "no operation could be checked";
    }
    return "no violation found, but only "
        + checkedReads(summary.coverage())
        + " could be checked; --min-checked asks for "
        + BigDecimal.valueOf(minCheckedPercent).stripTrailingZeros().toPlainString()
        + "%";
  }
}
