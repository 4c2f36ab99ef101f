package dev.isowatch.reports;

import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Summary;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToLongFunction;

/** Joins the reports of one trace under several models. A finding that they share counts once. */
public final class MergedReport {
  private final Findings findings = new Findings(Mutes.NONE);
  private final Set<String> ids = new HashSet<>();
  private final Map<String, Long> patternCounts = new HashMap<>();
  private final Map<Model, Set<String>> anomalies = new EnumMap<>(Model.class);
  private final List<ModelVerdicts.Asked> asked = new ArrayList<>();
  private long muted;

  /** Takes the report for one model. The weakest should come first, to give the proofs. */
  public void add(Report report) {
    muted = Math.max(muted, report.muted());
    asked.addAll(report.models().asked());
    addAnomalies(report);
    List<Finding> listed = new ArrayList<>(report.findings());
    for (AnomalyPattern pattern : report.patterns()) {
      listed.add(pattern.example());
      patternCounts.merge(pattern.id(), pattern.count(), Math::max);
    }
    listed.stream().filter(finding -> ids.add(finding.id())).forEach(findings);
  }

  /** Takes from a report only which models it rules out. */
  public void addAnomalies(Report report) {
    report
        .models()
        .anomalies()
        .forEach(
            (model, own) ->
                anomalies.computeIfAbsent(model, unused -> new TreeSet<>()).addAll(own));
  }

  /**
   * The one report. Its figures are those of the last model, but it has lost evidence if any has.
   *
   * @param contract that of any model, for the cures
   * @param words all the contracts
   */
  public Report report(Contract contract, String words) {
    Summary last = asked.get(asked.size() - 1).summary();
    // Beyond its cap, a report does not say which findings are also those of another.
    long violations = Math.max(ids.size(), most(Summary::violations));
    findings.countAtLeast(patternCounts, muted);
    Summary all =
        new Summary(
            last.transactions(),
            last.operations(),
            last.checkedOperations(),
            last.uncheckedOperations(),
            last.deducedDependencies(),
            last.uncertainDependencies(),
            violations + muted,
            most(Summary::lostEvidence),
            last.transactionsWithoutLevel(),
            last.coverage());
    return findings.report(words, all, contract, new ModelVerdicts(asked, anomalies, null));
  }

  private long most(ToLongFunction<Summary> figure) {
    return asked.stream().map(ModelVerdicts.Asked::summary).mapToLong(figure).max().orElse(0);
  }
}
