package dev.isowatch.files.sort;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The order of one transaction's operations that start at the same instant: its start first, its
 * end last, and between them as in the file. Where the file's order means nothing, or the ids
 * plainly count the transaction's operations, the number that ends the id decides.
 */
public final class ProgramOrder {
  /** More operations than this at one instant are taken in several groups. */
  static final int MAX_TIES = 50_000;

  private static final int MAX_DIGITS = 18;

  private @Nullable Operation previous;
  private Map<String, Operation> tied = new HashMap<>();

  /** Takes operations in start order, and says whether this one stands right among its ties. */
  public boolean admits(Operation operation) {
    Operation before = previous;
    previous = operation;
    if (before == null || before.start() != operation.start() || tied.size() > MAX_TIES) {
      if (!tied.isEmpty()) {
        tied = new HashMap<>();
      }
      return true;
    }
    tied.put(before.transaction(), before);
    Operation sibling = tied.get(operation.transaction());
    if (sibling == null) {
      return true;
    }
    if (rank(sibling) != rank(operation)) {
      return rank(sibling) < rank(operation);
    }
    return !(counts(sibling) && counts(operation) && suffix(sibling) > suffix(operation));
  }

  /** Reorders ties. Each transaction keeps the places that it had among the others. */
  static void arrange(List<Placed> ties, boolean shuffled) {
    if (ties.size() < 2) {
      return;
    }
    Map<String, List<Placed>> byTransaction = new HashMap<>();
    for (Placed placed : ties) {
      byTransaction
          .computeIfAbsent(placed.operation().transaction(), unused -> new ArrayList<>())
          .add(placed);
    }
    Map<String, Queue<Placed>> ordered = new HashMap<>();
    byTransaction.forEach(
        (transaction, siblings) -> {
          boolean bySuffix = shuffled || siblings.stream().allMatch(p -> counts(p.operation()));
          siblings.sort(
              Comparator.<Placed>comparingInt(p -> rank(p.operation()))
                  .thenComparingLong(p -> bySuffix ? suffix(p.operation()) : 0));
          ordered.put(transaction, new ArrayDeque<>(siblings));
        });
    ties.replaceAll(p -> Objects.requireNonNull(ordered.get(p.operation().transaction())).remove());
  }

  private static int rank(Operation operation) {
    return operation.type() == OperationType.START ? 0 : operation.type().isEnd() ? 2 : 1;
  }

  /** Whether the id is the transaction's, a separator and a number, as in Leopard's traces. */
  private static boolean counts(Operation operation) {
    String id = operation.id();
    int digits = digits(id);
    return digits > 0
        && id.length() == operation.transaction().length() + 1 + digits
        && id.startsWith(operation.transaction());
  }

  private static long suffix(Operation operation) {
    String id = operation.id();
    int digits = digits(id);
    return digits == 0 ? 0 : Long.parseLong(id, id.length() - digits, id.length(), 10);
  }

  private static int digits(String id) {
    int digits = 0;
    while (digits < Math.min(id.length(), MAX_DIGITS)) {
      char c = id.charAt(id.length() - 1 - digits);
      if (c < '0' || c > '9') {
        break;
      }
      digits++;
    }
    return digits;
  }
}
