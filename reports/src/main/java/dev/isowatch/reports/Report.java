package dev.isowatch.reports;

import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The result of a verification.
 *
 * @param contract what the trace was held to, in words
 * @param findings the first {@link #CAP}; the summary counts them all
 * @param warnings what was wrong with the input, short of an error
 * @param run null unless isowatch drove the database itself
 * @param muted the violations that the user has muted, which the summary leaves out
 * @param minChecked the percentage of reads that must be checked for a valid verdict
 * @param patterns all violations by their cause, the commonest first
 * @param models which of the models that were asked for are ruled out
 */
@API(status = API.Status.STABLE)
public record Report(
    String contract,
    Summary summary,
    List<Finding> findings,
    List<String> warnings,
    @API(status = API.Status.INTERNAL) @Nullable RunFigures run,
    long muted,
    double minChecked,
    List<AnomalyPattern> patterns,
    @API(status = API.Status.INTERNAL) ModelVerdicts models) {
  public static final int CAP = 10_000;

  public Report {
    findings = List.copyOf(findings.subList(0, Math.min(findings.size(), CAP)));
    warnings = List.copyOf(warnings);
    patterns = List.copyOf(patterns);
  }

  /** A report that says nothing of single models. */
  public Report(
      String contract,
      Summary summary,
      List<Finding> findings,
      List<String> warnings,
      @Nullable RunFigures run,
      long muted,
      double minChecked,
      List<AnomalyPattern> patterns) {
    this(
        contract,
        summary,
        findings,
        warnings,
        run,
        muted,
        minChecked,
        patterns,
        ModelVerdicts.NONE);
  }

  /** A report with the patterns of the findings given. */
  public Report(
      String contract,
      Summary summary,
      List<Finding> findings,
      List<String> warnings,
      @Nullable RunFigures run,
      long muted,
      double minChecked) {
    this(contract, summary, findings, warnings, run, muted, minChecked, Patterns.of(findings));
  }

  public Report(String contract, Summary summary, List<Finding> findings) {
    this(contract, summary, findings, List.of(), null, 0, Coverage.DEFAULT_MIN_PERCENT);
  }

  public Report withWarnings(List<String> inputWarnings) {
    return new Report(
        contract, summary, findings, inputWarnings, run, muted, minChecked, patterns, models);
  }

  /**
   * This report without some of the findings that it lists. A pattern that is muted by its id goes
   * whole. To mute others beyond the list, give the mutes to the check.
   */
  public Report muting(Mutes mutes) {
    Findings unmuted = new Findings(mutes);
    findings.forEach(unmuted);
    Map<String, Long> listed = new HashMap<>();
    findings.forEach(finding -> listed.merge(Patterns.idOf(finding), 1L, Long::sum));
    Map<String, AnomalyPattern> left = new HashMap<>();
    unmuted
        .report(contract, summary, null, models)
        .patterns
        .forEach(each -> left.put(each.id(), each));
    long gone = findings.stream().filter(mutes::covers).count();
    List<AnomalyPattern> remaining = new ArrayList<>();
    for (AnomalyPattern pattern : patterns) {
      long unlisted = pattern.count() - listed.getOrDefault(pattern.id(), 0L);
      AnomalyPattern rest = left.get(pattern.id());
      long count = unlisted + (rest == null ? 0 : rest.count());
      if (mutes.patterns().contains(pattern.id())) {
        gone += unlisted;
      } else if (count > 0) {
        remaining.add(pattern.with(count, (rest == null ? pattern : rest).example()));
      }
    }
    remaining.sort(Patterns.COMMONEST_FIRST);
    Set<String> names = new HashSet<>();
    unmuted.after(0).forEach(finding -> names.add(FindingText.names(finding)));
    remaining.forEach(pattern -> names.add(FindingText.names(pattern.example())));
    return new Report(
        contract,
        Findings.without(gone, summary),
        unmuted.after(0),
        warnings,
        run,
        muted + gone,
        minChecked,
        remaining,
        models.retaining(names, summary.violations() - gone));
  }

  @API(status = API.Status.INTERNAL)
  public Report withRun(RunFigures figures) {
    return new Report(
        contract, summary, findings, warnings, figures, muted, minChecked, patterns, models);
  }

  public Report withMinChecked(double percent) {
    return new Report(contract, summary, findings, warnings, run, muted, percent, patterns, models);
  }

  /**
   * The summary's verdict, except that a run which tested nothing, or lost a part, is not valid.
   */
  public Verdict verdict() {
    boolean empty = run != null && (run.committed() == 0 || run.tracing().gaps() > 0);
    return empty && summary.verdict() == Verdict.VALID
        ? Verdict.INCONCLUSIVE
        : summary.verdict(minChecked);
  }

  /** Why the verdict is inconclusive, given that it is. */
  String whyInconclusive() {
    if (run != null && summary.verdict() == Verdict.VALID) {
      if (run.committed() == 0) {
        return "no transaction of the workload committed";
      } else if (run.tracing().gaps() > 0) {
        return "no violation found, but part of the trace was lost";
      }
    }
    return CoverageText.whyInconclusive(summary, minChecked);
  }

  boolean truncated() {
    return summary.violations() > findings.size();
  }

  public int exitCode() {
    return switch (verdict()) {
      case VALID -> 0;
      case VIOLATION -> 1;
      case INCONCLUSIVE -> 3;
    };
  }
}
