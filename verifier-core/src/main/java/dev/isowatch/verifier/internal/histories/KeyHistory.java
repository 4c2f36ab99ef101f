package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.TimedTransaction;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** All writes of one key in a history, and the reads of it by committed transactions. */
public final class KeyHistory {
  /** How many writes of unknown order a read gets edges to. */
  static final int MOST_SUCCESSORS = 128;

  /** The access with an index, of the transaction with a number. */
  public record Use(TimedTransaction transaction, int number, int index) {
    TimedTransaction.Access access() {
      return transaction.accesses().get(index);
    }

    List<String> values() {
      return access().values();
    }

    boolean is(TimedTransaction.Outcome outcome) {
      return transaction.outcome() == outcome;
    }
  }

  final String name;
  final List<Use> reads = new ArrayList<>();
  boolean isList;

  private final Map<Integer, List<Use>> writesByTransaction = new LinkedHashMap<>();
  private final Map<List<String>, List<Use>> writesByValue = new HashMap<>();

  KeyHistory(String name) {
    this.name = name;
  }

  void add(Use use) {
    TimedTransaction.Kind kind = use.access().kind();
    isList |= kind == TimedTransaction.Kind.APPEND || kind == TimedTransaction.Kind.READ_LIST;
    if (!use.access().isRead()) {
      writesByTransaction.computeIfAbsent(use.number(), unused -> new ArrayList<>(1)).add(use);
      writesByValue.computeIfAbsent(use.values(), unused -> new ArrayList<>(1)).add(use);
    } else if (use.is(TimedTransaction.Outcome.COMMITTED)) {
      reads.add(use);
    }
  }

  /** Each transaction's writes, in its order. */
  Collection<List<Use>> writers() {
    return writesByTransaction.values();
  }

  List<Use> writesOf(int transaction) {
    return writesByTransaction.getOrDefault(transaction, List.of());
  }

  /** A read's own transaction's writes before it. */
  List<Use> writesBefore(Use read) {
    return writesOf(read.number()).stream().filter(write -> write.index() < read.index()).toList();
  }

  /**
   * The writes that a value can have come from. One that failed counts only if all did, as a client
   * may have tried again.
   */
  List<Use> sources(List<String> value) {
    List<Use> all = writesByValue.getOrDefault(value, List.of());
    if (all.size() < 2) {
      return all;
    }
    List<Use> possible =
        all.stream().filter(write -> !write.is(TimedTransaction.Outcome.ABORTED)).limit(2).toList();
    return possible.isEmpty() ? all.subList(0, 1) : possible;
  }

  boolean hasUniqueValues() {
    return writesByValue.keySet().stream().allMatch(value -> sources(value).size() == 1);
  }
}
