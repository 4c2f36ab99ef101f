package dev.isowatch.checker.explain;

import dev.isowatch.files.source.Footprint;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.verifier.Finding;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Keeps a finding's own transactions, and as many of the latest before it as fit a share of the
 * heap.
 */
public final class Surroundings implements Consumer<Operation> {
  private record Numbered(long number, Operation operation) {}

  private final Finding finding;
  private final long budgetBytes = Runtime.getRuntime().maxMemory() / 8;
  private final List<Numbered> cited = new ArrayList<>();
  private final Map<String, List<Numbered>> others = new LinkedHashMap<>();
  private final Set<String> citedNames;
  private long count;
  private long bytes;

  public Surroundings(Finding finding) {
    this.finding = finding;
    this.citedNames = Set.copyOf(finding.transactions());
  }

  @Override
  public void accept(Operation operation) {
    Numbered numbered = new Numbered(count++, operation);
    if (citedNames.contains(operation.transaction())) {
      cited.add(numbered);
    } else if (operation.type() != OperationType.NOTE
        && (operation.start() <= finding.time() || others.containsKey(operation.transaction()))) {
      others.computeIfAbsent(operation.transaction(), unused -> new ArrayList<>()).add(numbered);
      bytes += Footprint.bytes(operation);
      while (bytes > budgetBytes) {
        Iterator<List<Numbered>> oldest = others.values().iterator();
        bytes -= oldest.next().stream().mapToLong(each -> Footprint.bytes(each.operation())).sum();
        oldest.remove();
      }
    }
  }

  /** In the trace's order. */
  public List<Operation> operations() {
    return Stream.concat(cited.stream(), others.values().stream().flatMap(List::stream))
        .sorted(Comparator.comparingLong(Numbered::number))
        .map(Numbered::operation)
        .toList();
  }
}
