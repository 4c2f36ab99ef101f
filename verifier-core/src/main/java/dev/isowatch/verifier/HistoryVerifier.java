package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.histories.HistoryCheck;
import dev.isowatch.verifier.internal.profiles.Rules;
import dev.isowatch.verifier.internal.profiles.Terms;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/**
 * Checks a history of {@link TimedTransaction}s against one model or several. The values that were
 * read give the order of each key's versions, and that order gives the dependencies. A long history
 * spills to a temporary file. See docs/histories.md.
 *
 * <pre>{@code
 * try (HistoryVerifier verifier = HistoryVerifier.open(Options.of(models), findings::add)) {
 *   transactions.forEach(verifier::accept);
 *   Result result = verifier.finish();
 * }
 * }</pre>
 *
 * <p>An instance is for one thread and one history.
 */
@API(status = API.Status.STABLE)
public final class HistoryVerifier implements AutoCloseable {
  /** What the database promises of each register by itself, whatever the model. */
  @API(status = API.Status.INTERNAL)
  public enum KeyOrder {
    /** A transaction's write follows the version that it had read: Elle's {@code wfr-keys?}. */
    WRITES_FOLLOW_READS,
    /** A process meets versions in their order: Elle's {@code sequential-keys?}. */
    SEQUENTIAL,
    /** Versions are met in the order of real time: Elle's {@code linearizable-keys?}. */
    LINEARIZABLE
  }

  /**
   * What to check.
   *
   * @param models at least one
   * @param spillDirectory where temporary files go; they are gone after {@link #close}
   */
  @API(status = API.Status.INTERNAL)
  public record Options(Set<Model> models, Set<KeyOrder> keyOrders, Path spillDirectory) {
    public Options {
      if (models.isEmpty()) {
        throw new IllegalArgumentException("a history needs at least one model");
      }
      models = Set.copyOf(models);
      keyOrders = Set.copyOf(keyOrders);
    }

    /** Assumes no order of keys, and spills to the system's temporary directory. */
    public static Options of(Set<Model> models) {
      return new Options(models, Set.of(), Path.of(System.getProperty("java.io.tmpdir")));
    }
  }

  /**
   * What a whole history showed.
   *
   * @param ruledOut every model that a finding breaks, asked for or not; a model that was asked for
   *     and is not here was checked without a finding
   * @param versions the writes known to have committed, one for each transaction and key
   * @param unorderedVersions those outside the longest chain of known order in their key
   */
  @API(status = API.Status.INTERNAL)
  public record Result(
      Summary summary, Set<Model> ruledOut, long versions, long unorderedVersions) {}

  /** The history does not fit the heap or the disk. The message says what the user can do. */
  @API(status = API.Status.INTERNAL)
  public static final class TooLargeException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public TooLargeException(String message) {
      super(message);
    }

    public TooLargeException(String message, Throwable cause) {
      super(message, cause);
    }
  }

  private final HistoryCheck check;

  private HistoryVerifier(HistoryCheck check) {
    this.check = check;
  }

  /** Begins a history. Each finding is given out once, during {@link #finish}. */
  @API(status = API.Status.INTERNAL)
  public static HistoryVerifier open(Options options, Consumer<Finding> findings) {
    return openAttributing(options, (finding, broken) -> findings.accept(finding));
  }

  /** The same, but each finding comes with the models that it breaks. */
  @API(status = API.Status.INTERNAL)
  public static HistoryVerifier openAttributing(
      Options options, BiConsumer<Finding, Set<Model>> findings) {
    return new HistoryVerifier(new HistoryCheck(options, findings));
  }

  /**
   * Takes the next transaction, in the order of completion; those that never completed come last.
   * One precedes another in real time if its finish is less than the other's start. A read of nil
   * may be a {@code READ_REGISTER} without a value, whichever kind its key is. Leave out a read
   * whose result the history does not give.
   *
   * @throws TooLargeException if it does not fit
   */
  @API(status = API.Status.INTERNAL)
  public void accept(TimedTransaction transaction) {
    check.accept(transaction);
  }

  /**
   * Ends the history, and gives out the findings.
   *
   * @throws IllegalArgumentException if a key is used both as a list and as a register
   * @throws TooLargeException if it does not fit
   */
  @API(status = API.Status.INTERNAL)
  public Result finish() {
    return check.finish();
  }

  /** Frees what the history took. */
  @Override
  public void close() {
    check.close();
  }

  /**
   * The model to hold a history to: the contract's, or the one that its level is sure to meet.
   *
   * @throws IllegalArgumentException if the level meets none
   */
  public static Model modelOf(Contract contract) {
    Model asked = contract.promises().model();
    Terms terms = contract.promises().terms(null);
    Rules rules = terms.rules();
    if (asked != null && contract.profile() == null) {
      return asked;
    }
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
    } else if (rules.reads() != Rules.Reads.DIRTY) {
      met = Model.READ_COMMITTED;
    } else if (asked != null) {
      met = Model.READ_UNCOMMITTED;
    } else {
      throw new IllegalArgumentException(
          terms.name()
              + " promises nothing that such a history can show; give a stronger --level, or"
              + " --model");
    }
    if (asked == null || met.implies(asked)) {
      return met;
    }
    // Of two that do not imply each other, the released order of the constants decides.
    return asked.implies(met) ? asked : Collections.max(List.of(met, asked));
  }

  /** Gives out the findings, and returns how much was checked. */
  public static Summary verify(
      List<TimedTransaction> history, Model model, Consumer<Finding> findings) {
    List<TimedTransaction> completed = new ArrayList<>(history);
    completed.sort(Comparator.comparingLong(TimedTransaction::finish));
    try (HistoryVerifier verifier = open(Options.of(Set.of(model)), findings)) {
      completed.forEach(verifier::accept);
      return verifier.finish().summary();
    }
  }
}
