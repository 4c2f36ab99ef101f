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
import java.util.function.UnaryOperator;

/** Joins the reports of one trace under several models. A finding that they share counts once. */
public final class MergedReport {
  private final Findings findings = new Findings(Mutes.NONE);
  private final Set<String> ids = new HashSet<>();

  /** The name of each cycle. Models may have different names for one. */
  private final Map<Set<Finding.Edge>, String> cycles = new HashMap<>();

  private long count;
  private final Map<String, Long> patternCounts = new HashMap<>();
  private final Map<Model, Set<String>> anomalies = new EnumMap<>(Model.class);
  private final List<ModelVerdicts.Asked> asked = new ArrayList<>();
  private long muted;

  /** Takes the report for one model. The weakest should come first, to give the proofs. */
  public void add(Report report) {
    muted = Math.max(muted, report.muted());
    asked.addAll(report.models().asked());
    List<Finding> listed = new ArrayList<>(report.findings());
    for (AnomalyPattern pattern : report.patterns()) {
      listed.add(pattern.example());
      patternCounts.merge(pattern.id(), pattern.count(), Math::max);
    }
    Map<Set<Finding.Edge>, String> earlier = Map.copyOf(cycles);
    Map<String, String> renamed = new HashMap<>();
    for (Finding finding : listed) {
      String name = FindingText.names(finding);
      Set<Finding.Edge> cycle = Set.copyOf(finding.cycle());
      if (earlier.containsKey(cycle)) {
        renamed.putIfAbsent(name, earlier.get(cycle));
      } else if (ids.add(finding.id())) {
        renamed.put(name, name);
        findings.accept(finding);
        count++;
        if (!cycle.isEmpty()) {
          cycles.putIfAbsent(cycle, name);
        }
      }
    }
    addAnomalies(report, name -> renamed.getOrDefault(name, name));
  }

  /** Takes from a report only which models it rules out. */
  public void addAnomalies(Report report) {
    addAnomalies(report, name -> name);
  }

  private void addAnomalies(Report report, UnaryOperator<String> rename) {
    report
        .models()
        .anomalies()
        .forEach(
            (model, own) ->
                anomalies
                    .computeIfAbsent(model, unused -> new TreeSet<>())
                    .addAll(own.stream().map(rename).toList()));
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
    long violations = Math.max(count, most(Summary::violations));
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
