package dev.isowatch.reports;

import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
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

  /** The names of the anomalies, by the models that they break. */
  private final Map<Model, Set<String>> anomalies = new EnumMap<>(Model.class);

  private final Set<String> names = new TreeSet<>();

  /** The names of those whose proofs appeal to a model, and not to a database's promises. */
  private final Set<String> namesOfModel = new TreeSet<>();

  /** The names of those that read committed forbids, whatever their proofs appeal to. */
  private final Set<String> dirtyReads = new TreeSet<>();

  public Findings(Mutes mutes) {
    this.mutes = mutes;
  }

  @Override
  public void accept(Finding finding) {
    accept(finding, Set.of());
  }

  /** Takes a finding that is known to break these models. */
  public void accept(Finding finding, Set<Model> broken) {
    if (mutes.covers(finding)) {
      muted++;
      return;
    }
    String name = FindingText.names(finding);
    names.add(name);
    if (Cures.DIRTY_READS.contains(finding.phenomenon())) {
      dirtyReads.add(name);
    }
    if (Blame.appealsToModel(finding) || Blame.isAboutRecency(finding)) {
      namesOfModel.add(name);
    }
    broken.forEach(model -> anomalies.computeIfAbsent(model, unused -> new TreeSet<>()).add(name));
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
    Model model = contract.model();
    ModelVerdicts models =
        model == null
            ? ModelVerdicts.NONE
            : new ModelVerdicts(
                List.of(new ModelVerdicts.Asked(model, unmuted(all))),
                Map.of(model, breaking(model, contract)),
                null);
    return report(contract.describe(), all, contract, models);
  }

  private Set<String> breaking(Model model, Contract contract) {
    Set<String> breaking = new TreeSet<>(contract.profile() == null ? names : namesOfModel);
    if (model.implies(Model.READ_COMMITTED)) {
      breaking.addAll(dirtyReads);
    }
    return breaking;
  }

  /** A history's report. It suggests no cures, since it knows its contract only in words. */
  public Report report(String contract, List<Model> models, HistoryVerifier.Result result) {
    // Each finding has said which models it breaks, so none hides another's.
    Summary coverage = without(result.summary().violations(), result.summary());
    return report(
        contract,
        result.summary(),
        null,
        new ModelVerdicts(
            models.stream().map(model -> new ModelVerdicts.Asked(model, coverage)).toList(),
            anomalies,
            new ModelVerdicts.Order(result.versions(), result.unorderedVersions())));
  }

  Report report(String words, Summary all, @Nullable Contract contract, ModelVerdicts models) {
    return new Report(
        words,
        unmuted(all),
        kept,
        List.of(),
        null,
        muted,
        Coverage.DEFAULT_MIN_PERCENT,
        patterns.list(contract, leastCounts),
        models);
  }
}
