package dev.isowatch.reports;

import dev.isowatch.console.Terminal;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Writes a report for people. Each finding stands alone, so it can be pasted into a bug report. */
public final class TextReport {
  private static final int SHOWN = 10;
  private static final int UNFOLLOWED_SHOWN = 5;
  private static final int CAUSES_SHOWN = 5;

  private final PrintWriter out;

  public TextReport(PrintWriter out) {
    this.out = out;
  }

  void summary(Report report, boolean all) {
    Summary summary = report.summary();
    field("Verdict", verdict(report));
    field("Held to", report.contract());
    if (report.run() != null) {
      run(report.run());
    }
    coverage(summary);
    report.warnings().forEach(warning -> field("Warning", warning));
    if (report.muted() > 0) {
      field("Muted", count(report.muted(), "violation"));
    }
    unchecked(summary.unchecked(), all);
  }

  private void unchecked(List<Coverage.Unchecked> causes, boolean all) {
    if (causes.isEmpty()) {
      return;
    }
    line("");
    line("Unchecked operations, by cause:");
    int shown = all ? causes.size() : Math.min(CAUSES_SHOWN, causes.size());
    String indent = " ".repeat(10);
    for (Coverage.Unchecked cause : causes.subList(0, shown)) {
      line(pad(number(cause.operations()), 8) + "  " + cause.reason());
      if (!cause.sql().isEmpty()) {
        line(indent + "Statement: " + cause.sql());
      }
      if (cause.blinded() > 0) {
        line(
            indent
                + "Includes:  "
                + count(cause.blinded(), "read")
                + " that may have seen its writes");
      }
      line(indent + "To do:     " + cause.advice());
    }
    if (shown < causes.size()) {
      long rest = causes.stream().skip(shown).mapToLong(Coverage.Unchecked::operations).sum();
      line(pad(number(rest), 8) + "  others: add --all or --format json to see them");
    }
  }

  public void write(Report report, boolean all) {
    summary(report, all);
    Summary summary = report.summary();
    List<Finding> findings = report.findings();
    if (findings.isEmpty()) {
      return;
    }
    counts(report);
    int shown = all ? findings.size() : Math.min(SHOWN, findings.size());
    for (int i = 0; i < shown; i++) {
      finding("Violation " + (i + 1) + " of " + number(summary.violations()), findings.get(i));
    }
    if (shown < findings.size()) {
      line("");
      line(number(findings.size() - shown) + " more: add --all or --format json to see them.");
    }
    if (report.truncated()) {
      line("");
      line("Only the first " + number(findings.size()) + " violations were kept.");
    }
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
    field("Database", run.database());
    field(
        "Workload",
        String.format(
            Locale.ROOT,
            "%s at %s, %s for %.1f s, seed %d",
            run.workload(),
            run.level().label(),
            count(run.threads(), "thread"),
            run.time().toMillis() / 1000.0,
            run.seed()));
    field("Committed", number(run.committed()));
    StringJoiner reasons = new StringJoiner(", ", " (", ")").setEmptyValue("");
    run.aborts().forEach((why, times) -> reasons.add(why + ": " + number(times)));
    field("Aborted", number(run.aborted()) + reasons);
    long followed = run.tracing().followed();
    long all = followed + run.tracing().unfollowed();
    field(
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
                field(
                    "Not followed",
                    number(each.count()) + " x " + each.statement() + " (" + each.reason() + ")"));
  }

  private void coverage(Summary summary) {
    field(
        "Trace",
        count(summary.transactions(), "transaction")
            + ", "
            + count(summary.operations(), "operation")
            + ", "
            + number(summary.uncheckedOperations())
            + " unchecked");
    if (summary.coverage().reads() > 0) {
      field("Checked", CoverageText.checkedReads(summary.coverage()));
    }
    field(
        "Dependencies",
        String.format(
            Locale.ROOT,
            "%,d deduced, %,d uncertain (beta = %.2f%%)",
            summary.deducedDependencies(),
            summary.uncertainDependencies(),
            100 * summary.beta()));
    field("Lost evidence", summary.lostEvidence() == 0 ? "none" : number(summary.lostEvidence()));
    if (summary.transactionsWithoutLevel() > 0) {
      field(
          "Note",
          count(summary.transactionsWithoutLevel(), "transaction")
              + " named no isolation level, so the database's weakest was assumed;"
              + " --level sets one");
    }
  }

