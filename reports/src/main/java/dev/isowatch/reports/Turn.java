package dev.isowatch.reports;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Finding.Cited;
import dev.isowatch.verifier.Finding.Edge;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The part of one transaction in a cycle that leaves it by an rw edge.
 *
 * @param entry the statement by which the cycle enters the transaction
 * @param read the statement that missed the next transaction's write
 * @param sameRow both edges are on one row
 * @param readsSet the read's result depends on rows that it did not return
 * @param meetsWriter the next transaction began before this one ended
 * @param outlivesWriter it also ended before this one
 */
record Turn(
    Cited entry,
    Cited read,
    boolean sameRow,
    boolean readsSet,
    boolean meetsWriter,
    boolean outlivesWriter) {
  private static final Set<String> ON_ROWS = Set.of("SELECT", "INSERT", "UPDATE", "DELETE");
  private static final Pattern SUMMARY =
      Pattern.compile("(?i)\\b(?:(?:count|sum|min|max|avg|exists)\\s*+\\(|group\\s++by\\b)");

  /** The turns of a finding's cycle; none if it has no cycle, or one without an rw edge. */
  static List<Turn> ofReaders(Finding finding) {
    List<Edge> cycle = finding.cycle();
    List<Turn> turns = new ArrayList<>();
    for (int i = 0; i < cycle.size(); i++) {
      Edge in = cycle.get((i + cycle.size() - 1) % cycle.size());
      Edge out = cycle.get(i);
      if (!in.to().equals(out.from()) || in.row().isEmpty()) {
        return List.of();
      }
      if (out.kind().endsWith("rw")) {
        turn(finding, in, out).ifPresent(turns::add);
      }
    }
    return turns;
  }

  private static Optional<Turn> turn(Finding finding, Edge in, Edge out) {
    List<Cited> own = operations(finding, out.from());
    List<Cited> next = operations(finding, out.to());
    Optional<Cited> read = candidates(finding, own, out.row(), false).stream().findFirst();
    Optional<Cited> entry =
        candidates(finding, own, in.row(), in.kind().endsWith("w")).stream()
            .reduce((earlier, later) -> later);
    if (read.isEmpty() || entry.isEmpty() || next.isEmpty()) {
      return Optional.empty();
    }
    long end = own.get(own.size() - 1).start();
    return Optional.of(
        new Turn(
            entry.get(),
            read.get(),
            in.row().equals(out.row()),
            !out.kind().equals("rw") || SUMMARY.matcher(read.get().sql()).find(),
            next.get(0).start() <= own.get(own.size() - 1).finish(),
            next.get(next.size() - 1).start() <= end));
  }

  private static List<Cited> operations(Finding finding, String transaction) {
    return finding.evidence().stream()
        .filter(op -> op.transaction().equals(transaction))
        .sorted(Comparator.comparingLong(Cited::start))
        .toList();
  }

  /** Those that read a row or wrote it, as asked; failing that, the nearest that the proof has. */
  private static List<Cited> candidates(
      Finding finding, List<Cited> own, String row, boolean written) {
    List<Cited> exact = new ArrayList<>();
    List<Cited> onRow = new ArrayList<>();
    for (Cited op : own) {
      for (Finding.RowVersion version : finding.versions()) {
        if (shows(version, op) && version.row().equals(row)) {
          (version.written() == written ? exact : onRow).add(op);
        }
      }
    }
    if (!exact.isEmpty() || !onRow.isEmpty()) {
      return exact.isEmpty() ? onRow : exact;
    }
    List<Cited> any = own.stream().filter(Turn::touchesRows).toList();
    List<Cited> ofType = any.stream().filter(op -> isQuery(op) != written).toList();
    return ofType.isEmpty() ? any : ofType;
  }

  Blame.Kind kind() {
    if (isQuery(entry)) {
      return Blame.Kind.READ_SKEW;
    }
    boolean overwrites = sameRow && !readsSet && isQuery(read) && !entry.type().equals("INSERT");
    return overwrites ? Blame.Kind.LOST_UPDATE : Blame.Kind.WRITE_SKEW;
  }

  static boolean shows(Finding.RowVersion version, Cited op) {
    return version.operation().equals(op.id()) && version.transaction().equals(op.transaction());
  }

  static boolean touchesRows(Cited op) {
    return ON_ROWS.contains(op.type());
  }

  static boolean isQuery(Cited op) {
    return op.type().equals("SELECT");
  }
}
