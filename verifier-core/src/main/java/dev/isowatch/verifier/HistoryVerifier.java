package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.histories.History;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.profiles.Terms;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/**
 * Checks a whole history of {@link TimedTransaction}s against a model, on the heap. The values that
 * were read give the order of each key's versions, and the {@link Certifier} looks for cycles.
 */
@API(status = API.Status.STABLE)
public final class HistoryVerifier {
  private HistoryVerifier() {}

  /**
   * The model to hold a history to: the contract's, or the one that its level is sure to meet.
   *
   * @throws IllegalArgumentException if the level meets none
   */
  public static Model modelOf(Contract contract) {
    Terms terms = contract.promises().terms(null);
    Rules rules = terms.rules();
    Model met;
    if (terms.certified()) {
      met = Model.SERIALIZABLE;
    } else if (rules.reads() == Rules.Reads.SNAPSHOT
        && rules.snapshotBy() != Rules.Anchor.STATEMENT
        && rules.firstUpdaterWins()
        && rules.lockingReads() == Rules.LockingReads.SNAPSHOT) {
      met = Model.SNAPSHOT_ISOLATION;
    } else if (rules.reads() == Rules.Reads.LONG_LOCK) {
      met = Model.REPEATABLE_READ;
    } else if (rules.reads() != Rules.Reads.DIRTY || contract.promises().model() != null) {
      met = Model.READ_COMMITTED;
    } else {
      throw new IllegalArgumentException(
          terms.name()
              + " promises nothing that such a history can show; give a stronger --level, or"
              + " --model");
    }
    return contract.promises().model() == null
        ? met
        : Collections.max(List.of(met, contract.promises().model()));
  }

  /** Gives out the findings, and returns how much was checked. */
  public static Summary verify(
      List<TimedTransaction> history, Model model, Consumer<Finding> findings) {

    Certifier certifier =
        new Certifier(Contract.of(null, null, model), 1, new Limits(0, 1, Integer.MAX_VALUE));
    certifier.accept(new ShardReport(History.deduce(history, model))).forEach(findings);
    return certifier.summary();
  }
}
