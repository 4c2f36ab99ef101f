package dev.isowatch.verifier.internal.explanations;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.encoding.Hashing;
import dev.isowatch.verifier.internal.versions.NamedRows;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** Collects the steps of a proof and the operations that they cite, and makes the finding. */
public final class Proof {
  private final Set<String> transactions = new LinkedHashSet<>();
  private final Set<String> tables = new TreeSet<>();
  private final Set<Finding.Cited> evidence = new LinkedHashSet<>();
  private final List<String> reasons = new ArrayList<>();
  private final List<Operation> operations = new ArrayList<>();
  private final Set<List<String>> rows = new LinkedHashSet<>();
  private final Set<Finding.RowVersion> versions = new LinkedHashSet<>();
  private final List<Finding.Edge> cycle = new ArrayList<>();

  /** Adds an operation to the evidence, and names it: "T1's SELECT T1,2 at [10, 15]". */
  public String cite(Operation op) {
    transactions.add(op.transaction());
    operations.add(op);
    evidence.add(
        new Finding.Cited(
            op.transaction(),
            op.id(),
            op.type().name(),
            op.start(),
            op.finish(),
            Objects.requireNonNullElse(op.sql(), "")));
    String type = op.outcomeUnknown() ? "COMMIT of unknown outcome" : op.type().name();
    return op.transaction()
        + "'s "
        + type
        + " ("
        + op.id()
        + ") at "
        + Wording.interval(op.start(), op.finish());
  }

  /** Adds a table to those concerned, and names a row of it. */
  public String row(String table, String key) {
    tables.add(table);
    rows.add(List.of(table, key));
    return Wording.row(table, key);
  }

  /**
   * Notes what an operation wrote of a row, or else what it saw. A proof about one row that notes
   * nothing gets this for all that it cites.
   */
  public void show(Operation op, String table, String key) {
    Row written = NamedRows.find(op.writes(), table, key);
    Row row = written != null ? written : NamedRows.find(op.reads(), table, key);
    Predicate predicate = op.predicate();
    if (row != null || (predicate != null && predicate.table().equals(table) && !op.unfollowed())) {
      show(
          op,
          Wording.row(table, key),
          written != null,
          row == null ? "not among the rows returned" : Wording.shorten(row.contents()));
    }
  }

  void show(Operation op, String row, boolean written, String contents) {
    versions.add(new Finding.RowVersion(row, op.transaction(), op.id(), written, contents));
  }

  public void because(String sentence) {
    reasons.add(sentence);
  }

  public void edge(Finding.Edge edge) {
    cycle.add(edge);
  }

  /** The finding, which is one and the same for all proofs among the same transactions. */
  public Finding conclude(Mechanism mechanism, String anomaly, String phenomenon, long time) {
    return conclude(
        mechanism, anomaly, phenomenon, time, String.join("\n", new TreeSet<>(transactions)));
  }

  /** The finding, which is one and the same for all proofs about the same {@code subject}. */
  Finding conclude(
      Mechanism mechanism, String anomaly, String phenomenon, long time, String subject) {
    List<Finding.Cited> cited = new ArrayList<>(evidence);
    cited.sort(Comparator.comparingLong(Finding.Cited::start));
    if (rows.size() == 1 && versions.isEmpty()) {
      List<String> row = rows.iterator().next();
      operations.forEach(op -> show(op, row.get(0), row.get(1)));
    }
    Map<List<String>, Integer> places = new HashMap<>();
    cited.forEach(
        each -> places.putIfAbsent(List.of(each.transaction(), each.id()), places.size()));
    return new Finding(
        HexFormat.of().toHexDigits(Hashing.of(mechanism + anomaly, subject)),
        mechanism,
        anomaly,
        phenomenon,
        List.copyOf(transactions),
        List.copyOf(tables),
        List.copyOf(cited),
        List.copyOf(reasons),
        List.copyOf(cycle),
        time,
        versions.stream()
            .sorted(
                Comparator.comparing(
                    each -> places.getOrDefault(List.of(each.transaction(), each.operation()), 0)))
            .toList());
  }
}
