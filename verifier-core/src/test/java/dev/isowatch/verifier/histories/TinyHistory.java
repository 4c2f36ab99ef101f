package dev.isowatch.verifier.histories;

import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;

/**
 * Three to six transactions on two to four keys, from a store that is wrong in a random way.
 *
 * @param preloaded what every register holds at first: one value, or none
 */
record TinyHistory(List<TimedTransaction> transactions, List<String> preloaded) {
  /** What the reads of one history see. */
  private enum Fault {
    OLD_SNAPSHOT,
    ANY_COMMITTED_SET,
    LATER_SNAPSHOT_EACH_READ,
    ANY_SNAPSHOT_EACH_READ,
    DIRTY
  }

  static TinyHistory random(long seed, boolean lists) {
    Random random = new Random(seed * 0x9E3779B97F4A7C15L);
    List<String> preloaded = lists || random.nextBoolean() ? List.of() : List.of("0");
    List<TimedTransaction> plan = plan(random, lists);
    Fault fault = Fault.values()[random.nextInt(Fault.values().length)];
    List<TimedTransaction> applied = new ArrayList<>();
    List<TimedTransaction> history = new ArrayList<>();
    for (TimedTransaction each : plan) {
      List<Access> accesses = new ArrayList<>();
      int age = Math.min(applied.size(), random.nextInt(4));
      List<TimedTransaction> view = new ArrayList<>(applied.subList(0, applied.size() - age));
      if (fault == Fault.ANY_COMMITTED_SET) {
        view = applied.stream().filter(unused -> random.nextInt(3) > 0).toList();
      }
      for (Access access : each.accesses()) {
        if (fault == Fault.LATER_SNAPSHOT_EACH_READ || fault == Fault.ANY_SNAPSHOT_EACH_READ) {
          age = random.nextInt(1 + (fault == Fault.ANY_SNAPSHOT_EACH_READ ? applied.size() : age));
          view = applied.subList(0, applied.size() - age);
        }
        boolean dirty = fault == Fault.DIRTY && random.nextInt(3) == 0;
        List<String> values = new ArrayList<>();
        (dirty ? plan : view)
            .forEach(seen -> values.addAll(BruteForce.written(seen.accesses(), access.key())));
        if (dirty) {
          values.subList(random.nextInt(values.size() + 1), values.size()).clear();
        } else {
          values.addAll(BruteForce.written(accesses, access.key()));
        }
        List<String> read =
            lists ? values : values.isEmpty() ? preloaded : List.of(values.get(values.size() - 1));
        accesses.add(access.isRead() ? new Access(access.kind(), access.key(), read) : access);
      }
      history.add(
          new TimedTransaction(
              each.name(), each.process(), each.outcome(), each.start(), each.finish(), accesses));
      if (each.outcome() == Outcome.COMMITTED
          || (each.outcome() == Outcome.UNKNOWN && random.nextBoolean())) {
        applied.add(each);
      }
    }
    history.sort(Comparator.comparingLong(TimedTransaction::finish));
    return new TinyHistory(history, preloaded);
  }

  /** Transactions whose reads have no results yet, in an order that is near that of their times. */
  private static List<TimedTransaction> plan(Random random, boolean lists) {
    int keys = 2 + random.nextInt(3);
    long[] freeFrom = new long[4];
    List<TimedTransaction> plan = new ArrayList<>();
    for (int number = 3 + random.nextInt(4); number > 0; number--) {
      List<Access> accesses = new ArrayList<>();
      for (int i = 1 + random.nextInt(4); i > 0; i--) {
        String key = "k" + random.nextInt(keys);
        accesses.add(
            random.nextBoolean()
                ? new Access(lists ? Kind.READ_LIST : Kind.READ_REGISTER, key, List.of())
                : new Access(lists ? Kind.APPEND : Kind.WRITE, key, List.of(number + "" + i)));
      }
      int process = random.nextInt(freeFrom.length);
      long start = Math.max(freeFrom[process], 3L * plan.size() + random.nextInt(6));
      long finish = start + 1 + random.nextInt(12);
      freeFrom[process] = finish + 1;
      int fate = random.nextInt(12);
      Outcome outcome =
          fate == 0 ? Outcome.ABORTED : fate == 1 ? Outcome.UNKNOWN : Outcome.COMMITTED;
      plan.add(new TimedTransaction("T" + number, "p" + process, outcome, start, finish, accesses));
    }
    return plan;
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner("\n", "\n", "\n");
    for (TimedTransaction each : transactions) {
      text.add(
          "%s %s %s [%d, %d] %s"
              .formatted(
                  each.name(),
                  each.process(),
                  each.outcome(),
                  each.start(),
                  each.finish(),
                  each.accesses().stream()
                      .map(access -> access.kind() + " " + access.key() + access.values())
                      .toList()));
    }
    return text.toString();
  }
}
