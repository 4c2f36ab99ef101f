package dev.isowatch.checker.explain;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.console.UserError;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.TimedTransaction;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the smallest part of a trace, or of a history, that still proves one finding. */
public final class Cutter {
  /** What is left, and the finding as that proves it. */
  public record Cut<T>(List<T> parts, Finding finding) {}

  private static final long HEAP_BYTES_PER_TRANSACTION = 8 << 10;

  private final Finding wanted;
  private final Set<String> known;
  private Likeness likeness = Likeness.SAME_PROOF;

  public Cutter(Finding wanted, List<Finding> all) {
    this.wanted = wanted;
    this.known = all.stream().map(Finding::id).collect(Collectors.toSet());
  }

  /** Removes transactions, then statements, then rows. */
  public Cut<Operation> cut(List<Operation> context, Contract contract) {
    Function<List<Operation>, List<Finding>> check = trace -> check(trace, contract);
    Set<String> cited = Set.copyOf(wanted.transactions());
    Set<String> rows =
        wanted.versions().stream().map(Finding.RowVersion::row).collect(Collectors.toSet());
    Set<String> near = new HashSet<>(cited);
    context.stream()
        .filter(
            op ->
                Stream.concat(op.reads().stream(), op.writes().stream())
                    .anyMatch(row -> rows.contains(row.table() + "[" + row.key() + "]")))
        .forEach(op -> near.add(op.transaction()));
    List<Operation> start =
        firstThatProves(List.of(only(context, cited), only(context, near), context), check);

    List<String> names =
        Shrinker.minimize(
            start.stream().map(Operation::transaction).distinct().toList(),
            some -> proves(check.apply(only(start, Set.copyOf(some)))));
    List<Operation> whole = only(start, Set.copyOf(names));
    Function<List<Operation>, List<Operation>> framed =
        some -> {
          Set<Operation> kept = Collections.newSetFromMap(new IdentityHashMap<>());
          kept.addAll(some);
          return whole.stream().filter(op -> isFrame(op) || kept.contains(op)).toList();
        };
    List<Operation> trace =
        new ArrayList<>(
            framed.apply(
                Shrinker.minimize(
                    whole.stream().filter(op -> !isFrame(op)).toList(),
                    some -> proves(check.apply(framed.apply(some))))));
    for (int i = 0; i < trace.size(); i++) {
      Operation op = trace.get(i);
      List<Row> reads =
          Shrinker.minimize(
              op.reads(),
              some -> proves(check.apply(replaced(trace, op, op.withRows(some, op.writes())))));
      List<Row> writes =
          Shrinker.minimize(
              op.writes(),
              some -> proves(check.apply(replaced(trace, op, op.withRows(reads, some)))));
      trace.set(i, op.withRows(reads, writes));
    }
    return new Cut<>(trace, likeness.in(check.apply(trace), wanted, known).orElseThrow());
  }

  /**
   * Removes transactions, and then their reads and writes of the keys that the proof does not use.
   */
  public Cut<TimedTransaction> cut(HistoryInput history) {
    Function<List<TimedTransaction>, List<Finding>> check =
        some ->
            Checker.check(
                    Trace.of(history.with(some)), Contract.of(null, null, history.models().get(0)))
                .findings();
    Set<String> rows =
        wanted.versions().stream().map(Finding.RowVersion::row).collect(Collectors.toSet());
    long most = Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_TRANSACTION;
    List<TimedTransaction> near =
        history.select(
            each ->
                wanted.transactions().contains(each.name())
                    || each.accesses().stream()
                        .anyMatch(access -> rows.contains("key[" + access.key() + "]")),
            most);
    Set<String> keys =
        near.stream()
            .flatMap(each -> each.accesses().stream())
            .map(TimedTransaction.Access::key)
            .filter(key -> rows.contains("key[" + key + "]"))
            .collect(Collectors.toSet());
    List<TimedTransaction> onKeys =
        near.stream()
            .map(
                each ->
                    new TimedTransaction(
                        each.name(),
                        each.process(),
                        each.outcome(),
                        each.start(),
                        each.finish(),
                        each.accesses().stream()
                            .filter(access -> keys.contains(access.key()))
                            .toList()))
            .toList();
    List<TimedTransaction> cited =
        onKeys.stream().filter(each -> wanted.transactions().contains(each.name())).toList();
    // Operations are named by their places, so with some left out the words cannot be the same.
    likeness = Likeness.SAME_FINDING;
    List<List<TimedTransaction>> candidates = new ArrayList<>(List.of(cited, onKeys, near));
    if (candidates.stream().noneMatch(candidate -> proves(check.apply(candidate)))) {
      candidates.add(history.select(each -> true, most));
    }
    List<TimedTransaction> kept =
        Shrinker.minimize(firstThatProves(candidates, check), some -> proves(check.apply(some)));
    return new Cut<>(kept, likeness.in(check.apply(kept), wanted, known).orElseThrow());
  }

  /** Also settles the strictest likeness that can be kept. */
  private <T> List<T> firstThatProves(
      List<List<T>> candidates, Function<List<T>, List<Finding>> check) {
    for (Likeness each : EnumSet.range(likeness, Likeness.SAME_OPERATIONS)) {
      likeness = each;
      for (List<T> candidate : candidates) {
        if (proves(check.apply(candidate))) {
          return candidate;
        }
      }
    }
    throw new UserError(
        "finding "
            + wanted.id()
            + " rests on more of the trace than fits the heap; give Java more, for example with"
            + " JAVA_OPTS=-Xmx8g");
  }

  private boolean proves(List<Finding> found) {
    return likeness.in(found, wanted, known).isPresent();
  }

  /** These carry a transaction's level and outcome. */
  private static boolean isFrame(Operation op) {
    return op.type() == OperationType.START || op.type().isEnd();
  }

  private static List<Operation> only(List<Operation> trace, Set<String> transactions) {
    return trace.stream().filter(op -> transactions.contains(op.transaction())).toList();
  }

  private static List<Operation> replaced(List<Operation> trace, Operation old, Operation fresh) {
    return trace.stream().map(op -> op.equals(old) ? fresh : op).toList();
  }

  private static List<Finding> check(List<Operation> trace, Contract contract) {
    try {
      return Checker.check(Trace.ofOperations(trace), contract).findings();
    } catch (TraceFormatException e) {
      return List.of(); // A savepoint has gone that a rollback needs.
    }
  }
}
