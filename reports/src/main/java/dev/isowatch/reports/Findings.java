package dev.isowatch.reports;

import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Collects the findings for a report. Muted ones are only counted, so a flood of them hides no
 * other.
 */
public final class Findings implements Consumer<Finding> {
  private final Mutes mutes;
  private final List<Finding> kept = new ArrayList<>();
  private final Patterns patterns = new Patterns();
  private Map<String, Long> leastCounts = Map.of();
  private long muted;

  public Findings(Mutes mutes) {
    this.mutes = mutes;
  }

  @Override
  public void accept(Finding finding) {
    if (mutes.covers(finding)) {
      muted++;
      return;
    }
    patterns.accept(finding);
    if (kept.size() < Report.CAP) {
      kept.add(finding);
    }
  }

  /** After the last finding, takes the counts of a stream, which in a flood keeps only some. */
  public void countAtLeast(Map<String, Long> byPattern, long mutedCount) {
    leastCounts = byPattern;
    muted = Math.max(muted, mutedCount);
  }

  /** Those kept so far, less the first so many. */
  public List<Finding> after(int seen) {
    return List.copyOf(kept.subList(seen, kept.size()));
  }

  /** The summary with the muted findings left out. */
  public Summary unmuted(Summary all) {
    return without(muted, all);
  }

  /** The summary with so many violations left out. */
  public static Summary without(long muted, Summary all) {
    return new Summary(
        all.transactions(),
        all.operations(),
        all.checkedOperations(),
        all.uncheckedOperations(),
        all.deducedDependencies(),
        all.uncertainDependencies(),
        all.violations() - muted,
        all.lostEvidence(),
        all.transactionsWithoutLevel(),
        all.coverage());
  }

  public Report report(Contract contract, Summary all) {
    return report(contract.describe(), all, contract);
  }

  /** A report that suggests no cures, since it knows its contract only in words. */
  public Report report(String contract, Summary all) {
    return report(contract, all, null);
  }

  private Report report(String words, Summary all, @Nullable Contract contract) {
    return new Report(
        words,
        unmuted(all),
        kept,
        List.of(),
        null,
        muted,
        Coverage.DEFAULT_MIN_PERCENT,
        patterns.list(contract, leastCounts));
  }
}