  private void counts(Report report) {
    Map<String, Integer> counts = new TreeMap<>();
    for (Finding finding : report.findings()) {
      counts.merge(finding.mechanism().name() + ": " + names(finding), 1, Integer::sum);
    }
    line("");
    line(report.truncated() ? "Anomalies, among the violations kept:" : "Anomalies:");
    counts.entrySet().stream()
        .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
        .forEach(entry -> line(pad(number(entry.getValue()), 8) + "  " + entry.getKey()));
  }

  /** Writes one finding, after an empty line. */
  public void write(String heading, Finding finding) {
    finding(heading, finding);
    out.flush();
  }

  private void finding(String heading, Finding finding) {
    line("");
    line(heading + ": " + names(finding));
    field("  Mechanism", mechanism(finding));
    field("  Transactions", String.join("  ", finding.transactions()));
    if (!finding.tables().isEmpty()) {
      field("  Tables", String.join("  ", finding.tables()));
    }
    String label = "  Cycle";
    for (Finding.Edge edge : finding.cycle()) {
      String row = edge.row().isEmpty() ? "" : "  on " + edge.row();
      field(label, edge.from() + " -" + edge.kind() + "-> " + edge.to() + row);
      label = "";
    }
    field("  Finding", finding.id());
    operations(finding.evidence());
    line("");
    line("  Why no order of events explains this:");
    for (int i = 0; i < finding.reasons().size(); i++) {
      line(pad((i + 1) + ".", 6) + " " + finding.reasons().get(i));
    }
  }

  private void operations(List<Finding.Cited> evidence) {
    if (evidence.isEmpty()) {
      return;
    }
    List<String[]> table = new ArrayList<>();
    table.add(new String[] {"Transaction", "Operation", "Start", "Finish", "Statement"});
    evidence.stream()
        .sorted(Comparator.comparingLong(Finding.Cited::start))
        .forEach(
            cited ->
                table.add(
                    new String[] {
                      Terminal.escape(cited.transaction()),
                      Terminal.escape(cited.id()),
                      Long.toString(cited.start()),
                      cited.finish() == Long.MAX_VALUE ? "unknown" : Long.toString(cited.finish()),
                      cited.sql().isBlank() ? cited.type() : cited.sql().strip()
                    }));
    int[] widths = new int[4];
    for (String[] row : table) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], row[i].length());
      }
    }
    line("");
    for (String[] row : table) {
      StringBuilder text = new StringBuilder("  ");
      for (int i = 0; i < widths.length; i++) {
        text.append(row[i]).append(" ".repeat(widths[i] - row[i].length() + 2));
      }
      // A statement of several lines keeps them, under its first.
      for (String part : row[4].lines().toList()) {
        line(text + part.replace('\t', ' '));
        text = new StringBuilder(" ".repeat(text.length()));
      }
    }
  }

  static String names(Finding finding) {
    return finding.phenomenon().isEmpty() || finding.phenomenon().equals(finding.anomaly())
        ? finding.anomaly()
        : finding.anomaly() + " (" + finding.phenomenon() + ")";
  }

  private static String mechanism(Finding finding) {
    return switch (finding.mechanism()) {
      case CR -> "consistent read (CR)";
      case ME -> "mutual exclusion (ME)";
      case FUW -> "first updater wins (FUW)";
      case SC -> "serialization certifier (SC)";
    };
  }

  private void field(String label, String text) {
    String head = label.isEmpty() ? "" : label + ":";
    line(head + " ".repeat(16 - head.length()) + text);
  }

  /** Everything goes through here, so no text from a trace reaches a terminal unescaped. */
  private void line(String text) {
    out.append(Terminal.escape(text)).append('\n');
  }

  private static String pad(String text, int width) {
    return " ".repeat(Math.max(0, width - text.length())) + text;
  }

  private static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  private static String count(long number, String noun) {
    return number(number) + " " + noun + (number == 1 ? "" : "s");
  }
}
