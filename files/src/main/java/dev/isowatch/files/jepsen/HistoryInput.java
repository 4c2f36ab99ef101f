package dev.isowatch.files.jepsen;

import dev.isowatch.console.UserError;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * A Jepsen history, and what it is held to.
 *
 * @param contract in words
 */
public record HistoryInput(
    Source source, List<Model> models, Set<KeyOrder> keyOrders, String contract) {
  /** The transactions of a history, which can be read many times. */
  @FunctionalInterface
  public interface Source {
    /**
     * Hands on all transactions in the order of their completions, or gives up and returns false.
     * What was handed on is then of no use, and a later call will succeed.
     */
    boolean tryRead(Consumer<TimedTransaction> sink);
  }

  /**
   * Holds a history to the models of contracts that differ in nothing else, and to the one that
   * their database's level promises.
   */
  public static HistoryInput of(
      String name, Source source, List<Contract> contracts, Set<KeyOrder> keyOrders) {
    Set<Model> models = new LinkedHashSet<>();
    contracts.stream().map(Contract::model).filter(Objects::nonNull).forEach(models::add);
    Contract first = contracts.get(0);
    if (first.profile() != null) {
      try {
        Model promised = HistoryVerifier.modelOf(first.withoutModel());
        if (models.size() == 1 && promised.implies(models.iterator().next())) {
          models.clear();
        }
        if (models.stream().noneMatch(model -> model.implies(promised))) {
          models.add(promised);
        }
      } catch (IllegalArgumentException e) {
        if (models.isEmpty()) {
          throw new UserError(name + " is a Jepsen history, and " + e.getMessage(), e);
        }
      }
    }
    String labels = models.stream().map(Model::label).collect(Collectors.joining(", "));
    String words = models.size() == 1 ? "the " + labels + " model" : "the models " + labels;
    if (first.profile() != null) {
      words += ", for " + (contracts.size() == 1 ? first.describe() : first.profile().name());
    }
    for (KeyOrder order : KeyOrder.values()) {
      if (keyOrders.contains(order)) {
        words +=
            switch (order) {
              case WRITES_FOLLOW_READS -> ", with writes that follow reads";
              case SEQUENTIAL -> ", with sequential keys";
              case LINEARIZABLE -> ", with linearizable keys";
            };
      }
    }
    return new HistoryInput(source, List.copyOf(models), Set.copyOf(keyOrders), words);
  }

  /** Other transactions, held to the same. */
  public HistoryInput with(List<TimedTransaction> transactions) {
    Source listed =
        sink -> {
          transactions.forEach(sink);
          return true;
        };
    return new HistoryInput(listed, models, keyOrders, contract);
  }

  /** The first transactions that pass a test, up to so many. */
  public List<TimedTransaction> select(Predicate<TimedTransaction> wanted, long most) {
    List<TimedTransaction> selected = new ArrayList<>();
    Consumer<TimedTransaction> sink =
        transaction -> {
          if (selected.size() < most && wanted.test(transaction)) {
            selected.add(transaction);
          }
        };
    while (!source.tryRead(sink)) {
      selected.clear();
    }
    return selected;
  }
}
