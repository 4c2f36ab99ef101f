package dev.isowatch.reports;

import static dev.isowatch.reports.Lines.count;
import static dev.isowatch.reports.Lines.number;
import static dev.isowatch.reports.Lines.pad;

import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Summary;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes a report for people. Each finding stands alone, so it can be pasted into a bug report. */
public final class TextReport {
  private static final int SHOWN = 10;
  private static final int UNFOLLOWED_SHOWN = 5;
  private static final int CAUSES_SHOWN = 5;
  private static final String ADD_ALL = ": add --all or --format json to see them.";

  private final Lines out;

  public TextReport(PrintWriter out) {
    this.out = new Lines(out);
  }

  void summary(Report report) {
    Summary summary = report.summary();
    out.field("Verdict", verdict(report));
    if (report.models().asked().size() > 1) {
      out.wrapped("Held to", report.contract());
    } else {
      out.field("Held to", report.contract());
    }
    models(report.models(), report.minChecked());
    if (report.run() != null) {
      run(report.run());
    }
    coverage(summary, report.models().order());
    report.warnings().forEach(warning -> out.field("Warning", warning));
    if (report.muted() > 0) {
      out.field("Muted", count(report.muted(), "violation"));
    }
  }

  void unchecked(List<Coverage.Unchecked> causes, boolean all) {
    if (causes.isEmpty()) {
      return;
    }
    out.line("");
    out.line("Unchecked operations, by cause:");
    int shown = all ? causes.size() : Math.min(CAUSES_SHOWN, causes.size());
    String indent = " ".repeat(10);
    for (Coverage.Unchecked cause : causes.subList(0, shown)) {
      out.line(pad(number(cause.operations()), 8) + "  " + cause.reason());
      if (!cause.sql().isEmpty()) {
        out.line(indent + "Statement: " + cause.sql());
      }
      if (cause.blinded() > 0) {
        out.line(
            indent
                + "Includes:  "
                + count(cause.blinded(), "read")
                + " that may have seen its writes");
      }
      out.line(indent + "To do:     " + cause.advice());
    }
    if (shown < causes.size()) {
      long rest = causes.stream().skip(shown).mapToLong(Coverage.Unchecked::operations).sum();
      out.line(pad(number(rest), 8) + "  others: add --all or --format json to see them");
    }
  }

  /** The summary, the patterns, and an example of each; with {@code all}, every finding kept. */
  public void write(Report report, boolean all) {
    List<AnomalyPattern> patterns = report.patterns();
    List<AnomalyPattern> shown = all ? patterns : patterns.stream().limit(SHOWN).toList();
    summary(report);
    for (int i = 0; i < shown.size(); i++) {
      pattern("Pattern " + (i + 1) + " of " + number(patterns.size()), shown.get(i));
    }
    if (shown.size() < patterns.size()) {
      out.line("");
      out.line(count(patterns.size() - shown.size(), "more pattern") + ADD_ALL);
    }
    unchecked(report.summary().unchecked(), all);
    for (int i = 0; i < shown.size(); i++) {
      write("Example of pattern " + (i + 1), shown.get(i).example());
    }
    Set<Finding> examples = shown.stream().map(AnomalyPattern::example).collect(Collectors.toSet());
    List<Finding> findings = report.findings();
    long others = 0;
    for (int i = 0; i < findings.size(); i++) {
      if (!examples.contains(findings.get(i))) {
        others++;
        if (all) {
          String heading = "Violation " + (i + 1) + " of " + number(report.summary().violations());
          new FindingText(out, findings.get(i)).write(heading);
        }
      }
    }
    if (!all && others > 0) {
      out.line("");
      out.line(count(others, "more violation") + ADD_ALL);
    }
    if (report.truncated() && !findings.isEmpty()) {
      out.line("");
      out.line("Only the first " + number(findings.size()) + " violations were kept.");
    }
  }

  /** Writes what a pattern is and what cures it, after an empty line. */
  void pattern(String heading, AnomalyPattern pattern) {
    out.line("");
    out.line(heading + ": " + headline(pattern));
    String label = "  Statements";
    for (AnomalyPattern.Place place : pattern.places()) {
      out.field(label, place.statement());
      label = "";
      if (!place.site().isEmpty()) {
        out.field("", "  at " + place.site());
      }
    }
    label = pattern.cures().size() > 1 ? "  Do one of" : "  To do";
    for (AnomalyPattern.Cure cure : pattern.cures()) {
      out.item(label, cure.advice());
      label = "";
    }
    out.field("  Id", pattern.id());
  }

