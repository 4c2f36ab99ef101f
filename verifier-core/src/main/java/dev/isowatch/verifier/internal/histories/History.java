package dev.isowatch.verifier.internal.histories;

import dev.isowatch.trace.Milestone;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.histories.KeyHistory.Use;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.signals.Deductions;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.TransactionPart;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Deduces the dependencies of a whole history, in place of the shards.
 *
 * <p>Shards order a row's versions by their intervals, which here are too wide to tell. {@link
 * ListOrder} and {@link RegisterOrder} order them by their values, as Elle does (Kingsbury and
 * Alvaro, 2020).
 */
public final class History {
  final Model model;
  final Tally tally = new Tally();

  private final List<TimedTransaction> history;
  private final List<Signal> signals = new ArrayList<>();

  /**
   * For each transaction of unknown outcome whose write was read, the earliest finish of a reader.
   */
  private final Map<Integer, Long> seenBy = new HashMap<>();

  private History(List<TimedTransaction> history, Model model) {
    this.history = history;
    this.model = model;
  }

  /** All that a history shows, as the one report of one shard. */
  public static Deductions deduce(List<TimedTransaction> transactions, Model model) {
    History history = new History(transactions, model);
    history.deduce();
    return history.report();
  }

  private void deduce() {
    Map<String, KeyHistory> keys = new LinkedHashMap<>();
    for (int number = 0; number < history.size(); number++) {
      TimedTransaction transaction = history.get(number);
      tally.transactions++;
      tally.operations += transaction.accesses().size() + 1;
      for (int index = 0; index < transaction.accesses().size(); index++) {
        Use use = new Use(transaction, number, index);
        keys.computeIfAbsent(use.access().key(), KeyHistory::new).add(use);
      }
    }
    keys.values()
        .forEach(
            key -> {
              if (key.isList) {
                new ListOrder(key, this).deduce();
              } else {
                new RegisterOrder(key, this).deduce();
              }
            });
  }

  /** The certifier must hear of a transaction before an edge names it. */
  private Deductions report() {
    List<Signal> all = new ArrayList<>();
    for (int number = 0; number < history.size(); number++) {
      TimedTransaction transaction = history.get(number);
      Long seen = seenBy.get(number);
      if (seen != null) {
        long finish = Math.max(transaction.start(), seen);
        all.add(
            ended(
                number,
                Transaction.Outcome.UNKNOWN,
                new TimedTransaction(
                    transaction.name(),
                    transaction.process(),
                    Outcome.UNKNOWN,
                    transaction.start(),
                    finish,
                    transaction.accesses())));
        all.add(new Signal.Proven(finish + 1, number));
      } else if (transaction.outcome() == Outcome.COMMITTED) {
        all.add(ended(number, Transaction.Outcome.COMMITTED, transaction));
      }
    }
    all.addAll(signals);
    tally.reads = tally.judged + tally.unchecked; // A history has only its reads judged.
    return new Deductions(0, Long.MAX_VALUE, Long.MIN_VALUE, all, tally);
  }

  private static Signal ended(
      int number, Transaction.Outcome outcome, TimedTransaction transaction) {
    Milestone begin = new Milestone(transaction.name(), transaction.start(), transaction.finish());
    TransactionContext context =
        new TransactionContext(
            0, number, null, TransactionContext.Snapshot.DEFAULT, begin, null, null);
    List<Step> steps = new ArrayList<>();
    transaction
        .operations()
        .forEach(operation -> steps.add(Step.of(context, steps.size(), operation)));
    return new Signal.Ended(
        number, outcome, TransactionPart.of(steps, outcome, Rules.UNKNOWN_DATABASE));
  }

  /** Notes that a committed transaction saw a write, which proves its commit. */
  void saw(Use read, Use write) {
    if (write.transaction().outcome() == Outcome.UNKNOWN) {
      seenBy.merge(write.number(), read.transaction().finish(), Math::min);
    }
  }

  /** An edge to a transaction whose commit nothing proves has no effect. */
  void edge(Signal.Dependency kind, Use from, Use to) {
    if (from.number() != to.number()) {
      tally.deduced++;
      signals.add(
          new Signal.Edge(
              kind,
              from.number(),
              from.index(),
              to.number(),
              to.index(),
              false,
              false,
              Accesses.TABLE,
              from.access().key()));
    }
  }

  /** Reports what these accesses of one key prove by themselves. */
  void report(
      Mechanism mechanism, String anomaly, String phenomenon, String conclusion, Use... uses) {
    Proof proof = new Proof();
    long time = Long.MIN_VALUE;
    Use previous = uses[0];
    for (Use use : uses) {
      boolean follows = use.number() == previous.number() && use.index() > previous.index();
      previous = use;
      Operation op = Accesses.operation(use.transaction(), use.index());
      String key = use.access().key();
      proof.row(Accesses.TABLE, key);
      proof.because(
          (follows ? "Later, " : "")
              + proof.cite(op)
              + " "
              + (use.access().isRead()
                  ? Wording.saw(op, Accesses.TABLE, key)
                  : Wording.wrote(op, Accesses.TABLE, key))
              + ".");
      time = Math.max(time, op.finish());
    }
    proof.because(conclusion);
    signals.add(new Signal.Found(proof.conclude(mechanism, anomaly, phenomenon, time)));
  }

  /**
   * Reports a read of another transaction's write that it aborted or replaced. Returns whether it
   * is one.
   */
  boolean reportIfDirty(KeyHistory key, Use write, Use read, boolean lastSeen) {
    if (write.transaction().outcome() == Outcome.ABORTED) {
      report(
          Mechanism.CR,
          "aborted read",
          "G1a",
          "The writer failed, yet the reader saw its write and committed.",
          write,
          read);
      return true;
    }
    List<Use> writes = key.writesOf(write.number());
    Use last = writes.get(writes.size() - 1);
    if (lastSeen && write.number() != read.number() && last.index() != write.index()) {
      report(
          Mechanism.CR,
          "intermediate read",
          "G1b",
          "The reader saw a state from the middle of the writer, and committed.",
          write,
          last,
          read);
      return true;
    }
    return false;
  }

  /**
   * Of two writers that saw the same version, the edges show only a write skew, which snapshot
   * isolation permits.
   */
  void reportIfLostUpdate(Use firstRead, Use firstWrite, Use secondRead, Use secondWrite) {
    if (model == Model.SNAPSHOT_ISOLATION && firstRead.number() != secondRead.number()) {
      report(
          Mechanism.FUW,
          "lost update",
          "G-single",
          "Both committed. Whichever wrote second replaced a version that it had not seen, which"
              + " snapshot isolation forbids.",
          firstRead,
          firstWrite,
          secondRead,
          secondWrite);
    }
  }
}
