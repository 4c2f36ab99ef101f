package dev.isowatch.reports;

import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Collects the findings for a report. Muted ones are only counted, so a flood of them hides no
 * other.
 */
public final class Findings implements Consumer<Finding> {
  private final Mutes mutes;
  private final List<Finding> kept = new ArrayList<>();
  private long muted;

  public Findings(Mutes mutes) {
    this.mutes = mutes;
  }

  @Override
  public void accept(Finding finding) {
    if (mutes.covers(finding)) {
      muted++;
    } else if (kept.size() < Report.CAP) {
      kept.add(finding);
    }
  }

  /** Those kept so far, less the first so many. */
  public List<Finding> after(int seen) {
    return List.copyOf(kept.subList(seen, kept.size()));
  }

  /** The summary with the muted findings left out. */
  public Summary unmuted(Summary all) {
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

  public Report report(String contract, Summary all) {
    return new Report(
        contract, unmuted(all), kept, List.of(), null, muted, Coverage.DEFAULT_MIN_PERCENT);
  }
}