  /** Such as "lost update in Cart.add, 212 times". */
  public static String headline(AnomalyPattern pattern) {
    return pattern.title()
        + ", "
        + (pattern.count() == 1 ? "once" : count(pattern.count(), "time"));
  }

  static String verdict(Report report) {
    return switch (report.verdict()) {
      case VALID -> "VALID: no violation found";
      case VIOLATION ->
          "VIOLATION: " + count(report.summary().violations(), "violation") + " found";
      case INCONCLUSIVE -> "INCONCLUSIVE: " + report.whyInconclusive();
    };
  }

  private void run(RunFigures run) {
    out.field("Database", run.database());
    out.field(
        "Workload",
        String.format(
            Locale.ROOT,
            "%s at %s, %s for %.1f s, seed %d",
            run.workload(),
            run.level().label(),
            count(run.threads(), "thread"),
            run.time().toMillis() / 1000.0,
            run.seed()));
    out.field("Committed", number(run.committed()));
    StringJoiner reasons = new StringJoiner(", ", " (", ")").setEmptyValue("");
    run.aborts().forEach((why, times) -> reasons.add(why + ": " + number(times)));
    out.field("Aborted", number(run.aborted()) + reasons);
    long followed = run.tracing().followed();
    long all = followed + run.tracing().unfollowed();
    out.field(
        "Followed",
        String.format(
            Locale.ROOT,
            "%,d of %,d statements (%.1f%%)",
            followed,
            all,
            Math.floor(1000.0 * followed / Math.max(1, all)) / 10));
    run.tracing().unfollowedStatements().stream()
        .limit(UNFOLLOWED_SHOWN)
        .forEach(
            each ->
                out.field(
                    "Not followed",
                    number(each.count()) + " x " + each.statement() + " (" + each.reason() + ")"));
  }

  /** Of a trace and one model, the verdict has said it all. */
  private void models(ModelVerdicts models, double minChecked) {
    if (models.asked().size() < 2 && models.order() == null) {
      return;
    }
    String label = "Ruled out";
    Map<List<String>, StringJoiner> byAnomalies = new LinkedHashMap<>();
    for (Model model : models.ruledOut()) {
      byAnomalies
          .computeIfAbsent(models.ruledOutBy(model), unused -> new StringJoiner(", "))
          .add(model.label());
    }
    for (var group : byAnomalies.entrySet()) {
      out.item(label, group.getValue() + ", by " + String.join(", ", group.getKey()));
      label = "";
    }
    labels("Also ruled out", models.alsoRuledOut());
    if (models.asked().size() > 1) {
      labels("Undecided", models.undecided(minChecked));
      List<Model> strongest = models.strongestLeft(minChecked);
      labels("Strongest left", strongest);
      if (strongest.isEmpty()) {
        out.field("Strongest left", "none of those asked for");
      }
    }
  }

  private void labels(String label, List<Model> models) {
    if (!models.isEmpty()) {
      out.wrapped(label, models.stream().map(Model::label).collect(Collectors.joining(", ")));
    }
  }

  private void coverage(Summary summary, ModelVerdicts.@Nullable Order order) {
    out.field(
        "Trace",
        count(summary.transactions(), "transaction")
            + ", "
            + count(summary.operations(), "operation")
            + ", "
            + number(summary.uncheckedOperations())
            + " unchecked");
    if (summary.coverage().reads() > 0) {
      out.field("Checked", CoverageText.checkedReads(summary.coverage()));
    }
    out.field(
        "Dependencies",
        String.format(
            Locale.ROOT,
            "%,d deduced, %,d uncertain (beta = %.2f%%)",
            summary.deducedDependencies(),
            summary.uncertainDependencies(),
            100 * summary.beta()));
    if (order != null) {
      out.field(
          "Order",
          order.unordered() == 0
              ? "known for "
                  + (order.versions() == 1 ? "the " : "all ")
                  + count(order.versions(), "version")
              : "unknown for "
                  + number(order.unordered())
                  + " of "
                  + count(order.versions(), "version"));
    }
    out.field(
        "Lost evidence", summary.lostEvidence() == 0 ? "none" : number(summary.lostEvidence()));
    if (summary.transactionsWithoutLevel() > 0) {
      out.field(
          "Note",
          count(summary.transactionsWithoutLevel(), "transaction")
              + " named no isolation level, so the database's weakest was assumed;"
              + " --level sets one");
    }
  }

  /** Writes one finding, after an empty line. */
  public void write(String heading, Finding finding) {
    new FindingText(out, finding).write(heading);
    out.out().flush();
  }
}
