package dev.isowatch.reports;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Finding.Cited;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * One finding for people. It calls the transactions T1, T2 and so on, as the proof does, and leaves
 * their ids and timestamps to the details.
 */
record FindingText(Lines out, Finding finding) {
  void write(String heading) {
    List<Cited> evidence =
        finding.evidence().stream().sorted(Comparator.comparingLong(Cited::start)).toList();
    out.line("");
    out.line(heading + ": " + names(finding));
    String label = "  Cycle";
    for (Finding.Edge edge : finding.cycle()) {
      String row = edge.row().isEmpty() ? "" : "  on " + edge.row();
      out.field(label, alias(edge.from()) + " -" + edge.kind() + "-> " + alias(edge.to()) + row);
      label = "";
    }
    statements(evidence);
    out.line("");
    out.line("  Why no order of events explains this:");
    for (int i = 0; i < finding.reasons().size(); i++) {
      out.line(Lines.pad((i + 1) + ".", 6) + " " + finding.reasons().get(i));
    }
    details(evidence);
  }

  private void statements(List<Cited> evidence) {
    if (evidence.isEmpty()) {
      return;
    }
    List<List<String>> rows = new ArrayList<>();
    Set<List<Object>> shown = new HashSet<>();
    for (Cited cited : evidence) {
      String sql = cited.sql().isBlank() ? cited.type() : cited.sql().strip();
      // One statement can be several operations, such as an UPDATE and its subquery.
      if (!shown.add(List.of(cited.transaction(), cited.start(), sql))) {
        continue;
      }
      rows.add(List.of(alias(cited.transaction()), sql));
      if (!cited.site().isEmpty()) {
        rows.add(List.of("", "  at " + cited.site()));
      }
    }
    out.line("");
    out.line("  The statements, in the order of their starts:");
    out.table(rows.stream().map(row -> List.of("", row.get(0), row.get(1))).toList());
  }

  private void details(List<Cited> evidence) {
    out.line("");
    out.field("  Finding", finding.id());
    out.field("  Pattern", Patterns.idOf(finding));
    out.field("  Mechanism", mechanism());
    if (!finding.tables().isEmpty()) {
      out.field("  Tables", String.join("  ", finding.tables()));
    }
    out.field(
        "  Transactions",
        String.join(
            "  ", finding.transactions().stream().map(id -> alias(id) + " = " + id).toList()));
    if (evidence.isEmpty()) {
      return;
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("Statement", "Operation", "Start", "Finish"));
    for (Cited cited : evidence) {
      rows.add(
          List.of(
              alias(cited.transaction()) + " " + cited.type(),
              cited.id(),
              Long.toString(cited.start()),
              cited.finish() == Long.MAX_VALUE ? "unknown" : Long.toString(cited.finish())));
    }
    out.line("");
    out.table(rows);
  }

  private String alias(String transaction) {
    int index = finding.transactions().indexOf(transaction);
    return index < 0 ? transaction : "T" + (index + 1);
  }

  /** Such as "write skew (G2-item)". */
  static String names(Finding finding) {
    return finding.phenomenon().isEmpty() || finding.phenomenon().equals(finding.anomaly())
        ? finding.anomaly()
        : finding.anomaly() + " (" + finding.phenomenon() + ")";
  }

  private String mechanism() {
    return switch (finding.mechanism()) {
      case CR -> "consistent read (CR)";
      case ME -> "mutual exclusion (ME)";
      case FUW -> "first updater wins (FUW)";
      case SC -> "serialization certifier (SC)";
    };
  }
}
